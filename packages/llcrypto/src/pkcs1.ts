// How RSA keys are stored: the structures of PKCS#1 (RFC 8017 §A.1), in DER and in PEM.
import { be, fromBase64, type Reader, toBase64 } from "@onionwire/bytes";
import { decodeDer, encodeIntegers, SEQUENCE, takeElement, takeInteger } from "./der.js";
import { CryptoError, must } from "./error.js";
import type { RsaSecretNumbers } from "./platform/types.js";

/** The numbers of a public key, big-endian and without leading zeros. */
export interface RsaPublicNumbers {
  readonly modulus: Uint8Array;
  readonly exponent: Uint8Array;
}

/** Reads an RSAPublicKey. The numbers are views of the input, and may not make a usable key. */
export function takePublicNumbers(r: Reader): RsaPublicNumbers {
  return takeElement(r, SEQUENCE, (content) => ({ modulus: takeInteger(content), exponent: takeInteger(content) }));
}

/** {@link takePublicNumbers}, of all the bytes. Throws `InvalidEncoding`. */
export function decodePublicNumbers(der: Uint8Array): RsaPublicNumbers {
  return decodeDer(der, "a PKCS#1 RSA public key", takePublicNumbers);
}

/** The numbers of an RSAPrivateKey, each as `numberOf` gives it. It is asked for them in their order on the wire. */
function secretNumbersBy(numberOf: (name: keyof RsaSecretNumbers) => Uint8Array): RsaSecretNumbers {
  return {
    n: numberOf("n"),
    e: numberOf("e"),
    d: numberOf("d"),
    p: numberOf("p"),
    q: numberOf("q"),
    dp: numberOf("dp"),
    dq: numberOf("dq"),
    qi: numberOf("qi"),
  };
}

/** The numbers of an RSAPrivateKey, as views of it. Throws `InvalidEncoding`. */
export function decodeSecretNumbers(der: Uint8Array): RsaSecretNumbers {
  function takeContent(content: Reader): RsaSecretNumbers {
    takeInteger(content); // The version.
    return secretNumbersBy(() => takeInteger(content));
  }
  return decodeDer(der, "a PKCS#1 RSA private key", (r) => takeElement(r, SEQUENCE, takeContent));
}

/** The RSAPrivateKey for a private key that WebCrypto has exported, which has all of the numbers. */
export function secretDerOfJwk(jwk: JsonWebKey): Uint8Array {
  const numbers = secretNumbersBy((name) => {
    const bytes = fromBase64(jwk[name]!.replaceAll("-", "+").replaceAll("_", "/"));
    return bytes.subarray(bytes.findIndex((byte) => byte > 0));
  });
  const version = new Uint8Array(0);
  return encodeIntegers([version, ...Object.values(numbers)]);
}

/** A PEM block, with its last newline. */
export function toPem(label: string, der: Uint8Array): string {
  const lines = toBase64(der, { padded: true }).replace(/.{1,64}/g, "$&\n");
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

/** The content of the first block with this label. Throws `InvalidEncoding`. */
export function fromPem(label: string, pem: string): Uint8Array {
  const block = new RegExp(`-----BEGIN ${label}-----([^-]*)-----END ${label}-----`);
  const body = block.exec(must(pem, be.string, "pem"))?.[1];
  try {
    if (body !== undefined) return fromBase64(body.replace(/\s/g, ""));
  } catch {
    // Reported below.
  }
  throw new CryptoError("InvalidEncoding", `expected an unencrypted PEM block labelled ${label}`);
}
