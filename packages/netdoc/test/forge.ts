// For building documents that are wrong in one way, and properly signed otherwise.
import { Ed25519Certificate, Ed25519Identity, RsaPrivateKey, SigningKey } from "@onionwire/llcrypto";
import { thrown } from "../../../test/support/errors.js";
import { contentOf, parseNetdoc } from "../src/index.js";
import { later } from "./keys.js";

export const stranger = SigningKey.generate();
export const rsaStranger = await RsaPrivateKey.generate();
/** No point has y = 2. */
export const offCurve = Ed25519Identity.fromBytes(new Uint8Array(32).with(0, 2));

export const fieldsOf = (type, bytes) => ({ ...contentOf(parseNetdoc(type, bytes)) });
export const byRsa = (key) => (text) => ({ signature: key.sign(text.hash("sha1", "line")) });

/** The names of the checks that a document does not pass. */
export const failures = (type, bytes, options) =>
  parseNetdoc(type, bytes)
    .check(options)
    .checks.flatMap(({ name, status }) => (status === "good" ? [] : [name]));

/** Why a document cannot be made. Writing reads it back, so this is the parser's reason. */
export const refusal = (make) => thrown(make).reason;

export const certify = (type, certifiedKey, signer, more = {}) =>
  Ed25519Certificate.create({ type, certifiedKey, expires: later(240), ...more }, signer);

/** The same certificate, with a signature that is wrong. */
export function spoiled(certificate) {
  const bytes = certificate.toBytes();
  return Ed25519Certificate.fromBytes(bytes.with(-20, bytes.at(-20) ^ 1));
}

/** The checks that fail just before a bound, at it, and just after it. */
export const around = (bound, failuresAt) => [-1, 0, 1].map((ms) => failuresAt(new Date(Number(bound) + ms)).join());
