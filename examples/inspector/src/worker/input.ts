// From a file to its content, and what kind of content that is.
import { captureBytes, CellError } from "onionwire/cell";
import { readNetdocs } from "onionwire/netdoc";
import { messageOf } from "../format.js";
import { LIMITS } from "../model.js";

const UNSUPPORTED = [
  [/^\xfd7zXZ\0/, "compressed with xz"],
  [/^\x28\xb5\x2f\xfd/, "compressed with zstd"],
  [/^\x5d\0\0[^]{2}\xff{8}/, "compressed with LZMA"],
  [/^BZh[1-9]1AY&SY/, "compressed with bzip2"],
  [/^PK\x03\x04/, "a zip archive"],
  [/^[^]{257}ustar/, "a tar archive"],
] as const;

const headOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, 512));

function compressionOf(magic: string): "gzip" | "deflate" | undefined {
  if (magic === "\x1f\x8b\x08") return "gzip";
  return /^x[\x01\x5e\x9c\xda]/.test(magic) ? "deflate" : undefined;
}

/** A file's bytes, out of any gzip or zlib wrapping. Files that share a budget share the size limit. */
export async function contentOf(file: File, budget = { used: 0 }): Promise<Uint8Array> {
  const magic = headOf(new Uint8Array(await file.slice(0, 3).arrayBuffer()));
  const format = compressionOf(magic);
  const reader = (format ? file.stream().pipeThrough(new DecompressionStream(format)) : file.stream()).getReader();
  const chunks: Uint8Array[] = [];
  const before = budget.used;
  for (;;) {
    const { value } = await reader.read().catch((cause: unknown) => {
      const what = format ? `its ${format === "gzip" ? "gzip" : "zlib"} stream is damaged` : "it could not be read";
      throw new Error(`${file.name}: ${what}: ${messageOf(cause)}`, { cause });
    });
    if (!value) break;
    budget.used += value.length;
    if (budget.used > LIMITS.inputBytes) {
      await reader.cancel();
      throw new Error(`${file.name}: the input is over ${LIMITS.inputBytes / 2 ** 20} MiB; use the onionwire command`);
    }
    chunks.push(value);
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

/** Whether this is cells rather than documents. Text that is neither is left to the document reader to explain. */
export async function isCapture(bytes: Uint8Array): Promise<boolean> {
  // VERSIONS and hex dumps start with zeros. A line of them would otherwise pass for a bandwidth file's timestamp.
  if (/^(?:\0\0[^\xfe]|\s*(?:0x|\\x)?00)/.test(headOf(bytes))) return true;
  for await (const result of readNetdocs(bytes.subarray(0, 65_536))) {
    if (result.type === "error" && result.error.code === "NotADocument") continue;
    // Hex that happens to have no letters can look like that timestamp too.
    if (result.type !== "error" || !/^\d+\s*\n[\da-f\s]*$/i.test(headOf(bytes))) return false;
  }
  try {
    return captureBytes(bytes).length > 0;
  } catch (error) {
    if (!(error instanceof CellError)) throw error;
    return /^\s*(?:(?:0x|\\x)?[\da-f]{2}[\s:,]*){4}/i.test(headOf(bytes));
  }
}
