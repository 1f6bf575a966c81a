// Reads back what public values print as.
import { be, fromBase64, fromHex, quoteUnlessSecret } from "@onionwire/bytes";
import { CryptoError, must } from "./error.js";

/** Decodes trimmed text to one of `lengths` bytes, or throws `InvalidEncoding`, naming what was `expected`. */
export function parseText(
  text: string,
  expected: string,
  lengths: readonly number[],
  decode: (text: string) => Uint8Array,
): Uint8Array {
  must(text, be.string, "text");
  try {
    const bytes = decode(text.trim());
    if (lengths.includes(bytes.length)) return bytes;
  } catch {
    // Reported below, with what the caller should have given.
  }
  throw new CryptoError("InvalidEncoding", `expected ${expected}, found ${quoteUnlessSecret(text)}`);
}

/** So many bytes, in hex or in base64. Their lengths tell them apart. */
export function parseBytes(text: string, length: number): Uint8Array {
  const decode = (given: string): Uint8Array =>
    given.length === 2 * length ? fromHex(given) : fromBase64(given.replace(/^ed25519:/, ""));
  return parseText(text, `${length} bytes in base64 or hex`, [length], decode);
}
