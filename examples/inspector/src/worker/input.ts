// From a file to its content, and what kind of content that is.
import { Capture, CellError, isTrace } from "onionwire/cell";
import { readNetdocs } from "onionwire/netdoc";
import { messageOf } from "../format.js";
import { LIMITS } from "../model.js";

const HEAD_BYTES = 512;
/** How much is tried as documents, to tell them from cells. */
const SNIFFED_BYTES = 65_536;
/** VERSIONS and hex dumps start with zeros. UTF-32 text does too, and then has its byte-order mark. */
const LEADING_ZEROS = /^(?:\0\0[^\xfe]|\s*(?:0x|\\x)?00)/;
const DIGITS_THEN_HEX = /^\d+\s*\n[\da-f\s]*$/i;
const FOUR_HEX_BYTES = /^\s*(?:(?:0x|\\x)?[\da-f]{2}[\s:,]*){4}/i;

/** What only the command can unpack, by how it starts. */
const UNSUPPORTED = [
  [/^\xfd7zXZ\0/, "compressed with xz"],
  [/^\x28\xb5\x2f\xfd/, "compressed with zstd"],
  [/^\x5d\0\0[^]{2}\xff{8}/, "compressed with LZMA"],
  [/^BZh[1-9]1AY&SY/, "compressed with bzip2"],
  [/^PK\x03\x04/, "a zip archive"],
  [/^[^]{257}ustar/, "a tar archive"],
] as const;
const DAMAGED = { gzip: "its gzip stream is damaged", deflate: "its zlib stream is damaged" };

/** The first bytes, as one character each. */
const headOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));

function compressionOf(magic: string): "gzip" | "deflate" | undefined {
  if (magic === "\x1f\x8b\x08") return "gzip";
  return /^x[\x01\x5e\x9c\xda]/.test(magic) ? "deflate" : undefined;
}

/** Yields a file's bytes as they come out of any gzip or zlib wrapping. */
async function* chunksOf(file: File): AsyncGenerator<Uint8Array> {
  const magic = headOf(new Uint8Array(await file.slice(0, 3).arrayBuffer()));
  const format = compressionOf(magic);
  const stream = format ? file.stream().pipeThrough(new DecompressionStream(format)) : file.stream();
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch (cause) {
    const what = format ? DAMAGED[format] : "it could not be read";
    throw new Error(`${file.name}: ${what}: ${messageOf(cause)}`, { cause });
  } finally {
    // It rejects if the stream has failed, which has been reported.
    await reader.cancel().catch(() => {});
  }
}

/** A file's bytes, out of any gzip or zlib wrapping. Files that share a budget share the size limit. */
export async function contentOf(file: File, budget = { used: 0 }): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const before = budget.used;
  for await (const chunk of chunksOf(file)) {
    budget.used += chunk.length;
    if (budget.used > LIMITS.inputBytes)
      throw new Error(`${file.name}: the input is over ${LIMITS.inputBytes / 2 ** 20} MiB; use the onionwire command`);
    chunks.push(chunk);
  }
  const bytes = new Uint8Array(budget.used - before);
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(headOf(bytes)));
  if (unsupported) throw new Error(`${file.name} is ${unsupported[1]}; unpack it first, or use the onionwire command`);
  return bytes;
}

/** The content in UTF-8, if it is a trace. PowerShell's `>` saves one as UTF-16. */
export function traceIn(content: Uint8Array): Uint8Array | undefined {
  if (isTrace(content)) return content;
  const head = content.subarray(0, HEAD_BYTES);
  const decoder = ["utf-16le", "utf-16be"]
    .map((encoding) => new TextDecoder(encoding))
    .find((each) => isTrace(each.decode(head)));
  return decoder && new TextEncoder().encode(decoder.decode(content));
}

/** Whether this is cells rather than documents. Text that is neither is left to the document reader to explain. */
export async function isCapture(bytes: Uint8Array): Promise<boolean> {
  const head = headOf(bytes);
  // A line of zeros would otherwise pass for a bandwidth file's timestamp.
  if (LEADING_ZEROS.test(head)) return true;
  for await (const result of readNetdocs(bytes.subarray(0, SNIFFED_BYTES))) {
    if (result.type === "error" && result.error.code === "NotADocument") continue;
    // Hex that happens to have no letters can look like that timestamp too.
    if (result.type !== "error" || !DIGITS_THEN_HEX.test(head)) return false;
  }
  try {
    return Capture.from(bytes).directions.some(({ length }) => length > 0);
  } catch (error) {
    if (!(error instanceof CellError)) throw error;
    // What starts as hex and goes wrong later is best explained as a capture.
    return FOUR_HEX_BYTES.test(head);
  }
}
