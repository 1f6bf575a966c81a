// Chooses a hop's handshake, cipher and flow control, and answers such a choice (proposals 324, 346 and 359).
import { decode, encode } from "@onionwire/bytes";
import {
  type CircuitRequestExtension,
  CircuitRequestExtensions,
  CircuitResponseExtensions,
  type HandshakeType,
} from "@onionwire/cell";
import type { Protocols, RelayLocation } from "@onionwire/linkspec";
import type { RandomSource, X25519PublicKey } from "@onionwire/llcrypto";
import type { RelayKeys } from "../channel/credentials.js";
import { hopCrypto, type HopCrypto } from "../crypto/hop.js";
import { asProtoError, misuse, ProtoError } from "../error.js";
import type { Settings } from "../flow/parameters.js";
import { fastClient, fastServer } from "./fast.js";
import type { ClientHandshake } from "./kdf.js";
import { ntorV3Client, ntorV3Server } from "./ntor-v3.js";
import { ntorClient, ntorServer } from "./ntor.js";

/** A relay that a circuit can be extended to. */
export interface CircuitTarget extends RelayLocation {
  /** Its onion key: `ntor-onion-key` in its descriptor or microdescriptor. */
  readonly ntorKey: X25519PublicKey;
  /** What it can do. Without this only ntor is chosen, but anything can be asked for. */
  readonly protocols?: Protocols | undefined;
}

/** How a hop is made. Whatever is left out is the best that the relay supports. */
export interface HopChoices {
  /** `fast` is CREATE_FAST, for a first hop only. */
  handshake?: "fast" | "ntor" | "ntor-v3" | undefined;
  /** `cgo` needs congestion control. */
  cipher?: "tor1" | "cgo" | undefined;
  /** Vegas with XON and XOFF, in place of fixed windows. It needs ntor-v3. */
  congestionControl?: boolean | undefined;
}

/** What a handshake agreed on. */
export interface Agreement {
  readonly crypto: HopCrypto;
  /** Set if congestion control is on. */
  readonly sendmeIncrement?: number | undefined;
}

/** The client's half of whichever handshake was chosen. */
export interface Offer extends ClientHandshake<Agreement> {
  readonly handshake: NonNullable<HopChoices["handshake"]>;
}

const VEGAS = 2;
const CGO = { name: "Relay", version: 6 };
const unsupported = (message: string): ProtoError => new ProtoError("Unsupported", message);

function decodeExtensions<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw asProtoError(error, "HandshakeFailed", "the ntor-v3 extensions are malformed");
  }
}

const supports = ({ protocols }: CircuitTarget, name: string, version: number): boolean =>
  protocols?.supports(name, version) ?? false;

const needsV3 = ({ cipher, congestionControl }: HopChoices): boolean => cipher === "cgo" || congestionControl === true;

function bestHandshake(target: CircuitTarget | undefined, choices: HopChoices): Offer["handshake"] {
  if (!target) return "fast";
  return needsV3(choices) || (target.ed25519Identity && supports(target, "Relay", 4)) ? "ntor-v3" : "ntor";
}

/** A handshake that negotiates nothing, and so means tor1 with fixed windows. */
function plainOffer(handshake: "fast" | "ntor", client: ClientHandshake): Offer {
  return {
    handshake,
    request: client.request,
    finish: (reply) => ({ crypto: hopCrypto("tor1", client.finish(reply), true) }),
  };
}

/** Starts the handshake that the caller chose, or else the best that the relay supports. */
export function offer(
  target: CircuitTarget | undefined,
  choices: HopChoices,
  parameters: Settings,
  random: RandomSource,
): Offer {
  const { handshake = bestHandshake(target, choices) } = choices;
  if (needsV3(choices) && handshake !== "ntor-v3")
    throw misuse("CGO and congestion control need the ntor-v3 handshake");
  if (handshake === "fast") return plainOffer(handshake, fastClient(random));
  if (!target?.ntorKey) throw misuse(`the ${handshake} handshake needs a relay with an ntorKey`);
  if (handshake === "ntor-v3") return ntorV3Offer(target, choices, parameters, random);
  if (!target.fingerprint) throw unsupported("ntor needs the relay's fingerprint");
  return plainOffer(handshake, ntorClient(target.fingerprint, target.ntorKey, random));
}

function ntorV3Offer(target: CircuitTarget, choices: HopChoices, parameters: Settings, random: RandomSource): Offer {
  const has = (name: string, version: number): boolean => supports(target, name, version);
  const { ed25519Identity, ntorKey, protocols } = target;
  const { congestionControl = needsV3(choices) || (has("FlowCtrl", 2) && parameters.parameter("cc_alg") === VEGAS) } =
    choices;
  const { cipher = congestionControl && has("Relay", 5) && has("Relay", 6) ? "cgo" : "tor1" } = choices;
  if (cipher === "cgo" && !congestionControl) throw misuse("CGO needs congestion control");
  if (!ed25519Identity) throw unsupported("ntor-v3 needs the relay's Ed25519 identity");
  const needs = [
    ["Relay", 4, true],
    ["FlowCtrl", 2, congestionControl],
    ["Relay", 6, cipher === "cgo"],
  ] as const;
  for (const [name, version, needed] of needs)
    if (protocols && needed && !has(name, version)) throw unsupported(`the relay does not support ${name}=${version}`);

  const extensions: CircuitRequestExtension[] = [];
  if (congestionControl) extensions.push({ type: "congestion-control" });
  if (cipher === "cgo") extensions.push({ type: "subprotocols", protocols: [CGO] });
  const v3 = ntorV3Client(ed25519Identity, ntorKey, encode(CircuitRequestExtensions, extensions), random);
  return {
    handshake: "ntor-v3",
    request: v3.request,
    finish(reply) {
      const { keys, message } = v3.finish(reply);
      const answers = message.length > 0 ? decodeExtensions(() => decode(CircuitResponseExtensions, message)) : [];
      const sendmeIncrement = answers.find((answer) => answer.type === "congestion-control")?.sendmeIncrement;
      const failed = (problem: string): ProtoError => new ProtoError("HandshakeFailed", `the relay ${problem}`);
      if (sendmeIncrement === undefined) {
        if (cipher === "cgo" || choices.congestionControl) throw failed("declined congestion control");
      } else if (!congestionControl) throw failed("turned congestion control on unasked");
      else if (!isFairIncrement(sendmeIncrement, parameters))
        throw failed(`wants a SENDME every ${sendmeIncrement} cells, unlike the consensus`);
      return { crypto: hopCrypto(cipher, keys, true), sendmeIncrement };
    },
  };
}

/** An unusual increment would tell this circuit from others. */
export const isFairIncrement = (increment: number, parameters: Settings): boolean =>
  increment > 0 && Math.abs(increment - parameters.parameter("cc_sendme_inc")) <= 1;

/** The relay's side of {@link offer}. */
export function answer(
  type: HandshakeType | "FAST",
  request: Uint8Array,
  own: RelayKeys,
  parameters: Settings,
  random: RandomSource,
): Agreement & { reply: Uint8Array } {
  if (type === "FAST" || type === "NTOR") {
    const { reply, keys } =
      type === "FAST"
        ? fastServer(request, random)
        : ntorServer(request, own.rsaIdentity.publicKey.identity, own.ntor, random);
    return { reply, crypto: hopCrypto("tor1", keys, false) };
  }
  if (type !== "NTOR_V3") throw unsupported(`handshake type ${type} is not supported`);
  let sendmeIncrement: number | undefined;
  let cipher: "tor1" | "cgo" = "tor1";
  const respond = (message: Uint8Array): Uint8Array => {
    const asked = message.length > 0 ? decodeExtensions(() => decode(CircuitRequestExtensions, message)) : [];
    if (asked.some(({ type }) => type === "congestion-control") && parameters.parameter("cc_alg") === VEGAS)
      sendmeIncrement = parameters.parameter("cc_sendme_inc");
    for (const { name, version } of asked.find((extension) => extension.type === "subprotocols")?.protocols ?? []) {
      if (name !== CGO.name || version !== CGO.version) throw unsupported(`${name}=${version} cannot be negotiated`);
      if (!sendmeIncrement) throw unsupported("CGO needs congestion control");
      cipher = "cgo";
    }
    return encode(CircuitResponseExtensions, sendmeIncrement ? [{ type: "congestion-control", sendmeIncrement }] : []);
  };
  const { reply, keys } = ntorV3Server(request, own.identity.verifyingKey.toIdentity(), own.ntor, respond, random);
  return { reply, crypto: hopCrypto(cipher, keys, false), sendmeIncrement };
}
