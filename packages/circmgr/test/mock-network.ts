// A whole Tor network in memory, on a simulated clock: our own relays, with a signed directory that each one serves.
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { onTestFinished } from "vitest";
import { Ipv4Address, SocketAddress } from "onionwire/bytes";
import { TorClient } from "onionwire/circmgr";
import { encodeNetdoc, Microdescriptor, originOf, parseNetdoc, PortPolicy, signConsensus } from "onionwire/netdoc";
import { generateRelayKeys, RelayServer, SimulatedClock } from "onionwire/proto";
import { authorityKeys, later, published } from "../../netdoc/test/keys.js";
import { wire } from "../../proto/test/network.js";

const RELAYS = 8;
const EXITS = 3;
const keys = await Promise.all(Array.from({ length: RELAYS }, generateRelayKeys));
export const authority = await authorityKeys(later(24 * 400));
const HOUR = 3_600_000;

/** Each in a subnet of its own. Only the mock connector is ever given one. */
const addressOf = (index) => SocketAddress.parse(`198.${18 + index}.0.1:443`);

function describe(relay, index) {
  const target = relay.target(addressOf(index));
  const isExit = index >= RELAYS - EXITS;
  const microdescriptor = encodeNetdoc(Microdescriptor, {
    ntorKey: target.ntorKey,
    ids: [{ kind: "ed25519", identity: target.ed25519Identity }],
    exitPolicy: isExit ? PortPolicy.parse("accept 1-65535") : PortPolicy.REJECT_ALL,
  });
  const entry = {
    nickname: `relay${index}`,
    fingerprint: target.fingerprint,
    published,
    address: target.addresses[0].address,
    orPort: 443,
    dirPort: 0,
    microdescDigest: parseNetdoc(Microdescriptor, microdescriptor).digest,
    flags: new Set([isExit ? "Exit" : "Guard", "Fast", "Running", "Stable", "V2Dir", "Valid"]),
    protocols: target.protocols,
    bandwidth: 1000,
  };
  return { target, microdescriptor, entry };
}

/**
 * Exits echo what they are sent. `network.answer(path, index)` may return a body or a status in a cache's place, and
 * `network.onBegin(request, circuit, index)` may decide on a stream in an exit's.
 */
export function mockNetwork() {
  const clock = new SimulatedClock(published);
  const servers = keys.map(
    (own, index) =>
      new RelayServer({
        keys: own,
        clock,
        extend: { connector: (address) => dial(address), allow: () => true },
        onMessage(message, circuit) {
          // Enough of conflux for a tunnel to form.
          if (message.command === "CONFLUX_LINK") circuit.send({ ...message, command: "CONFLUX_LINKED" });
        },
        onStream: (request, circuit) =>
          request.command === "BEGIN_DIR" ? serveDirectory(request, index) : serveExit(request, circuit, index),
      }),
  );
  const relays = servers.map(describe);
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
      knownFlags: new Set(["Exit", "Fast", "Guard", "Running", "Stable", "V2Dir", "Valid"]),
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

  function document(path) {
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
    const body = (await network.answer(path, index)) ?? document(path);
    const status = typeof body === "number" ? body : 200;
    await stream.write(Buffer.from(`HTTP/1.0 ${status} Words\r\nContent-Encoding: deflate\r\n\r\n`));
    if (status === 200) await stream.write(deflateSync(body));
    stream.close();
  }

  async function serveExit(request, circuit, index) {
    network.begun.push({ request, circuit, index });
    if (network.onBegin) return network.onBegin(request, circuit, index);
    if (request.command === "RESOLVE")
      return request.answer([{ type: "ipv4", address: Ipv4Address.parse("192.0.2.7"), ttl: 60 }]);
    const stream = request.accept();
    for (let bytes = await stream.read(); bytes; bytes = await stream.read()) await stream.write(bytes);
  }

  async function dial(address) {
    const index = relays.findIndex(({ target }) => String(target.addresses[0]) === String(address));
    if (index < 0 || network.down.has(index)) throw new Error("connection refused");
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
    down: new Set<number>(),
    answer: (_path, _index): unknown => undefined,
    onBegin: undefined as ((request, circuit, index) => unknown) | undefined,
    /** What `TorClient.bootstrap` needs. */
    options: {
      clock,
      from: String(addressOf(0)),
      authorities: [authority.fingerprint],
      connector(address) {
        network.dialled.push(String(address));
        return dial(address);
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
