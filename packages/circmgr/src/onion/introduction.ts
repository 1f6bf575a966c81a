// Writes the message that asks an onion service to come to a rendezvous point (rend-spec-v3 §3.2 and §3.3).
import { concatBytes, encode } from "@onionwire/bytes";
import { IntroducePayload, relayMessageBody, type RelayMessageOf } from "@onionwire/cell";
import { linkSpecifiersOf } from "@onionwire/linkspec";
import type { IntroPoint, OpenedOnionDescriptor } from "@onionwire/netdoc";
import { hsNtorClient, isFairIncrement } from "@onionwire/proto";
import type { CircuitSettings } from "../client/circuits.js";
import type { Directory } from "../directory/directory.js";
import type { Rendezvous } from "./rendezvous.js";

/** Every INTRODUCE1 is padded to the most that both relay cell formats hold, so its length tells nothing. */
const INTRODUCE1_BYTES = 490;
/** The client's key and the MAC. */
const HANDSHAKE_BYTES = 64;

/** The client's half of the handshake with a service. */
export interface Introduction {
  readonly message: RelayMessageOf<"INTRODUCE1">;
  /** Checks the service's half, and makes the service the last hop of the rendezvous circuit. */
  finish(reply: RelayMessageOf<"RENDEZVOUS2">): void;
}

/** The service's SENDME increment, if both it and the consensus allow congestion control. */
function agreedIncrement({ service }: OpenedOnionDescriptor, directory: Directory): number | undefined {
  const { flowControl } = service;
  if (!flowControl?.versions.includes(2) || directory.parameter("cc_alg") !== 2) return undefined;
  return isFairIncrement(flowControl.sendmeIncrement, directory.consensus) ? flowControl.sendmeIncrement : undefined;
}

/** An introduction that is good for one point and one rendezvous. */
export function writeIntroduction(
  opened: OpenedOnionDescriptor,
  point: IntroPoint,
  { circuit, relay, cookie }: Rendezvous,
  settings: CircuitSettings,
): Introduction {
  const sendmeIncrement = agreedIncrement(opened, settings.directory());
  const payload = encode(IntroducePayload, {
    cookie,
    extensions: sendmeIncrement ? [{ type: "congestion-control" }] : [],
    keyType: 1,
    ntorKey: relay.ntorKey,
    linkSpecifiers: linkSpecifiersOf(relay),
  });
  const authKey = point.authKey.bytes;
  const unencrypted: RelayMessageOf<"INTRODUCE1"> = {
    streamId: 0,
    command: "INTRODUCE1",
    authKeyType: "ED25519",
    authKey,
    extensions: [],
    encrypted: new Uint8Array(0),
  };
  const header = encode(relayMessageBody("INTRODUCE1"), unencrypted);
  const padding = new Uint8Array(Math.max(0, INTRODUCE1_BYTES - HANDSHAKE_BYTES - header.length - payload.length));
  const handshake = hsNtorClient(point.encryptionKey.key, concatBytes(payload, padding), {
    authKey,
    subcredential: opened.subcredential,
    header,
    random: settings.random,
  });
  return {
    message: { ...unencrypted, encrypted: handshake.encrypted },
    finish: (reply) => circuit.extendVirtual(handshake.finish(reply.handshake), { sendmeIncrement }),
  };
}
