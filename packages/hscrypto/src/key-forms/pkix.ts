// PKCS#8 and SPKI for the two curves (RFC 5958, RFC 8410), and JWK (RFC 8037).
import { decode, fromBase64, fromHex, propertyOf, type Reader, toBase64, toHex } from "@onionwire/bytes";
import { BIT_STRING, derElement, INTEGER, SEQUENCE, takeElement } from "@onionwire/llcrypto";
import {
  type Algorithm,
  algorithmOf,
  armored,
  badKey,
  type BareKey,
  isSecret,
  matching,
  publicKeyFrom,
  publicKeyOf,
  secretKeyFrom,
  seedOf,
  stored,
  type StoredKey,
  unsupportedAlgorithm,
} from "./stored-key.js";

const OCTET_STRING = 0x04;
const OBJECT_IDENTIFIER = 0x06;
const ATTRIBUTES = 0xa0;
const PUBLIC_KEY = 0x81;
const IDENTIFIERS = { ed25519: "2b6570", x25519: "2b656e" } as const;
const OTHER_ALGORITHMS = new Map([
  ["2a864886f70d010101", "an RSA"],
  ["2a8648ce3d0201", "an ECDSA"],
  ["2b6571", "an Ed448"],
]);
const PASSWORD_BASED_ENCRYPTION = "2a864886f70d0105";

const rest = (r: Reader): Uint8Array => r.takeRest();
const isNext = (r: Reader, tag: number): boolean => r.remaining > 0 && r.peek(1)[0] === tag;

function takeAlgorithm(r: Reader): Algorithm {
  if (isNext(r, INTEGER)) throw unsupportedAlgorithm("an RSA");
  const identifier = takeElement(r, SEQUENCE, (inner) => {
    const bytes = takeElement(inner, OBJECT_IDENTIFIER, rest);
    inner.takeRest();
    return toHex(bytes);
  });
  if (identifier === IDENTIFIERS.ed25519) return "ed25519";
  if (identifier === IDENTIFIERS.x25519) return "x25519";
  if (identifier.startsWith(PASSWORD_BASED_ENCRYPTION))
    throw badKey("this PKCS#8 key is protected by a passphrase; remove that with openssl pkey");
  throw unsupportedAlgorithm(OTHER_ALGORITHMS.get(identifier) ?? "another kind of");
}

function takeKey(r: Reader): StoredKey {
  const isPkcs8 = isNext(r, INTEGER);
  if (isPkcs8) takeElement(r, INTEGER, rest);
  const algorithm = takeAlgorithm(r);
  // A bit string starts with the number of its unused bits.
  if (!isPkcs8) return stored("spki", publicKeyFrom(algorithm, takeElement(r, BIT_STRING, rest).subarray(1)));
  const secret = takeElement(r, OCTET_STRING, (inner) => takeElement(inner, OCTET_STRING, rest));
  if (isNext(r, ATTRIBUTES)) takeElement(r, ATTRIBUTES, rest);
  const publicBytes = isNext(r, PUBLIC_KEY) ? takeElement(r, PUBLIC_KEY, rest).subarray(1) : undefined;
  return stored("pkcs8", matching(secretKeyFrom(algorithm, secret), publicBytes));
}

/** Reads PKCS#8 or SPKI. */
export function readDer(der: Uint8Array): StoredKey {
  return decode({ takeFrom: (r) => takeElement(r, SEQUENCE, takeKey) }, der);
}

/** PKCS#8 for a secret key, and SPKI for a public one. */
export function writePem(key: BareKey): string {
  const algorithm = derElement(SEQUENCE, derElement(OBJECT_IDENTIFIER, fromHex(IDENTIFIERS[algorithmOf(key)])));
  if (!isSecret(key))
    return armored(
      "PUBLIC KEY",
      derElement(SEQUENCE, algorithm, derElement(BIT_STRING, Uint8Array.of(0), key.bytes)),
      64,
    );
  const secret = derElement(OCTET_STRING, derElement(OCTET_STRING, seedOf(key, "PKCS#8")));
  return armored("PRIVATE KEY", derElement(SEQUENCE, derElement(INTEGER, Uint8Array.of(0)), algorithm, secret), 64);
}

const CURVES = { ed25519: "Ed25519", x25519: "X25519" } as const;
const toBase64Url = (bytes: Uint8Array): string => toBase64(bytes).replaceAll("+", "-").replaceAll("/", "_");

function member(value: unknown, name: string): Uint8Array {
  if (typeof value !== "string") throw badKey(`this JWK has no ${name}`);
  return fromBase64(value.replaceAll("-", "+").replaceAll("_", "/"));
}

export function readJwk(jwk: unknown): StoredKey {
  const [kty, crv, d, x] = ["kty", "crv", "d", "x"].map((name) => propertyOf(jwk, name));
  if (kty === "RSA" || kty === "EC") throw unsupportedAlgorithm(kty === "RSA" ? "an RSA" : "an ECDSA");
  if (kty !== "OKP") throw badKey("this is JSON, but not a JWK of type OKP");
  if (crv !== CURVES.ed25519 && crv !== CURVES.x25519) throw unsupportedAlgorithm("another curve's");
  const algorithm = crv === CURVES.ed25519 ? "ed25519" : "x25519";
  if (d === undefined) return stored("jwk", publicKeyFrom(algorithm, member(x, "x")));
  return stored("jwk", matching(secretKeyFrom(algorithm, member(d, "d")), member(x, "x")));
}

export function writeJwk(key: BareKey): string {
  const d = isSecret(key) ? toBase64Url(seedOf(key, "a JWK")) : undefined;
  return `${JSON.stringify({ kty: "OKP", crv: CURVES[algorithmOf(key)], x: toBase64Url(publicKeyOf(key).bytes), d })}\n`;
}
