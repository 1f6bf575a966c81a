// Value types for keys, identities, digests, certificates and addresses.
import {
  be,
  type Choices,
  encode,
  Ipv4Address,
  Ipv6Address,
  kindOf,
  scanBase64,
  scanHex,
  scanIpv4,
  scanSocketAddress,
  SocketAddress,
  toBase64,
} from "@onionwire/bytes";
import {
  adopter,
  type CertificateType,
  Digest,
  Ed25519Certificate,
  Ed25519Identity,
  PublicBytes,
  RsaIdentity,
  RsaPublicKey,
  Signature,
  X25519PublicKey,
} from "@onionwire/llcrypto";
import { declared, must, unencodable } from "../error.js";
import type { Lexer } from "../schema/lexer.js";
import { shortcutOf, withShortcut } from "../schema/shortcuts.js";
import { argumentType, objectType, restType } from "../schema/value-makers.js";
import type { SampledType, ValueType } from "../schema/value-type.js";
import { upperHex } from "./bytes.js";
import { scanned, type Scanner } from "./scanned.js";
import { sampleText } from "./text.js";

/** A secret key has `toBytes` too, and must never be written in a public one's place. */
function publicBytesOf(value: unknown): Uint8Array {
  if (value instanceof PublicBytes) return value.bytes;
  throw unencodable(`expected a public key, identity, digest or signature, found ${kindOf(value)}`);
}

/** A way to write a fixed number of bytes as one argument. */
interface Spelling {
  readonly name: string;
  readonly scan: Scanner<Uint8Array>;
  format(bytes: Uint8Array): string;
  /** How many characters these many bytes take, if that is nearly always the same. */
  usualLength?(bytes: number): number;
}

const HEX: Spelling = { name: "hex", scan: scanHex, format: upperHex, usualLength: (bytes) => 2 * bytes };
const BASE64: Spelling = {
  name: "base64",
  scan: scanBase64,
  format: (bytes) => toBase64(bytes, { padded: false }),
  usualLength: (bytes) => Math.ceil((4 * bytes) / 3),
};
const PADDED_BASE64: Spelling = {
  name: "base64",
  scan: scanBase64,
  format: (bytes) => toBase64(bytes, { padded: true }),
};

/** Makes a scanner of exactly `length` bytes, whose values keep those bytes without copying them. */
function fixedScanner<T extends PublicBytes>(type: { prototype: T }, length: number, { scan }: Spelling): Scanner<T> {
  const Value = adopter(type);
  return (bytes, start, end) => {
    const value = scan(bytes, start, end);
    return value?.length === length ? new Value(value) : undefined;
  };
}

/** A key, identity, digest or signature of `length` bytes, as one argument. */
function fixed<T extends PublicBytes>(
  type: { prototype: T },
  what: string,
  length: number,
  spelling: Spelling,
): SampledType<T> {
  const Value = adopter(type);
  return scanned(
    `${what} of ${length} bytes in ${spelling.name}`,
    fixedScanner(type, length, spelling),
    (value) => spelling.format(publicBytesOf(value)),
    (choices) => new Value(choices.bytes(length)),
    spelling.usualLength?.(length),
  );
}

/** An RSA fingerprint as 40 hex digits. */
export const hexFingerprint: ValueType<RsaIdentity> = fixed(RsaIdentity, "a fingerprint", 20, HEX);
/** An RSA fingerprint in base64. */
export const base64Fingerprint: ValueType<RsaIdentity> = fixed(RsaIdentity, "a fingerprint", 20, BASE64);
/** An Ed25519 identity in base64. */
export const ed25519Identity: ValueType<Ed25519Identity> = fixed(Ed25519Identity, "an Ed25519 identity", 32, BASE64);
/** Reads what {@link ed25519Identity} does, for the shortcut of a type that contains one. */
export const scanEd25519Identity: Scanner<Ed25519Identity> = fixedScanner(Ed25519Identity, 32, BASE64);
/** An Ed25519 signature in base64. */
export const ed25519Signature: ValueType<Signature> = fixed(Signature, "an Ed25519 signature", 64, BASE64);
/** An X25519 public key in base64. */
export const x25519Key: ValueType<X25519PublicKey> = fixed(X25519PublicKey, "an X25519 key", 32, BASE64);
/** Like {@link x25519Key}, but written with its padding. */
export const paddedX25519Key = fixed(X25519PublicKey, "an X25519 key", 32, PADDED_BASE64);
// Until 2020 it was padded in microdescriptors too, so it has no usual length.
withShortcut(x25519Key, shortcutOf(paddedX25519Key));
export const hexSha1 = fixed(Digest, "a digest", 20, HEX);
export const base64Sha1 = fixed(Digest, "a digest", 20, BASE64);
export const base64Sha256 = fixed(Digest, "a digest", 32, BASE64);

/** An RSA fingerprint in ten groups of four hex digits, as in a server descriptor. */
export const spacedFingerprint = restType<RsaIdentity>({
  expected: "a fingerprint of 40 hex digits",
  parse: (text) => (/^(?:[\da-f]{4} ?){10}[ \t]*$/i.test(text) ? RsaIdentity.parse(text.trim()) : undefined),
  format: (value) => value.toHex().replace(/.{4}(?!$)/g, "$& "),
  sample: (choices) => RsaIdentity.sample(choices),
});

/** An `RSA PUBLIC KEY` object, whose key must be one that `fits`. */
function rsaKeyType(expected: string, fits: (key: RsaPublicKey) => boolean): ValueType<RsaPublicKey> {
  const Key = adopter(RsaPublicKey);
  return objectType<RsaPublicKey>({
    labels: ["RSA PUBLIC KEY"],
    expected,
    parse(der) {
      const key = new Key(der);
      return fits(key) ? key : undefined;
    },
    format: publicBytesOf,
    sample: (choices) => RsaPublicKey.sample(choices),
  });
}

/** An `RSA PUBLIC KEY` object of at least 1024 bits. */
export const rsaKey: ValueType<RsaPublicKey> = rsaKeyType(
  "an RSA key of 1024 bits or more with exponent 65537",
  ({ bits, exponent }) => bits >= 1024 && exponent === 65_537,
);
/** An `RSA PUBLIC KEY` object of exactly 1024 bits, as relays' keys are. */
export const rsa1024Key = rsaKeyType(
  "an RSA key of 1024 bits with exponent 65537",
  ({ bits, exponent }) => bits === 1024 && exponent === 65_537,
);
/** Vanity addresses of version 2 were found by trying exponents, which tor did not look at. */
export const serviceRsaKey = rsaKeyType("an RSA key of 1024 bits", ({ bits }) => bits === 1024);

/** An object that holds an Ed25519 certificate of one type. Unless `namesSigner` is false, it must name its signer. */
export function ed25519Certificate(
  type: CertificateType,
  options?: { label?: string; namesSigner?: boolean },
): ValueType<Ed25519Certificate> {
  declared(type, be.textOr(be.integer(0, 255)), "type");
  options = declared(options, be.options({ label: be.string, namesSigner: be.boolean }), "options");
  return objectType({
    labels: [options?.label ?? "ED25519 CERT"],
    expected: "an Ed25519 certificate",
    parse(bytes) {
      const certificate = Ed25519Certificate.fromBytes(bytes);
      if (certificate.type !== type) throw new Error(`its type is ${certificate.type}, not ${type}`);
      if (certificate.keyType !== "ED25519") throw new Error("what it certifies is not an Ed25519 key");
      if (options?.namesSigner !== false && !certificate.signingKey)
        throw new Error("it lacks the extension that names its signer");
      return certificate;
    },
    format: (certificate) => encode(Ed25519Certificate, certificate),
    sample: (choices) => Ed25519Certificate.sample(choices, type),
  });
}

/** The signer of a certificate that {@link ed25519Certificate} has read, unless `namesSigner` was false. */
export function signerOf(certificate: Ed25519Certificate): Ed25519Identity {
  // Reading refused it otherwise. The published type of the field cannot say so.
  return certificate.signingKey!;
}

/** A dotted quad. */
export const ipv4Address: ValueType<Ipv4Address> = scanned(
  "an IPv4 address",
  (bytes, start, end) => {
    const value = scanIpv4(bytes, start, end);
    return value < 0 ? undefined : new Ipv4Address(value);
  },
  String,
  (choices) => Ipv4Address.sample(choices),
);

/** `ADDRESS:PORT` or `[IPV6]:PORT`. */
export const socketAddress: ValueType<SocketAddress> = scanned(
  "ADDRESS:PORT",
  scanSocketAddress,
  String,
  (choices: Choices) => {
    const address = choices.pick([Ipv4Address, Ipv6Address]).sample(choices);
    return new SocketAddress(address, choices.integer(0, 0xffff));
  },
);

function scanNickname(bytes: Uint8Array, start: number, end: number, lexer: Lexer): string | undefined {
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    const isLetter = (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
    if (!isLetter && (byte < 0x30 || byte > 0x39)) return undefined;
  }
  return end - start <= 19 ? lexer.source.text.slice(start, end) : undefined;
}

/** A relay's nickname: 1 to 19 letters and digits. */
export const nickname: ValueType<string> = withShortcut(
  argumentType<string>({
    expected: "a nickname of 1 to 19 letters and digits",
    parse: (text) => (/^[A-Za-z0-9]{1,19}$/.test(text) ? text : undefined),
    format: (text) => must(text, be.string, "a nickname"),
    sample: (choices) => sampleText(choices, "azAZ09", 1, 19),
  }),
  { span: "argument", scan: scanNickname },
);
