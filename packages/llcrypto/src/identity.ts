// Names and signatures that are only bytes. Nothing here loads the curve.
import {
  be,
  BytesError,
  type BytesLike,
  type Choices,
  type Codec,
  fromBase64,
  fromHex,
  type Reader,
  viewOfBytes,
  type Writer,
} from "@onionwire/bytes";
import { copyOf, must } from "./error.js";
import { parseBytes, parseText } from "./text.js";
import { PublicBytes, sampleBytes, takeCopy } from "./values.js";

/** Forty hex digits, perhaps in groups, with whatever tor writes before and after them. */
const HEX_FINGERPRINT =
  /^(?:[a-z\d]{1,19}\s+|id=|v3ident=)??\$?((?:[\da-f][\s:]{0,2}){39}[\da-f])(?:[~=][a-z\d]{1,19})?$/i;

/** A relay's or an authority's fingerprint: the SHA-1 of its RSA identity key. It prints as upper-case hex. */
export class RsaIdentity extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 20;
  declare protected readonly rsaIdentity: never;

  /** Copies 20 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): RsaIdentity {
    return new RsaIdentity(copyOf(bytes, "an RSA identity", 20));
  }

  /**
   * Reads base64, or hex in any of tor's spellings: in groups, as `$HEX`, `$HEX~nickname` or `$HEX=nickname`, as
   * `id=HEX` or `v3ident=HEX`, or after a nickname as in the file `fingerprint`. A nickname is not checked.
   */
  static parse(text: string): RsaIdentity {
    function decode(given: string): Uint8Array {
      if (given.length <= 28) return fromBase64(given);
      const hex = HEX_FINGERPRINT.exec(given)?.[1];
      return fromHex((hex ?? given).replace(/^\$|[\s:]/g, ""));
    }
    return new RsaIdentity(parseText(text, "a fingerprint of 40 hex digits", [20], decode));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): RsaIdentity {
    return new RsaIdentity(takeCopy(r, 20));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): RsaIdentity {
    return new RsaIdentity(sampleBytes(choices, 20));
  }

  override toString(): string {
    return this.toHex();
  }
}

/** 32 bytes that name an Ed25519 key, not checked to be one. It prints as unpadded base64. */
export class Ed25519Identity extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  declare protected readonly ed25519Identity: never;

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): Ed25519Identity {
    return new Ed25519Identity(copyOf(bytes, "an Ed25519 identity", 32));
  }

  /** Reads base64 or hex, also after `ed25519:`, or after a nickname as in the file `fingerprint-ed25519`. */
  static parse(text: string): Ed25519Identity {
    const withoutNickname = must(text, be.string, "text").replace(/^\s*[a-z\d]{1,19} (?=\S{43})/i, "");
    return new Ed25519Identity(parseBytes(withoutNickname, 32));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): Ed25519Identity {
    return new Ed25519Identity(takeCopy(r, 32));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): Ed25519Identity {
    return new Ed25519Identity(sampleBytes(choices, 32));
  }
}

/** An Ed25519 signature. Any 64 bytes are one; whether R and S are valid is decided when it is verified. */
export class Signature extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 64;

  /** Copies 64 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): Signature {
    return new Signature(copyOf(bytes, "signature", 64));
  }

  /** Reads base64, as it prints, or hex. */
  static parse(text: string): Signature {
    return new Signature(parseBytes(text, 64));
  }

  /** Joins the encoded point R and scalar S, which must be 32 bytes each. */
  static fromComponents(r: BytesLike, s: BytesLike): Signature {
    return new Signature(Uint8Array.of(...copyOf(r, "r", 32), ...copyOf(s, "s", 32)));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): Signature {
    return new Signature(takeCopy(r, 64));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): Signature {
    return new Signature(sampleBytes(choices, 64));
  }

  /** A copy of the encoded point R. */
  get r(): Uint8Array {
    return this.bytes.slice(0, 32);
  }

  /** A copy of the encoded scalar S. */
  get s(): Uint8Array {
    return this.bytes.slice(32);
  }
}

function digestCodec(length: number): Codec<Digest> {
  return Object.freeze({
    minLength: length,
    takeFrom: (r: Reader) => Digest.fromBytes(takeCopy(r, length)),
    writeTo(w: Writer, digest: Digest) {
      const { bytes } = must(digest, be.instanceOf(Digest), "digest");
      if (bytes.length !== length)
        throw new BytesError("BadLengthValue", `expected a digest of ${length} bytes, found one of ${bytes.length}`);
      digest.writeTo(w);
    },
    sample: (choices: Choices) => Digest.fromBytes(sampleBytes(choices, length)),
  });
}

/**
 * The SHA-1 or SHA-256 digest by which one document refers to another. It prints as upper-case hex. As a Readable, the
 * class is {@link Digest.SHA256}.
 */
export class Digest extends PublicBytes {
  /** Its length as a Readable. */
  static readonly minLength = 32;
  /** The Readable of 20-byte digests. */
  static readonly SHA1: Codec<Digest> = /* @__PURE__ */ digestCodec(20);
  /** The Readable of 32-byte digests. */
  static readonly SHA256: Codec<Digest> = /* @__PURE__ */ digestCodec(32);

  /** Reads 32 bytes. */
  static takeFrom(r: Reader): Digest {
    return Digest.SHA256.takeFrom(r);
  }

  /** Writes 32 bytes, and refuses a SHA-1 digest, which would not read back. */
  static writeTo(w: Writer, digest: Digest): void {
    Digest.SHA256.writeTo(w, digest);
  }

  /** Any 32 bytes. */
  static sample(choices: Choices): Digest {
    return Digest.fromBytes(sampleBytes(choices, 32));
  }
  /** Copies 20 or 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): Digest {
    return new Digest(copyOf(bytes, "a digest", viewOfBytes(bytes)?.length === 20 ? 20 : 32));
  }

  /** Reads hex or base64. */
  static parse(text: string): Digest {
    const decode = (given: string): Uint8Array =>
      given.length === 40 || given.length === 64 ? fromHex(given) : fromBase64(given);
    return new Digest(parseText(text, "a digest of 20 or 32 bytes, in hex or base64", [20, 32], decode));
  }

  /** The hash that made it, as told by its length. */
  get algorithm(): "sha1" | "sha256" {
    return this.bytes.length === 20 ? "sha1" : "sha256";
  }

  override toString(): string {
    return this.toHex();
  }
}

/** For parsers: a constructor that keeps fresh bytes of the right length, saving `fromBytes`'s copy. */
export function adopter<T extends PublicBytes>(type: { prototype: T }): new (bytes: Uint8Array) => T {
  // The constructor is protected, which only the compiler enforces.
  return type as unknown as new (bytes: Uint8Array) => T;
}
