import { ctr, ecb } from "@noble/ciphers/aes.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { sha3_256, sha3_512, shake256 } from "@noble/hashes/sha3.js";
import { fromBase64 } from "@onionwire/bytes";
import { bigintFromBytes, bigintToBytes, modPow } from "../bigint.js";
import type { Cipher, Hasher, Platform } from "./types.js";

const HASHES = { sha1, sha256, sha512, "sha3-256": sha3_256, "sha3-512": sha3_512 };

interface NobleHash {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
  clone(): NobleHash;
}

function hasherOf(state: NobleHash): Hasher {
  const hasher: Hasher = {
    update(data) {
      state.update(data);
      return hasher;
    },
    digest: () => state.digest(),
    copy: () => hasherOf(state.clone()),
  };
  return hasher;
}

/** noble's counter mode is one-shot, so each call starts it at the block where the last one stopped. */
function aesCtr(givenKey: Uint8Array, iv: Uint8Array): Cipher {
  const key = new Uint8Array(givenKey);
  const first = bigintFromBytes(iv);
  let position = 0;
  return {
    update(data) {
      const skip = position % 16;
      const input = new Uint8Array(skip + data.length);
      input.set(data, skip);
      const counter = bigintToBytes(BigInt.asUintN(128, first + BigInt((position - skip) / 16)), 16);
      position += data.length;
      return ctr(key, counter).encrypt(input).subarray(skip);
    },
  };
}

function rsa(modulus: Uint8Array, exponent: Uint8Array): (block: Uint8Array) => Uint8Array {
  const n = bigintFromBytes(modulus);
  const e = bigintFromBytes(exponent);
  return (block) => bigintToBytes(modPow(bigintFromBytes(block), e, n), modulus.length);
}

export const platform: Platform = {
  hash: (algorithm, data) => HASHES[algorithm](data),
  createHasher: (algorithm) => hasherOf(HASHES[algorithm].create()),
  shake256: (data, length) => shake256(data, { dkLen: length }),
  aesCtr,
  aesBlocks(givenKey, direction) {
    const key = new Uint8Array(givenKey);
    return { update: (data) => ecb(key, { disablePadding: true })[direction](data) };
  },
  rsaPublic: rsa,
  rsaPrivate: ({ n, d }) => rsa(n, d),
  fromBase64,
  // Unlike a nested setTimeout, a message is not delayed by 4 ms.
  yieldToEventLoop: () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        resolve();
      };
      port2.postMessage(undefined);
    }),
};
