// Turns text as it was saved into the bytes that were signed, and names what is not a document at all.
import { latin1Text, utf8Bytes } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import { startsWith } from "../schema/keywords.js";
import { startsWithBom } from "../schema/prepare.js";
import { unwrapping } from "./envelope.js";
import { skipping, sniffing, type Stage } from "./stage.js";

/** A compression format, as recognized from a file's first bytes. */
export type Compression = "gzip" | "zlib" | "xz" | "lzma" | "zstd" | "bzip2";

/** RFC 1950 has no magic number, only a checksum, which a text that starts with "x^" also meets. */
function isZlib(head: Uint8Array): boolean {
  const [method, flags] = head;
  if (method === undefined || flags === undefined) return false;
  const isDeflate = (method & 0x8f) === 0x08;
  const hasChecksum = ((method << 8) | flags) % 31 === 0;
  const needsDictionary = (flags & 0x20) !== 0;
  return isDeflate && hasChecksum && !needsDictionary && /[^\t\n\r -~]/.test(latin1Text(head.subarray(1, 32)));
}

/** The format that a file's first bytes announce, if any. The first 32 are enough. */
export function detectCompression(head: Uint8Array): Compression | undefined {
  if (startsWith(head, 0, "\x1f\x8b")) return "gzip";
  if (startsWith(head, 0, "\xfd7zXZ\0")) return "xz";
  const isSkippableFrame = startsWith(head, 1, "\x2a\x4d\x18") && head[0]! >> 4 === 5;
  if (startsWith(head, 0, "\x28\xb5\x2f\xfd") || isSkippableFrame) return "zstd";
  if (/^BZh[1-9](?:1AY&SY|\x17rE8P)/.test(latin1Text(head.subarray(0, 10)))) return "bzip2";
  if (startsWith(head, 0, "\x5d\0\0")) return "lzma";
  return isZlib(head) ? "zlib" : undefined;
}

/** Whether a file is a POSIX or GNU tar archive. It takes the first 262 bytes to tell. */
export const isTar = (head: Uint8Array): boolean => startsWith(head, 257, "ustar");

/** What the input is, if it is recognizably something other than a document. */
export function describeForeign(bytes: Uint8Array): string | undefined {
  if (isTar(bytes)) return "this is a tar archive; read it with onionwire/archive";
  const compression = detectCompression(bytes);
  if (compression) return `this is ${compression}-compressed; read it with onionwire/archive`;
  const text = latin1Text(bytes.subarray(0, 2048));
  if (/^\s*<(?:!doctype|html|head|body|\?xml|h1|title|!--)/i.test(text)) {
    const title = /<title>([ -;=-~]{1,80})</i.exec(text)?.[1];
    return `this is an HTML page${title ? ` ("${title}")` : ""}, not a Tor document; the download probably failed`;
  }
  if (text.startsWith('{"format":"onionwire-trace"')) return "this is a trace; read it with onionwire cells";
  if (/^\s*[[{]\s*["{[]/.test(text)) return "this is JSON, not a Tor document";
  if (text.startsWith("PK\x03\x04")) return "this is a zip archive; unpack it first";
  return text.includes("\0") ? "this is binary data, not a Tor document" : undefined;
}

function fromUtf16(encoding: string, next: Stage): Stage {
  const decoder = new TextDecoder(encoding);
  return {
    push: (chunk) => next.push(utf8Bytes(decoder.decode(chunk, { stream: true }))),
    end() {
      next.push(utf8Bytes(decoder.decode()));
      next.end();
    },
  };
}

/** The stage that turns text with these first four bytes into UTF-8. Without a byte-order mark, UTF-16 shows by its NULs. */
function decoderFor(head: Uint8Array, next: Stage): Stage {
  const [a, b, c, d] = head;
  if (startsWithBom(head, 0)) return skipping(3, next);
  if (startsWith(head, 0, "\xff\xfe\0\0") || startsWith(head, 0, "\0\0\xfe\xff"))
    throw new NetdocError("NotADocument", "this is UTF-32 text; save it as UTF-8");
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return fromUtf16("utf-16le", next);
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return fromUtf16("utf-16be", next);
  return next;
}

function toUtf8(next: Stage): Stage {
  return sniffing(
    (head) => head.length >= 4,
    (head) => decoderFor(head, next),
  );
}

/** The one place where input is cleaned. Line ends are dealt with later, for each document. */
export function cleaning(next: Stage): Stage {
  return toUtf8(unwrapping(toUtf8(next)));
}
