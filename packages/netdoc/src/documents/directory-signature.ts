// The signatures on a vote or a consensus (dir-spec §3.4.1).
import type { RsaIdentity } from "@onionwire/llcrypto";
import type { ItemOptions } from "../schema/declarations.js";
import { arg, covered, object } from "../schema/decorators.js";
import type { SignedText } from "../schema/signed-text.js";
import type { ValueType } from "../schema/value-type.js";
import { objectBytes } from "../values/bytes.js";
import { hexFingerprint } from "../values/keys.js";

/** It is left out for SHA-1, in which case the first argument is a fingerprint. */
const algorithm: ValueType<string> = {
  read: (item) => (item.nextLength === 40 ? "sha1" : item.next("a digest algorithm")),
  write: (out, value) => (value === "sha1" ? undefined : out.argument(value)),
  sample: (choices) => choices.pick(["sha1", "sha256", "sha3-256"]),
};

/** The hashes that authorities sign. */
export type KnownAlgorithm = "sha1" | "sha256";

export const isKnownAlgorithm = (name: string | undefined): name is KnownAlgorithm =>
  name === "sha1" || name === "sha256";

/** Under an algorithm that is not known, the rest of the item may be of any form (dir-spec §3.4.1). */
export const IN_ANY_ALGORITHM: ItemOptions = {
  isFuture: ([first = "", ...others]) => others.length > 1 && first.length !== 40 && !isKnownAlgorithm(first),
};

/** One authority's signature on a status document. */
export class AuthoritySignature {
  /** `sha1` or `sha256`. A signature with any other is skipped. */
  @arg(algorithm) algorithm!: string;
  /** The authority's identity. */
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  /** The fingerprint of the signing key, which selects among the authority's certificates. */
  @arg(hexFingerprint) signingKeyDigest!: RsaIdentity;
  /** The bytes of the RSA signature. */
  @object(objectBytes("SIGNATURE")) signature!: Uint8Array;
}

/** What every signature on a vote or a consensus signs. */
export const statusDigest = (text: SignedText, name: KnownAlgorithm): Uint8Array => text.hash(name, "first-keyword");

function digestIfKnown(text: SignedText, { algorithm: name }: AuthoritySignature): Uint8Array | undefined {
  return isKnownAlgorithm(name) ? statusDigest(text, name) : undefined;
}

/** A signature inside the document that it signs. */
export class DirectorySignature extends AuthoritySignature {
  /** What is signed, if the algorithm is known. */
  @covered(digestIfKnown) digest!: Uint8Array | undefined;
}
