// ntor-v3 (proposal 332), in which each side also sends a message. Letters are the proposal's.
import { concatBytes, encode, u64 } from "@onionwire/bytes";
import {
  aesCtr,
  type Ed25519Identity,
  hash,
  type RandomSource,
  shake256,
  type X25519PublicKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import type { KeyStream } from "../crypto/hop.js";
import { agree, type ClientHandshake, fields, type Part, requireEqual } from "./kdf.js";

const PROTOCOL = "ntor3-curve25519-sha3_256-1";
const FOR_CIRCUITS = "circuit extend";

function encapsulate(part: Part): Uint8Array {
  const bytes = concatBytes(part);
  return concatBytes(encode(u64, BigInt(bytes.length)), bytes);
}
const tweak = (name: string): Uint8Array => encapsulate(`${PROTOCOL}:${name}`);
const digest = (name: string, ...parts: Part[]): Uint8Array => hash("sha3-256", concatBytes(tweak(name), ...parts));
const crypt = (key: Uint8Array, message: Uint8Array): Uint8Array => aesCtr(key).update(message);

/** What both sides know once the request has been made. */
class Transcript {
  readonly requestKey: Uint8Array;
  readonly #macKey: Uint8Array;
  readonly #id: Uint8Array;
  readonly #B: Uint8Array;
  readonly #X: Uint8Array;
  readonly #Bx: Uint8Array;
  readonly #verification: Part;

  constructor(id: Uint8Array, B: Uint8Array, X: Uint8Array, Bx: Uint8Array, verification: Part) {
    this.#id = id;
    this.#B = B;
    this.#X = X;
    this.#Bx = Bx;
    this.#verification = verification;
    const keys = shake256(64, tweak("kdf_phase1"), Bx, id, X, B, PROTOCOL, encapsulate(verification));
    this.requestKey = keys.subarray(0, 32);
    this.#macKey = keys.subarray(32);
  }

  mac(encrypted: Uint8Array): Uint8Array {
    return digest("msg_mac", encapsulate(this.#macKey), this.#id, this.#B, this.#X, encrypted);
  }

  finish(
    Y: Uint8Array,
    Xy: Uint8Array,
    mac: Uint8Array,
  ): { replyKey: Uint8Array; keys: KeyStream; auth: (encrypted: Uint8Array) => Uint8Array } {
    const id = this.#id;
    const B = this.#B;
    const X = this.#X;
    const secret = concatBytes(Xy, this.#Bx, id, B, X, Y, PROTOCOL, encapsulate(this.#verification));
    const seed = digest("key_seed", secret);
    const stream: KeyStream = (length) => shake256(length, tweak("kdf_final"), seed);
    return {
      replyKey: stream(32),
      keys: (length) => stream(32 + length).subarray(32),
      auth: (encrypted) =>
        digest("auth_final", digest("verify", secret), id, B, Y, X, mac, encapsulate(encrypted), PROTOCOL, "Server"),
    };
  }
}

export function ntorV3Client(
  identity: Ed25519Identity,
  onionKey: X25519PublicKey,
  message: Uint8Array,
  random: RandomSource,
  verification: Part = FOR_CIRCUITS,
): ClientHandshake<{ keys: KeyStream; message: Uint8Array }> {
  const x = X25519SecretKey.generate(random);
  const id = identity.bytes;
  const B = onionKey.bytes;
  const X = x.publicKey.bytes;
  const transcript = new Transcript(id, B, X, agree(x, B), verification);
  const sent = crypt(transcript.requestKey, message);
  const mac = transcript.mac(sent);
  return {
    request: concatBytes(id, B, X, sent, mac),
    finish(reply) {
      const [Y, claimed, received] = fields(reply, "the ntor-v3 reply", 32, 32);
      const { replyKey, keys, auth } = transcript.finish(Y, agree(x, Y), mac);
      x.wipe();
      requireEqual(claimed, auth(received), "the relay's ntor-v3 reply does not prove that it has the onion key");
      return { keys, message: crypt(replyKey, received) };
    },
  };
}

export function ntorV3Server(
  request: Uint8Array,
  identity: Ed25519Identity,
  onionKey: X25519SecretKey,
  answer: (message: Uint8Array) => Uint8Array,
  random: RandomSource,
  verification: Part = FOR_CIRCUITS,
): { reply: Uint8Array; keys: KeyStream } {
  const [id, B, X, received, mac] = fields(
    request,
    "the ntor-v3 request",
    32,
    32,
    32,
    Math.max(0, request.length - 128),
    32,
  );
  requireEqual(id, identity.bytes, "the ntor-v3 request is for another relay");
  requireEqual(B, onionKey.publicKey.bytes, "the ntor-v3 request is for another onion key");
  const transcript = new Transcript(id, B, X, agree(onionKey, X), verification);
  requireEqual(mac, transcript.mac(received), "the ntor-v3 request has the wrong MAC");
  const y = X25519SecretKey.generate(random);
  const { replyKey, keys, auth } = transcript.finish(y.publicKey.bytes, agree(y, X), mac);
  const sent = crypt(replyKey, answer(crypt(transcript.requestKey, received)));
  return { reply: concatBytes(y.publicKey.bytes, auth(sent), sent), keys };
}
