// CREATE_FAST (tor-spec §5.1.5), which leans on the channel for secrecy and for knowing who the relay is.
import { concatBytes } from "@onionwire/bytes";
import type { RandomSource } from "@onionwire/llcrypto";
import type { KeyStream } from "../crypto/hop.js";
import { type ClientHandshake, fields, kdfTor, requireEqual } from "./kdf.js";

function derive(x: Uint8Array, y: Uint8Array): { proof: Uint8Array; keys: KeyStream } {
  const stream = kdfTor(concatBytes(x, y));
  return { proof: stream(20), keys: (length) => stream(20 + length).subarray(20) };
}

export function fastClient(random: RandomSource): ClientHandshake {
  const request = random(20);
  return {
    request,
    finish(reply) {
      const [y, claimed] = fields(reply, "CREATED_FAST", 20, 20);
      const { proof, keys } = derive(request, y);
      requireEqual(claimed, proof, "the relay's CREATED_FAST has the wrong key digest");
      return keys;
    },
  };
}

export function fastServer(request: Uint8Array, random: RandomSource): { reply: Uint8Array; keys: KeyStream } {
  const y = random(20);
  const { proof, keys } = derive(fields(request, "CREATE_FAST", 20)[0], y);
  return { reply: concatBytes(y, proof), keys };
}
