// The ntor handshake (tor-spec §5.1.4). Letters are the specification's: B is the onion key, X and Y are ephemeral.
import { concatBytes } from "@onionwire/bytes";
import { type RandomSource, type RsaIdentity, type X25519PublicKey, X25519SecretKey } from "@onionwire/llcrypto";
import type { KeyStream } from "../crypto/hop.js";
import { agree, type ClientHandshake, fields, hkdf, hmac, requireEqual } from "./kdf.js";

const PROTOCOL = "ntor-curve25519-sha256-1";

export const ntorKeys = (secret: Uint8Array): KeyStream =>
  hkdf(secret, `${PROTOCOL}:key_extract`, `${PROTOCOL}:key_expand`);

function derive(
  shared: Uint8Array[],
  id: Uint8Array,
  B: Uint8Array,
  X: Uint8Array,
  Y: Uint8Array,
): { auth: Uint8Array; keys: KeyStream } {
  const secret = concatBytes(...shared, id, B, X, Y, PROTOCOL);
  const verify = hmac(`${PROTOCOL}:verify`, secret);
  return { auth: hmac(`${PROTOCOL}:mac`, verify, id, B, Y, X, PROTOCOL, "Server"), keys: ntorKeys(secret) };
}

export function ntorClient(identity: RsaIdentity, onionKey: X25519PublicKey, random: RandomSource): ClientHandshake {
  const x = X25519SecretKey.generate(random);
  const id = identity.bytes;
  const B = onionKey.bytes;
  const X = x.publicKey.bytes;
  return {
    request: concatBytes(id, B, X),
    finish(reply) {
      const [Y, claimed] = fields(reply, "the ntor reply", 32, 32);
      const { auth, keys } = derive([agree(x, Y), agree(x, B)], id, B, X, Y);
      x.wipe();
      requireEqual(claimed, auth, "the relay's ntor reply does not prove that it has the onion key");
      return keys;
    },
  };
}

export function ntorServer(
  request: Uint8Array,
  identity: RsaIdentity,
  onionKey: X25519SecretKey,
  random: RandomSource,
): { reply: Uint8Array; keys: KeyStream } {
  const [id, B, X] = fields(request, "the ntor request", 20, 32, 32);
  requireEqual(id, identity.bytes, "the ntor request is for another relay");
  requireEqual(B, onionKey.publicKey.bytes, "the ntor request is for another onion key");
  const y = X25519SecretKey.generate(random);
  const { auth, keys } = derive([agree(y, X), agree(onionKey, X)], id, B, X, y.publicKey.bytes);
  return { reply: concatBytes(y.publicKey.bytes, auth), keys };
}
