// The part of DER that PKCS#1 keys and the link handshake need. Only the shortest encoding is accepted,
// so that a key has one fingerprint.
import { BytesError, decode, joinBytes, type Reader } from "@onionwire/bytes";
import { CryptoError } from "./error.js";

export const INTEGER = 0x02;
export const BIT_STRING = 0x03;
export const SEQUENCE = 0x30;
const VERSION = 0xa0;

/** Reads an element that must have `tag`. `read` gets its content, and must use all of it. */
export function takeElement<T>(r: Reader, tag: number, read: (content: Reader) => T): T {
  const at = r.cursor();
  const found = r.takeU8();
  if (found !== tag) throw r.invalid(`tag ${tag}`, `tag ${found}`, at);
  const first = r.takeU8();
  const length = takeLength(r, first);
  if (first !== lengthBytes(length)[0]) throw r.invalid("a length in its shortest form", "another", at);
  return r.readNested(length, read);
}

/** A first byte of 0x81 or 0x82 says that the length is in the next one or two. */
function takeLength(r: Reader, first: number): number {
  if (first === 0x81) return r.takeU8();
  return first === 0x82 ? r.takeU16() : first;
}

function lengthBytes(length: number): number[] {
  if (length < 0x80) return [length];
  return length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
}

function takeMagnitude(r: Reader): Uint8Array {
  const at = r.cursor();
  const first = r.peek(1)[0]!;
  const bytes = r.takeRest();
  if (first >= 0x80 || (first === 0 && bytes.length > 1 && bytes[1]! < 0x80))
    throw r.invalid("a non-negative integer in its shortest form", "another", at);
  return first === 0 ? bytes.subarray(1) : bytes;
}

/** An integer of 0 or more, as a big-endian view without leading zeros. */
export function takeInteger(r: Reader): Uint8Array {
  return takeElement(r, INTEGER, takeMagnitude);
}

/** Reads all of `der`. Throws `InvalidEncoding`, saying that it is not `what`. */
export function decodeDer<T>(der: Uint8Array, what: string, takeFrom: (r: Reader) => T): T {
  try {
    return decode({ takeFrom }, der);
  } catch (error) {
    throw error instanceof BytesError ? new CryptoError("InvalidEncoding", `not ${what}: ${error.message}`) : error;
  }
}

/** The bytes of an X.509 certificate's subject key (RFC 5280 §4.1). Nothing else in it is interpreted. */
export function subjectKeyOf(certificate: Uint8Array): Uint8Array {
  const rest = (r: Reader): Uint8Array => r.takeRest();
  const within =
    (read: (r: Reader) => Uint8Array) =>
    (r: Reader): Uint8Array =>
      takeElement(r, SEQUENCE, (content) => {
        const found = read(content);
        content.takeRest();
        return found;
      });
  const keyInfo = within((r) => {
    takeElement(r, SEQUENCE, rest); // The algorithm.
    // A bit string starts with the number of its unused bits.
    return takeElement(r, BIT_STRING, rest).subarray(1);
  });
  const toBeSigned = within((r) => {
    if (r.peek(1)[0] === VERSION) takeElement(r, VERSION, rest);
    // The serial number, then the algorithm, issuer, validity and subject.
    for (const tag of [INTEGER, SEQUENCE, SEQUENCE, SEQUENCE, SEQUENCE]) takeElement(r, tag, rest);
    return keyInfo(r);
  });
  return decodeDer(certificate, "an X.509 certificate", within(toBeSigned));
}

/** An element of less than 64 KiB whose content is the parts. */
export function derElement(tag: number, ...parts: Uint8Array[]): Uint8Array {
  const content = joinBytes(parts);
  return joinBytes([Uint8Array.of(tag, ...lengthBytes(content.length)), content]);
}

/** A SEQUENCE of integers, which are given big-endian without leading zeros. */
export function encodeIntegers(integers: readonly Uint8Array[]): Uint8Array {
  return derElement(SEQUENCE, ...integers.map(encodeInteger));
}

function encodeInteger(magnitude: Uint8Array): Uint8Array {
  // Zero takes one byte, and a high first bit would be read as a minus sign.
  const needsZero = magnitude.length === 0 || magnitude[0]! >= 0x80;
  return derElement(INTEGER, new Uint8Array(needsZero ? 1 : 0), magnitude);
}
