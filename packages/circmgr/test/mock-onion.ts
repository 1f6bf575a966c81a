// An onion service on a mock network, with the parts that relays play for it: directory, introduction and rendezvous.
import { encode, Reader, toBase64, toHex } from "onionwire/bytes";
import { IntroducePayload, relayMessageBody } from "onionwire/cell";
import * as hs from "onionwire/hscrypto";
import { linkSpecifiersOf, locationOf } from "onionwire/linkspec";
import { signOnionDescriptor } from "onionwire/netdoc";
import { Channel, ClientCirc, hsNtorService } from "onionwire/proto";
import { RELAY } from "../../proto/src/channel/link.js";
import { workspace } from "../../proto/src/crypto/workspace.js";
import { echo } from "./mock-network.js";

/** The clients' circuits that wait at a rendezvous point, by cookie. */
const waiting = new Map();

/** From now on, a cell that is not for the relay itself goes down the other circuit. A `RelayServer` has no such duty. */
function relayInto(from, to) {
  const { toClient, endpoint } = from.state;
  const receive = toClient.receive.bind(toClient);
  toClient.receive = (received) => {
    if (received.command !== "RELAY") return receive(received);
    workspace.cell.set(received.body);
    if (!endpoint.crypto.receiving.unwrap(RELAY)) to.state.toClient.enqueue(RELAY, workspace.cell);
  };
  void from.waitForClose().then(() => to.terminate());
}

function takeAsRendezvousPoint(message, circuit) {
  if (message.command === "ESTABLISH_RENDEZVOUS") {
    waiting.set(toHex(message.cookie), circuit);
    circuit.send({ streamId: 0, command: "RENDEZVOUS_ESTABLISHED" });
    return true;
  }
  if (message.command !== "RENDEZVOUS1") return false;
  const client = waiting.get(toHex(message.cookie));
  waiting.delete(toHex(message.cookie));
  client.send({ streamId: 0, command: "RENDEZVOUS2", handshake: message.handshake });
  relayInto(client, circuit);
  relayInto(circuit, client);
  return true;
}

/**
 * Starts a service that echoes. Every relay holds its descriptor, which is signed anew for each fetch. The fields of the
 * result can be given as `settings`, or changed at any time.
 */
export function mockOnionService(network, settings = {}) {
  const { clock } = network;
  const identity = hs.HsIdKeypair.generate();
  let revisionCounter = 0n;

  const service = {
    address: String(new hs.OnionAddress(identity.publicKey)),
    /** Otherwise the directories answer 404. */
    isPublished: true,
    /** Otherwise the introduction points answer NOT_RECOGNIZED. */
    isOnline: true,
    /** Takes the place of what `signOnionDescriptor` is given, such as `lifetimeMinutes` or `authorizedClients`. */
    descriptor: {},
    /** What the descriptor says of congestion control, if anything. */
    flowControl: { versions: [1, 2], sendmeIncrement: 31 },
    introPoints: [introPointAt(1), introPointAt(2), introPointAt(3)],
    /** Changes the service's half of the handshake. Without a result, the service does not come to the rendezvous. */
    reply: (handshake): Uint8Array | undefined => handshake,
    onStream: echo,

    /** The relays that were asked for the descriptor, whether or not they had it. */
    fetches: [] as number[],
    /** Each INTRODUCE1 that was for a point of this service, now or earlier, and its payload if the service got it. */
    introductions: [] as { index: number; message; payload? }[],
    begun: [] as { request; circuit }[],

    /** Gives up the introduction points for new ones at these relays. */
    moveTo(...indexes) {
      retired.push(...service.introPoints);
      service.introPoints = indexes.map(introPointAt);
    },
    ...settings,
  };
  const retired = [];

  function introPointAt(index) {
    const { target } = network.relays[index];
    const secret = hs.HsSvcNtorKeypair.generate();
    const authKey = hs.HsIntroPtSessionIdKeypair.generate().publicKey;
    const linkSpecifiers = linkSpecifiersOf(target);
    return { linkSpecifiers, ntorKey: target.ntorKey, authKey, encryptionKey: secret.publicKey, secret };
  }

  const period = () => hs.TimePeriod.at(clock.date());
  const blindedKey = () => hs.blindKey(identity.publicKey, period());

  function document(path, index) {
    if (!path.startsWith("/tor/hs/") || !path.endsWith(toBase64(blindedKey().bytes).slice(0, 43))) return undefined;
    service.fetches.push(index);
    if (!service.isPublished) return undefined;
    return signOnionDescriptor({
      identity,
      period: period(),
      revisionCounter: ++revisionCounter,
      introPoints: service.introPoints,
      service: { flowControl: service.flowControl },
      ...service.descriptor,
    });
  }

  function takeAsIntroPoint(message, circuit, index) {
    if (message.command !== "INTRODUCE1") return false;
    const isNamed = ({ authKey }) => toHex(authKey.bytes) === toHex(message.authKey);
    if (![...service.introPoints, ...retired].some(isNamed)) return false;
    const point = service.isOnline && service.introPoints.find(isNamed);
    circuit.send({
      streamId: 0,
      command: "INTRODUCE_ACK",
      status: point ? "SUCCESS" : "NOT_RECOGNIZED",
      extensions: [],
    });
    service.introductions.push({ index, message, payload: point ? answer(message, point) : undefined });
    return true;
  }

  /** Opens an introduction, sets out for its rendezvous point, and returns its payload. */
  function answer(message, point) {
    const { plaintext, reply, keySeed } = hsNtorService(point.secret, message.encrypted, {
      authKey: message.authKey,
      subcredential: hs.Subcredential.derive(identity.publicKey, blindedKey()),
      header: encode(relayMessageBody("INTRODUCE1"), { ...message, encrypted: new Uint8Array(0) }),
    });
    const payload = Reader.from(plaintext).extract(IntroducePayload);
    const handshake = service.reply(reply);
    // A test may have taken the rendezvous point down.
    if (handshake) meet(payload, handshake, keySeed).catch(() => {});
    return payload;
  }

  /** By a circuit of one hop, since the service has nothing to hide. */
  async function meet({ cookie, linkSpecifiers, extensions }, handshake, keySeed) {
    const channel = await Channel.connect(network.dial, locationOf(linkSpecifiers), { clock });
    const circuit = await ClientCirc.build(channel, []);
    circuit.send({ streamId: 0, command: "RENDEZVOUS1", cookie, handshake });
    const usesCongestionControl = extensions.some(({ type }) => type === "congestion-control");
    circuit.extendVirtual(keySeed, {
      sendmeIncrement: usesCongestionControl ? service.flowControl.sendmeIncrement : undefined,
      onStream(request) {
        service.begun.push({ request, circuit });
        return service.onStream(request);
      },
    });
  }

  network.roles.push({
    document,
    take: (message, circuit, index) =>
      takeAsRendezvousPoint(message, circuit) || takeAsIntroPoint(message, circuit, index),
  });
  return service;
}
