import type { BytesLike, Choices, Reader } from "@onionwire/bytes";
import { POINT, SCALAR } from "./curve/address.js";
import { put, scratch, secretly } from "./curve/core.js";
import { clamp } from "./curve/digits.js";
import { edwardsToMontgomery, ladder } from "./curve/montgomery.js";
import { multiplyBase } from "./curve/multiply.js";
import { copyOf, CryptoError, requireBytes, requireInstance } from "./error.js";
import { randomBytes, type RandomSource, withRandom } from "./random.js";
import { parseBytes } from "./text.js";
import { PublicBytes, sampleBytes, Secret, takeCopy } from "./values.js";

const scalar = scratch(SCALAR);
const product = scratch(POINT);

/** A Curve25519 u-coordinate. Any 32 bytes are one, on the curve or on its twist. It prints as unpadded base64. */
export class X25519PublicKey extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  declare protected readonly x25519PublicKey: never;

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): X25519PublicKey {
    return new X25519PublicKey(copyOf(bytes, "an X25519 public key", 32));
  }

  /** Reads base64, as it prints, or hex. */
  static parse(text: string): X25519PublicKey {
    return new X25519PublicKey(parseBytes(text, 32));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): X25519PublicKey {
    return new X25519PublicKey(takeCopy(r, 32));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): X25519PublicKey {
    return new X25519PublicKey(sampleBytes(choices, 32));
  }
}

function withClamped(secret: Uint8Array, work: () => Uint8Array): Uint8Array {
  const clamped = clamp(new Uint8Array(secret));
  return secretly(() => {
    put(scalar, clamped);
    clamped.fill(0);
    return work();
  });
}

/** The bare function of RFC 7748. It returns zeros for a point of small order; {@link X25519SecretKey} refuses those. */
export function x25519(secret: BytesLike, u: BytesLike): Uint8Array {
  const point = requireBytes(u, "u", 32);
  return withClamped(requireBytes(secret, "secret", 32), () => ladder(scalar, point));
}

/** A Diffie-Hellman secret. It is kept as given, and clamped when used. */
export class X25519SecretKey extends Secret {
  #publicKey: X25519PublicKey | undefined;

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): X25519SecretKey {
    return new X25519SecretKey(copyOf(bytes, "an X25519 secret key", 32));
  }

  /** A new key from 32 bytes of `random`, which by default is the host's generator. */
  static generate(random: RandomSource = randomBytes): X25519SecretKey {
    return withRandom(random, 32, (bytes) => X25519SecretKey.fromBytes(bytes));
  }

  /** The key to give to peers. It is computed when first asked for. */
  get publicKey(): X25519PublicKey {
    // The Edwards base table is three times as fast as the ladder.
    this.#publicKey ??= X25519PublicKey.fromBytes(
      withClamped(this.secretBytes, () => edwardsToMontgomery(multiplyBase(product, scalar))),
    );
    return this.#publicKey;
  }

  /** The shared secret. Throws `WeakKey` if the peer's key has small order, since anyone could then compute it. */
  diffieHellman(peer: X25519PublicKey): Uint8Array {
    const shared = x25519(this.secretBytes, requireInstance(peer, X25519PublicKey, "peer").bytes);
    if (shared.reduce((bits, byte) => bits | byte) === 0)
      throw new CryptoError("WeakKey", "the peer's X25519 key has small order");
    return shared;
  }
}
