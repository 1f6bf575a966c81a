// Uploads odd descriptors to real authorities, and reads everything that they then serve.
import { createHash } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readNetdocs, signExtraInfo } from "onionwire/netdoc";
import { relayKeys } from "../../packages/netdoc/test/keys.js";
import { ODD_EDITS, ODD_LINES, oddDescriptor, randomEdit, resigned } from "../../packages/netdoc/test/odd-relays.js";
import { lacks } from "../support/needs.js";
import { control } from "../testnet/control.js";
import { startTestnet, until } from "../testnet/network.js";
import { echoServer } from "../testnet/traffic.js";

const RANDOM_EDITS = Number(process.env.ONIONWIRE_ODD_RELAYS ?? 200);
const sha = (algorithm, bytes) => createHash(algorithm).update(bytes).digest();

function seeded(seed) {
  let draws = 0;
  return (bound) => sha("sha256", `${seed} ${draws++}`).readUInt32BE() % bound;
}

describe.skipIf(lacks("tor", "odd relays before real authorities"))("odd relays before real authorities", () => {
  let network, orPort;
  /** By nickname: what was done to its descriptor. */
  const oddities = new Map();

  async function read(path) {
    const results: object[] = [];
    for await (const result of readNetdocs(await network.fetchDir(path))) results.push(result);
    const failures = results.filter(({ error }) => error);
    expect(
      failures.map(
        ({ error, bytes }) => `${oddities.get(/odd\d+/.exec(Buffer.from(bytes).toString())?.[0])}: ${error.message}`,
      ),
    ).toEqual([]);
    return results.map(({ document }) => document);
  }

  async function upload(name, edit, extraLine) {
    const nickname = `odd${oddities.size}`;
    oddities.set(nickname, name);
    const [keys, published] = [await relayKeys(), new Date()];
    const extraInfo = resigned(signExtraInfo({ nickname, published }, keys), (body) => `${body}${extraLine}\n`, keys);
    const signed = extraInfo.subarray(0, extraInfo.indexOf("-----BEGIN SIGNATURE"));
    const digests = `extra-info-digest ${sha("sha1", signed).toString("hex")} ${sha("sha256", extraInfo).toString("base64").slice(0, -1)}\n`;
    // One of our own ports, in case a relay dials it.
    const descriptor = oddDescriptor((body) => edit(body + digests), keys, {
      nickname,
      published,
      orPort: orPort.port,
    });
    for (const { dirPort } of network.routers.slice(0, 3)) {
      const body = Buffer.concat([descriptor, extraInfo]);
      await (await fetch(`http://127.0.0.1:${dirPort}/tor/`, { method: "POST", body })).arrayBuffer();
    }
  }

  beforeAll(async () => {
    [network, orPort] = await Promise.all([startTestnet(), echoServer()]);
    for (const node of network.routers.slice(0, 3)) await control(node, "SETCONF AuthDirTestReachability=0");
    const lines = [...Object.values(ODD_LINES), "router a", "onion-key", "dirreq-v3-ips \xc3\xbf", "transport"];
    const random = seeded(process.env.ONIONWIRE_SEED ?? 25519);
    for (const [name, edit] of Object.entries(ODD_EDITS)) await upload(name, edit, lines[oddities.size % lines.length]);
    for (let i = 0; i < RANDOM_EDITS; i++) await upload(`random edit ${i}`, randomEdit(random), "plain");
  });
  afterAll(async () => {
    orPort?.close();
    await network?.stop();
  });

  test("every descriptor and extra-info that they took is read and verified", async () => {
    const descriptors = (await read("/tor/server/all")).map((each) => each.verify({ at: new Date() }));
    const served = new Set(descriptors.map(({ nickname }) => oddities.get(nickname)));
    expect(Object.keys(ODD_EDITS).filter((name) => !served.has(name))).toEqual([]);
    expect(descriptors.length).toBeGreaterThan(Object.keys(ODD_EDITS).length + RANDOM_EDITS / 4);

    const extraInfos = (await read("/tor/extra/all")).filter((each) =>
      oddities.has(each.dangerouslyAssumeValid().nickname),
    );
    for (const extraInfo of extraInfos) {
      const { nickname } = extraInfo.dangerouslyAssumeValid();
      const descriptor = descriptors.find((each) => each.nickname === nickname);
      if (descriptor.extraInfoDigest) extraInfo.verify({ at: new Date(), descriptor });
    }
    expect(extraInfos.length).toBeGreaterThan(Object.keys(ODD_LINES).length);
  });

  test("so are the votes, consensuses and microdescriptors that they make of them", async () => {
    const trust = { certs: await network.fetchDir("/tor/keys/all"), authorities: network.authorities };
    const verified = async (path) => (await read(path))[0].verify({ ...trust, at: "published" });
    const last = `odd${Object.keys(ODD_EDITS).length - 1}`;
    const listsLast = async () =>
      Buffer.from(await network.fetchDir("/tor/status-vote/current/consensus")).includes(`\nr ${last} `);
    await until("a consensus with the odd relays", listsLast);

    const consensus = await verified("/tor/status-vote/current/consensus");
    const twice = consensus.relays.find(({ nickname }) => oddities.get(nickname) === "a subprotocol twice");
    expect(twice.protocols.versions.Link).toEqual([3, 4, 5]);
    expect((await verified("/tor/status-vote/current/authority")).relays.length).toBeGreaterThanOrEqual(
      consensus.relays.length,
    );

    const { relays } = await verified("/tor/status-vote/current/consensus-microdesc");
    const digests = relays.map(({ microdescDigest }) => microdescDigest.toBase64());
    const microdescriptors = await read(`/tor/micro/d/${digests.join("-")}`);
    expect(microdescriptors.map(({ digest }) => digest.toBase64()).sort()).toEqual(digests.sort());
  });
});
