// A whole Tor network in memory, on a simulated clock: our own relays, with a signed directory that each one serves.
import { createHash } from "node:crypto";
import { onTestFinished } from "vitest";
import { Ipv4Address, SocketAddress } from "onionwire/bytes";
import { TorClient } from "onionwire/circmgr";
import { Protocols } from "onionwire/linkspec";
import { encodeNetdoc, Microdescriptor, originOf, parseNetdoc, PortPolicy, signConsensus } from "onionwire/netdoc";
import { generateRelayKeys, RelayServer, SimulatedClock } from "onionwire/proto";
import { authorityKeys, later, published } from "../../netdoc/test/keys.js";
import { wire } from "../../proto/test/network.js";

const RELAYS = 8;
const EXITS = 3;
const keys = await Promise.all(Array.from({ length: RELAYS }, generateRelayKeys));
export const authority = await authorityKeys(later(24 * 400));
const HOUR = 3_600_000;
const FLAGS = ["Fast", "HSDir", "Running", "Stable", "V2Dir", "Valid"];
const PROTOCOLS = ["Conflux=1", "FlowCtrl=1-2", "HSDir=2", "HSIntro=4-5", "HSRend=1-2", "Link=4-5", "Relay=2-6"];

/** Each in a subnet of its own. Only the mock connector is ever given one. */
const addressOf = (index, port = 443) => SocketAddress.parse(`198.${18 + index}.0.1:${port}`);

function describe(relay, index, { flags = [], without = [], bandwidth = 1000, policy, ipv6Policy, port = 443 } = {}) {
  const target = relay.target(addressOf(index, port));
  const isExit = index >= RELAYS - EXITS;
  const microdescriptor = encodeNetdoc(Microdescriptor, {
    ntorKey: target.ntorKey,
    ids: [{ kind: "ed25519", identity: target.ed25519Identity }],
    exitPolicy: PortPolicy.parse(policy ?? (isExit ? "accept 1-65535" : "reject 1-65535")),
    ipv6Policy: ipv6Policy && PortPolicy.parse(ipv6Policy),
  });
  const isKept = (word) => !without.includes(word);
  const entry = {
    nickname: `relay${index}`,
    fingerprint: target.fingerprint,
    published,
    address: target.addresses[0].address,
    orPort: port,
    dirPort: 0,
    microdescDigest: parseNetdoc(Microdescriptor, microdescriptor).digest,
    flags: new Set([isExit ? "Exit" : "Guard", ...FLAGS, ...flags].filter(isKept)),
    protocols: Protocols.parse(PROTOCOLS.filter(isKept).join(" ")),
    bandwidth,
  };
  return { target, microdescriptor, entry };
}

export async function echo(request) {
  const stream = request.accept();
  for (let bytes = await stream.read(); bytes; bytes = await stream.read()) await stream.write(bytes);
}

/**
 * Relays 0 to 4 are guards, and 5 to 7 exits. `changes[index]` may give one a `bandwidth`, a `policy`, an `ipv6Policy`
 * or more `flags`, and list the flags and subprotocols that it is `without`. `params` go in the consensus.
 *
 * Exits echo what they are sent. `network.answer(path, index)` may return a body or a status in a cache's place, and
 * `network.onBegin(request, circuit, index)` may decide on a stream in an exit's.
 */
export function mockNetwork({ changes = {}, params = {} } = {}) {
  const clock = new SimulatedClock(published);
  const servers = keys.map(
    (own, index) =>
      new RelayServer({
        keys: own,
        clock,
        extend: { connector: (address) => dial(address), allow: () => true },
        onCircuit: (circuit) => void network.circuits.push({ circuit, index }),
        onMessage(message, circuit) {
          // Enough of conflux for a tunnel to form.
          if (message.command === "CONFLUX_LINK") circuit.send({ ...message, command: "CONFLUX_LINKED" });
          else network.roles.some((role) => role.take(message, circuit, index));
        },
        onStream: (request, circuit) =>
          request.command === "BEGIN_DIR" ? serveDirectory(request, index) : serveExit(request, circuit, index),
      }),
  );
  const relays = servers.map((server, index) => describe(server, index, changes[index]));
  const wires: ReturnType<typeof wire>[0][] = [];
  const clients: TorClient[] = [];

  function consensus() {
    const validAfter = new Date(HOUR * Math.floor(clock.date().getTime() / HOUR));
    const fields = {
      flavor: "microdesc",
      consensusMethod: 33,
      validAfter,
      freshUntil: new Date(+validAfter + HOUR),
      validUntil: new Date(+validAfter + 3 * HOUR),
      votingDelay: { voteSeconds: 300, distSeconds: 300 },
      knownFlags: new Set(["BadExit", "Exit", "Guard", "MiddleOnly", ...FLAGS].sort()),
      params: new Map(Object.entries(params)),
      authorities: [
        {
          nickname: "authority",
          fingerprint: authority.fingerprint,
          hostname: "authority.invalid",
          address: Ipv4Address.parse("192.0.2.1"),
          dirPort: 80,
          orPort: 443,
        },
      ],
      relays: relays.map(({ entry }) => entry).sort((a, b) => a.fingerprint.compare(b.fingerprint)),
    };
    return signConsensus(fields, [authority]);
  }

  function document(path, index) {
    const held = network.roles.map((role) => role.document(path, index)).find(Boolean);
    if (held) return held;
    if (path.includes("status-vote")) return consensus();
    if (path.includes("/keys/")) return originOf(authority.certificate).bytes;
    const digestOf = (bytes) => createHash("sha256").update(bytes).digest("base64").slice(0, -1);
    const asked = relays.filter(({ microdescriptor }) => path.includes(digestOf(microdescriptor)));
    return asked.length > 0 ? Buffer.concat(asked.map(({ microdescriptor }) => microdescriptor)) : 404;
  }

  async function serveDirectory(request, index) {
    const stream = request.accept();
    let head = "";
    while (!head.endsWith("\r\n\r\n")) head += Buffer.from(await stream.read()).toString();
    const path = head.split(" ")[1];
    network.requests.push({ path, index });
    const body = (await network.answer(path, index)) ?? document(path, index);
    const status = typeof body === "number" ? body : 200;
    // Not compressed: inflating takes real time, in which `run` would move the clock past a timeout.
    await stream.write(Buffer.from(`HTTP/1.0 ${status} Words\r\n\r\n`));
    if (status === 200) await stream.write(Buffer.from(body));
    stream.close();
  }

  async function serveExit(request, circuit, index) {
    network.begun.push({ request, circuit, index });
    if (network.onBegin) return network.onBegin(request, circuit, index);
    if (request.command === "RESOLVE")
      return request.answer([{ type: "ipv4", address: Ipv4Address.parse("192.0.2.7"), ttl: 60 }]);
    await echo(request);
  }

  async function dial(address) {
    const index = relays.findIndex(({ target }) => String(target.addresses[0]) === String(address));
    if (index < 0 || network.down.has(index)) {
      network.refused.push(index);
      throw new Error("connection refused");
    }
    if (network.silent.has(index)) await new Promise(() => {});
    const [near, far] = wire(clock);
    wires.push(near);
    servers[index].accept(far).catch(() => {});
    return near;
  }

  const network = {
    clock,
    relays,
    servers,
    wires,
    /** The addresses that clients, and not relays, connected to. */
    dialled: [] as string[],
    requests: [] as { path: string; index: number }[],
    begun: [] as { request; circuit; index: number }[],
    /** Every circuit, at each relay that it reached. */
    circuits: [] as { circuit; index: number }[],
    /** The relays that take no new connection, and each time that one of them was dialled. */
    down: new Set<number>(),
    refused: [] as number[],
    /** The relays at which a new connection gets no answer. */
    silent: new Set<number>(),
    /** The clients' ends of their connections. */
    clientWires: [] as ReturnType<typeof wire>[0][],
    /** Further duties of every relay. `take` says whether it dealt with the message. */
    roles: [] as { document(path, index): unknown; take(message, circuit, index): boolean }[],
    /** Connects to a relay without being counted as a client. */
    dial,
    /** The relays at which a circuit is open, once for each. */
    openCircuits: () => network.circuits.filter(({ circuit }) => !circuit.isClosing).map(({ index }) => index),
    answer: (_path, _index): unknown => undefined,
    onBegin: undefined as ((request, circuit, index) => unknown) | undefined,
    /** What `TorClient.bootstrap` needs. */
    options: {
      clock,
      from: String(addressOf(0)),
      authorities: [authority.fingerprint],
      async connector(address) {
        network.dialled.push(String(address));
        const end = await dial(address);
        network.clientWires.push(end);
        return end;
      },
    },
    async client(more = {}) {
      const client = await network.run(TorClient.bootstrap({ ...network.options, ...more }));
      clients.push(client);
      return client;
    },
    /** Moves the clock on until a promise settles. */
    async run(promise, step = 50) {
      let settled = false;
      const result = Promise.resolve(promise).finally(() => (settled = true));
      result.catch(() => {});
      await clock.advance(0);
      for (let steps = 0; !settled; steps++) {
        if (steps > 20_000) throw new Error("stuck");
        await clock.advance(step);
      }
      return result;
    },
  };
  onTestFinished(() => {
    for (const each of [...clients, ...servers]) each.close();
  });
  return network;
}
