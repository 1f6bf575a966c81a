// A private Tor network on loopback: 3 authorities, 3 relays, 2 exits, and on request a client and onion services.
import { execFile, spawn } from "node:child_process";
import { createHash, generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { toBase32 } from "onionwire/bytes";
import { hasOnlyLoopback } from "../support/needs.js";
import { socksConnect } from "./control.js";
import { watchWarnings } from "./warnings.js";

const VOTING_INTERVAL = 20;
/** On a testing network an onion time period is 24 voting intervals. */
const periodMinutes = (votingInterval) => (24 * votingInterval) / 60;
export const PERIOD_MINUTES = periodMinutes(VOTING_INTERVAL);
/** Gives a period of 30 minutes, the shortest that a client of the public network accepts. */
const WIDE_VOTING_INTERVAL = 75;
/** Where the public network departs from the defaults in ways that a client can feel. */
export const PUBLIC_PARAMETERS = {
  // Congestion control: the window grows by one cell for each SENDME, towards these queue lengths.
  cc_alg: 2,
  cc_cwnd_inc: 1,
  cc_cwnd_inc_rate: 31,
  cc_cwnd_min: 124,
  cc_cwnd_full_gap: 4,
  cc_cwnd_full_minpct: 25,
  cc_sscap_exit: 600,
  cc_vegas_alpha_exit: 186,
  cc_vegas_delta_exit: 310,
  cc_sscap_onion: 475,
  cc_vegas_gamma_onion: 248,
  cc_vegas_beta_onion: 372,
  cc_vegas_delta_onion: 434,
  cfx_low_exit_threshold: 5000,
  // What relays close a circuit for.
  circ_max_cell_queue_size: 1250,
  circ_max_cell_queue_size_out: 1000,
  sendme_accept_min_version: 1,
  DoSRefuseSingleHopClientRendezvous: 1,
  // Paths.
  ExtendByEd25519ID: 1,
  "guard-n-primary-guards-to-use": 2,
  "guard-n-primary-dir-guards-to-use": 2,
  hsdir_spread_store: 4,
  hs_service_max_rdv_failures: 1,
};
const ROUTERS = ["auth0", "auth1", "auth2", "relay0", "relay1", "relay2", "exit0", "exit1"];

export async function until(what, condition, seconds = 120) {
  let cause;
  for (const deadline = Date.now() + 1000 * seconds; Date.now() < deadline; await sleep(200)) {
    try {
      const result = await condition();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`timed out waiting for ${what}`, { cause });
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

async function makeKeys(node) {
  const keys = join(node.dir, "keys");
  mkdirSync(keys, { recursive: true, mode: 0o700 });
  const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 1024 });
  writeFileSync(join(keys, "secret_id_key"), privateKey.export({ type: "pkcs1", format: "pem" }));
  node.fingerprint = createHash("sha1")
    .update(publicKey.export({ type: "pkcs1", format: "der" }))
    .digest("hex")
    .toUpperCase();
  if (!node.nickname.startsWith("auth")) return;
  const gencert = promisify(execFile)(
    "tor-gencert",
    ["--create-identity-key", "--passphrase-fd", "0", "-m", "12", "-a", `${node.address}:${node.dirPort}`],
    { cwd: keys },
  );
  gencert.child.stdin.end("throwaway\n");
  await gencert;
  node.v3ident = /^fingerprint (\w+)/m.exec(readFileSync(join(keys, "authority_certificate"), "utf8"))[1];
}

function commonConfig(node, authorities) {
  return [
    "TestingTorNetwork 1",
    "UseDefaultFallbackDirs 0",
    ...authorities.map(
      (a) =>
        `DirAuthority ${a.nickname} orport=${a.orPort} no-v2 v3ident=${a.v3ident} ${a.address}:${a.dirPort} ${a.fingerprint}`,
    ),
    `DataDirectory ${node.dir}`,
    `Log ${process.env.ONIONWIRE_TOR_LOG ?? "notice"} file ${join(node.dir, "log")}`,
    `ControlPort 127.0.0.1:${node.controlPort}`,
    "CookieAuthentication 1",
    `SocksPort ${node.nickname === "client" ? `127.0.0.1:${node.socksPort}` : 0}`,
    `__OwningControllerProcess ${process.pid}`, // tor exits by itself if this process dies
    "PathsNeededToBuildCircuits 0.95",
    "Schedulers Vanilla", // three times the throughput of the default on loopback
    // With guards, tor lets a spare onion circuit start at the relay where it ends, and the middle hop then warns
    // "Client asked me to extend back to the previous hop". Without them, that warning can only be about us.
    "UseEntryGuards 0",
    "SafeLogging 0",
    "ProtocolWarnings 1", // a relay then logs why it refused a cell
  ];
}

function routerConfig(node, root, { wide, votingInterval }) {
  const exitPolicy = wide ? ["ExitPolicy accept *:*", "IPv6Exit 1"] : ["ExitPolicy accept 127.0.0.0/8:*, reject *:*"];
  const parameters = { hsdir_interval: periodMinutes(votingInterval), ...(wide && PUBLIC_PARAMETERS) };
  const assignments = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  const lines = [
    `Nickname ${node.nickname}`,
    `ContactInfo ${node.nickname}@example.invalid`,
    `ORPort ${node.address}:${node.orPort} IPv4Only`,
    `DirPort ${node.address}:${node.dirPort}`,
    `Address ${node.address}`,
    "AddressDisableIPv6 1",
    "AssumeReachable 1",
    "ShutdownWaitLength 0",
    "ServerDNSDetectHijacking 0",
    `ServerDNSResolvConfFile ${join(root, "resolv.conf")}`,
    ...(node.nickname.startsWith("exit")
      ? ["ExitRelay 1", ...exitPolicy, "RefuseUnknownExits 0"] // our own relay is unlisted
      : ["ExitRelay 0"]),
  ];
  if (!node.v3ident) return lines;
  return [
    ...lines,
    "AuthoritativeDirectory 1",
    "V3AuthoritativeDirectory 1",
    ...["V3Auth", "TestingV3AuthInitial"].flatMap((prefix) => [
      `${prefix}VotingInterval ${votingInterval}`,
      `${prefix}VoteDelay 2`,
      `${prefix}DistDelay 2`,
    ]),
    `TestingV3AuthVotingStartOffset ${node.votingOffset}`,
    "TestingDirAuthVoteHSDir *",
    `TestingDirAuthVoteGuard ${ROUTERS.slice(0, 6).join(",")}`,
    "TestingDirAuthVoteGuardIsStrict 1",
    "TestingDirAuthVoteExit exit0,exit1",
    "TestingDirAuthVoteExitIsStrict 1",
    ...(wide ? ["AuthDirFastGuarantee 1 bytes"] : []), // a client of the public network uses only Fast relays
    `ConsensusParams ${assignments.join(" ")}`,
  ];
}

/**
 * Starts the network and waits until it carries traffic. With `client`, tor's own client joins it. With `onionPort`,
 * so do an open and a restricted onion service, whose port 80 leads to that port on loopback. Exits look
 * names up at `dnsPort` on loopback.
 *
 * A `wide` network looks like the public one: each router has a /16 of its own, exits allow everything, and the
 * consensus has {@link PUBLIC_PARAMETERS}. Such exits are safe only in a network namespace.
 */
export async function startTestnet({ client = false, onionPort = 0, dnsPort = 53, wide = false } = {}) {
  if (wide && !hasOnlyLoopback()) throw new Error("a wide network runs only in a network namespace");
  const votingInterval = wide ? WIDE_VOTING_INTERVAL : VOTING_INTERVAL;
  const root = mkdtempSync(join(tmpdir(), "onionwire-testnet-"));
  const ports = await freePorts(40);
  const nodes = Object.fromEntries(
    [...ROUTERS, "service", "client"].map((nickname, index) => {
      const address = wide && ROUTERS.includes(nickname) ? `127.${index + 1}.0.1` : "127.0.0.1";
      const [orPort, dirPort, controlPort, socksPort] = ports.splice(0, 4);
      return [nickname, { nickname, address, dir: join(root, nickname), orPort, dirPort, controlPort, socksPort }];
    }),
  );
  const routers = ROUTERS.map((name) => nodes[name]);
  const authorities = routers.slice(0, 3);
  const read = (node, file) => (existsSync(join(node.dir, file)) ? readFileSync(join(node.dir, file), "latin1") : "");
  const logs = (group, text) =>
    until(`"${text}" from ${group[0].nickname}`, () => group.every((node) => read(node, "log").includes(text)));
  const listsAll = (node, file) => read(node, file).match(/^r /gm)?.length >= routers.length;

  function launch(node, lines = node.lines) {
    mkdirSync(node.dir, { recursive: true, mode: 0o700 });
    node.lines = lines;
    writeFileSync(join(node.dir, "torrc"), [...commonConfig(node, authorities), ...lines, ""].join("\n"));
    node.process = spawn("tor", ["--defaults-torrc", join(root, "empty"), "-f", join(node.dir, "torrc")], {
      stdio: "ignore",
    });
    node.exited = once(node.process, "exit");
  }

  const network = {
    nodes,
    routers,
    /** The authorities' identity fingerprints. */
    authorities: [],
    onions: {},
    read,
    /** What the relays have warned of since the last call, or since the network was ready. */
    newWarnings: (): string[] => [],
    restart: (nickname) => launch(nodes[nickname]),
    /** An HTTP request to an authority's DirPort. */
    async fetchDir(path, init) {
      const response = await fetch(`http://${nodes.auth0.address}:${nodes.auth0.dirPort}${path}`, {
        ...init,
        headers: { "accept-encoding": "identity", ...init?.headers },
      });
      if (!response.ok) throw new Error(`${path}: ${response.status} ${response.statusText}`);
      return new Uint8Array(await response.arrayBuffer());
    },
    async kill(nickname) {
      nodes[nickname].process?.kill("SIGKILL");
      await nodes[nickname].exited;
    },
    async stop() {
      await Promise.all(Object.keys(nodes).map((nickname) => network.kill(nickname)));
      rmSync(root, { recursive: true, force: true });
    },
  };

  async function startOnionServices() {
    const { publicKey, privateKey } = generateKeyPairSync("x25519");
    const [publicText, secretText] = [
      publicKey.export({ format: "jwk" }).x,
      privateKey.export({ format: "jwk" }).d,
    ].map((key) => toBase32(Buffer.from(key, "base64url")).toUpperCase());
    const dirs = { open: join(nodes.service.dir, "open"), restricted: join(nodes.service.dir, "restricted") };
    mkdirSync(join(dirs.restricted, "authorized_clients"), { recursive: true, mode: 0o700 });
    writeFileSync(join(dirs.restricted, "authorized_clients", "client.auth"), `descriptor:x25519:${publicText}\n`);
    launch(
      nodes.service,
      Object.values(dirs).flatMap((dir) => [`HiddenServiceDir ${dir}`, `HiddenServicePort 80 127.0.0.1:${onionPort}`]),
    );
    for (const [name, dir] of Object.entries(dirs)) {
      network.onions[name] = {
        dir,
        address: (await until("an onion address", () => readFileSync(join(dir, "hostname"), "utf8"))).trim(),
      };
    }
    const { restricted } = network.onions;
    restricted.clientKey = secretText;
    restricted.clientKeyFile = join(root, "client-keys", "client.auth_private");
    mkdirSync(join(root, "client-keys"), { mode: 0o700 });
    writeFileSync(restricted.clientKeyFile, `${restricted.address.slice(0, 56)}:descriptor:x25519:${secretText}\n`);
  }

  async function startClient() {
    // A loopback-only exit policy is summarized as "reject 1-65535", so only server descriptors show the exits.
    launch(nodes.client, [
      "UseMicrodescriptors 0",
      ...(onionPort ? [`ClientOnionAuthDir ${join(root, "client-keys")}`] : []),
    ]);
    await logs([nodes.client], "Bootstrapped 100%");
    const probe = createServer((socket) => socket.on("error", () => {}).end()).listen(0, "127.0.0.1");
    await once(probe, "listening");
    try {
      for (const [host, port] of [
        ["127.0.0.1", probe.address().port],
        ...Object.values(network.onions).map(({ address }) => [address, 80]),
      ]) {
        await until(`a connection to ${host}`, async () =>
          (await socksConnect(nodes.client.socksPort, host, port, "probe")).destroy(),
        );
      }
    } finally {
      probe.close();
    }
  }

  try {
    writeFileSync(join(root, "empty"), "");
    writeFileSync(join(root, "resolv.conf"), `nameserver 127.0.0.1:${dnsPort}\n`);
    await Promise.all(routers.map(makeKeys));
    network.authorities = authorities.map(({ v3ident }) => v3ident);
    // The first consensus comes this many seconds from now, whatever the clock says. A relay that misses its vote, 4
    // seconds earlier, waits a whole round, so with long rounds a busy machine gets more time.
    const lead = wide ? 15 : 9;
    const votingOffset = (Math.floor(Date.now() / 1000) + lead) % votingInterval;
    for (const node of authorities)
      launch(node, routerConfig({ ...node, votingOffset }, root, { wide, votingInterval }));
    await logs(authorities, "Bootstrapped 0%");
    for (const node of routers.slice(3)) launch(node, routerConfig(node, root, { wide, votingInterval }));
    await until("a full consensus", () =>
      authorities.every((node) => listsAll(node, "cached-consensus") && listsAll(node, "cached-microdesc-consensus")),
    );
    // A reload clears the back-off from their failed downloads.
    for (const node of routers.slice(3)) node.process.kill("SIGHUP");
    await until("every relay to have the consensus", () =>
      routers.every((node) => listsAll(node, "cached-microdesc-consensus")),
    );
    await logs(routers, "Bootstrapped 100%");
    if (onionPort) await startOnionServices();
    if (client || onionPort) await startClient();
    network.newWarnings = watchWarnings(network);
    return network;
  } catch (error) {
    await network.stop();
    throw error;
  }
}
