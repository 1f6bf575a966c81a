// The control port, the DataDirectory and the key files of real tor.
import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readArchive } from "onionwire/archive";
import { decode, encode, toHex } from "onionwire/bytes";
import { Controller } from "onionwire/control";
import { formatKey, HsClientDescEncKeypair, parseKey } from "onionwire/hscrypto";
import { SigningKey } from "onionwire/llcrypto";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { DnsMessage } from "../../examples/dns.js";
import { lacks } from "../support/needs.js";
import { cli } from "../support/samples.js";
import { socksConnect } from "../testnet/control.js";
import { startTestnet, until } from "../testnet/network.js";

async function controlling(options) {
  const tor = await Controller.connect(options);
  onTestFinished(() => tor.close());
  return tor;
}

/** A tor that has only a control socket, and no network. */
async function loneTor(...lines) {
  const dir = mkdtempSync(join(tmpdir(), "onionwire é-"));
  const path = join(dir, "control");
  const config = [
    "DisableNetwork 1",
    "SocksPort 0",
    `DataDirectory ${dir}`,
    `ControlPort unix:${JSON.stringify(path)}`,
    `__OwningControllerProcess ${process.pid}`,
    ...lines,
  ];
  writeFileSync(join(dir, "torrc"), `${config.join("\n")}\n`);
  writeFileSync(join(dir, "empty"), "");
  const child = spawn("tor", ["--defaults-torrc", join(dir, "empty"), "-f", join(dir, "torrc")], { stdio: "ignore" });
  const exited = once(child, "exit");
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
    rmSync(dir, { recursive: true });
  });
  await until("the control socket", () => existsSync(path), 20);
  return { dir, path, child };
}

describe.skipIf(lacks("tor", "the control port of a lone tor"))("a lone tor", () => {
  test("takes each way to authenticate, and refuses a wrong password", async () => {
    const password = 'pä"ss word';
    const hashed = String(
      execFileSync("tor", ["--quiet", "--defaults-torrc", "/dev/null", "-f", "/dev/null", "--hash-password", password]),
    ).trim();
    const { path } = await loneTor("CookieAuthentication 1", `HashedControlPassword ${hashed}`);
    await until("the cookie", () => controlling({ path }), 20);
    const methods = await Promise.all(
      [{}, { method: "cookie" }, { password }].map(
        async (options) => (await controlling({ path, ...options })).authentication,
      ),
    );
    expect(methods).toEqual(["safe-cookie", "cookie", "password"]);
    await expect(controlling({ path, password: "wrong" })).rejects.toMatchObject({
      code: "AuthenticationFailed",
      status: 515,
    });
    await expect(controlling({ path, cookie: new Uint8Array(32) })).rejects.toThrow("does not know the cookie");
  });

  test("keeps any text as one value, and answers commands in flight together", async () => {
    const tor = await controlling(await loneTor().then(({ path }) => ({ path })));
    const contact = 'Zoë "quoted" \\ \r\nSIGNAL HALT\r\n';
    const changes = tor.events(["CONF_CHANGED"]);
    const [, stored, unknown, version, relays] = await Promise.allSettled([
      tor.setConf({
        ContactInfo: contact,
        MapAddress: ["a.test b.test", "c.test d.test"],
        NumEntryGuards: 2,
        UseEntryGuards: true,
      }),
      tor.getConf("ContactInfo"),
      tor.getInfo("no/such/key"),
      tor.getInfo("version"),
      tor.relays(),
    ]);
    expect([stored.value, unknown.reason.status, version.value, relays.value]).toEqual([
      [contact],
      552,
      expect.stringMatching(/^0\.\d/),
      [],
    ]);
    expect(await tor.getConf("MapAddress")).toEqual(["a.test b.test", "c.test d.test"]);
    expect((await changes.next()).value.lines.map(({ text }) => text)).toContain("NumEntryGuards=2");
    await tor.setConf({ ContactInfo: null, CircuitsAvailableTimeout: 100 });
    await tor.setConf({ CircuitsAvailableTimeout: null });
    expect([await tor.getConf("ContactInfo"), await tor.getConf("CircuitsAvailableTimeout")]).toEqual([[], ["0"]]);
  });

  test("gives each listener its own events, and one's unknown type does not harm another", async () => {
    const tor = await controlling({ path: (await loneTor()).path });
    const [bad, signals] = [tor.events(["NO_SUCH_EVENT"]), tor.events(["SIGNAL"])];
    await expect(bad.next()).rejects.toMatchObject({ status: 552 });
    await signals.ready;
    await tor.signal("CLEARDNSCACHE");
    expect((await signals.next()).value).toMatchObject({ type: "SIGNAL", arguments: ["CLEARDNSCACHE"] });
  });

  test("fails every wait when it dies in mid-reply", async () => {
    const { dir, path, child } = await loneTor();
    // A relay that passes on half of a long reply, and then kills tor.
    const relay = createServer((near) => {
      const far = connect(path);
      near
        .pipe(far)
        .on("close", () => near.end())
        .on("error", () => {});
      far.on("data", (chunk) => {
        if (child.killed) return;
        const isLong = chunk.includes("250+config/names");
        near.write(isLong ? chunk.subarray(0, 500) : chunk);
        if (isLong) child.kill("SIGKILL");
      });
    }).listen(join(dir, "relay"));
    onTestFinished(() => void relay.close());
    const tor = await controlling({ path: join(dir, "relay") });
    const outcomes = await Promise.allSettled([tor.getInfo("config/names"), tor.getInfo("version")]);
    expect(outcomes.map(({ reason }) => reason.message)).toEqual(
      Array(2).fill("tor closed the connection in the middle of a reply"),
    );
  });

  test("gives a converted key the address that we do", async () => {
    const key = SigningKey.generate();
    const { dir, path } = await loneTor();
    const service = join(dir, "service");
    mkdirSync(service, { mode: 0o700 });
    writeFileSync(
      join(service, "hs_ed25519_secret_key"),
      formatKey(parseKey(formatKey(key, "openssh")).secretKey, "tor"),
    );
    const tor = await controlling({ path });
    await tor.setConf({ HiddenServiceDir: service, HiddenServicePort: "80" });
    const hostname = await until("the hostname", () => readFileSync(join(service, "hostname"), "utf8"), 20);
    expect(hostname).toBe(`${parseKey(formatKey(key, "pkcs8")).address}\n`);
    const { lines } = await tor.send("ADD_ONION NEW:ED25519-V3 Port=80");
    expect(`ServiceID=${parseKey(lines[1].text).address}`).toBe(`${lines[0].text}.onion`);
    const restricted = await tor.addOnion({
      ports: { 80: "unix:/none" },
      clients: [HsClientDescEncKeypair.generate().publicKey],
      maxStreams: 3,
      detach: true,
    });
    expect(`${await tor.getInfo("onions/detached")}.onion`).toBe(String(restricted.address));
  });
});

describe.skipIf(lacks("tor", "the control port on a private network"))("on a private network", () => {
  let network;
  beforeAll(async () => void (network = await startTestnet({ client: true })));
  afterAll(() => network?.stop());
  const of = (nickname) => controlling({ port: network.nodes[nickname].controlPort });

  test("documents come typed, and verify", async () => {
    const tor = await of("auth0");
    const [relays, consensus, descriptors, microdescs] = await Promise.all([
      tor.relays(),
      tor.consensus({ flavor: "microdesc" }),
      tor.serverDescriptors(),
      tor.microdescriptors(),
    ]);
    expect(relays.map(({ nickname }) => nickname).sort()).toEqual(
      network.routers.map(({ nickname }) => nickname).sort(),
    );
    const certs = await network.fetchDir("/tor/keys/all");
    expect(consensus.verify({ at: new Date(), certs, authorities: network.authorities }).join(microdescs)).toHaveLength(
      8,
    );
    expect(descriptors.map((each) => each.verify({ at: new Date() }))).toHaveLength(8);
    const { fingerprint } = network.nodes.exit0;
    expect((await tor.relay(fingerprint)).flags.has("Exit")).toBe(true);
    const { ed25519Identity } = (await tor.serverDescriptor("exit0")).verify({ at: new Date() });
    expect((await (await of("relay0")).microdescriptor(fingerprint)).ed25519Identity).toEqual(ed25519Identity);
    expect((await (await of("client")).consensus()).dangerouslyAssumeValid().relays).toHaveLength(8);
  });

  test("a service that is added with our key is reached at our address, until it is removed", async () => {
    const server = createServer((socket) => socket.on("error", () => {}).end("hello")).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const tor = await of("client");
    const uploads = tor.events(["HS_DESC"], { timeout: 120_000 });
    const { address } = await tor.addOnion({ key: SigningKey.generate(), ports: { 80: server.address().port } });
    for await (const event of uploads) if (event.arguments[0] === "UPLOADED") break;
    const socket = await until("the service", () => socksConnect(network.nodes.client.socksPort, String(address), 80));
    expect(String(Buffer.concat(await socket.toArray()))).toBe("hello");
    await tor.removeOnion(address);
    await expect(tor.removeOnion(String(address))).rejects.toMatchObject({ code: "Refused" });
  });

  test("the DNS example reads a name that tor compressed, and writes the same bytes", async () => {
    const tor = await of("client");
    await tor.setConf({ DNSPort: "auto", AutomapHostsOnResolve: true });
    const port = Number(/:(\d+)/.exec(await tor.getInfo("net/listeners/dns"))[1]);
    const socket = createSocket("udp4");
    onTestFinished(() => void socket.close());
    const name = String(parseKey(formatKey(SigningKey.generate(), "tor")).address).split(".");
    const flags = { response: 0, opcode: 0, authoritative: 0, truncated: 0, recurse: 1, canRecurse: 0, z: 0, code: 0 };
    socket.send(
      encode(DnsMessage, {
        id: 1,
        flags,
        count: {},
        questions: [{ name, type: "A", class: 1 }],
        answers: [],
        authorities: [],
        additional: [],
      }),
      port,
      "127.0.0.1",
    );
    const [bytes] = await once(socket, "message");
    expect([decode(DnsMessage, bytes).answers[0].name, toHex(encode(DnsMessage, decode(DnsMessage, bytes)))]).toEqual([
      name,
      toHex(bytes),
    ]);
    expect(toHex(bytes)).toContain("c00c");
  });

  test.each(["client", "relay0", "auth0"])("the DataDirectory of %s parses and verifies", async (nickname) => {
    const { dir } = network.nodes[nickname];
    // Long enough for old consensuses to be in the diff cache. tor is paused, so that no file is half written.
    await until("the diff cache", () => nickname === "client" || existsSync(join(dir, "diff-cache/1004")));
    network.nodes[nickname].process.kill("SIGSTOP");
    onTestFinished(() => void network.nodes[nickname].process.kill("SIGCONT"));
    for (const command of [["parse"], ["verify", "--authority", network.authorities.join()]]) {
      const { status, stdout, stderr } = cli([...command, dir]);
      expect([status, stderr, stdout]).toEqual([
        0,
        expect.stringMatching(/^skipped .*key file.*\n$/),
        expect.stringContaining("consensus"),
      ]);
    }
    const keys = [];
    for await (const { path } of readArchive(dir, { onSkip: (name, reason) => reason === "key" && keys.push(name) }))
      expect(path).not.toContain("/keys/");
    if (nickname === "client") return;
    const { ntorKey, ed25519Identity } = (
      await (await of("auth1")).serverDescriptor(nickname)
    ).dangerouslyAssumeValid();
    const publicKeyIn = (name) => String(parseKey(readFileSync(keys.find((path) => path.endsWith(name)))).publicKey);
    expect(["secret_onion_key_ntor", "ed25519_master_id_secret_key"].map(publicKeyIn)).toEqual(
      [ntorKey, ed25519Identity].map(String),
    );
  });
});
