// Takes off compression and envelopes, as recognized from the content.
import { type Compression, detectCompression, hasEnvelope, isTar, NetdocError, unwrapping } from "@onionwire/netdoc";
import { ArchiveError, corrupt, truncated } from "./error.js";
import { bzip2 } from "./formats/bzip2.js";
import { gzip, inflates, zlib } from "./formats/deflate.js";
import { lzma } from "./formats/lzma.js";
import { xz } from "./formats/xz.js";
import { zstd } from "./formats/zstd.js";
import { Input, viewOf } from "./input.js";
import type { Limits } from "./limits.js";

/** Decodes one member, stream or frame, and leaves the rest in the input. */
type Decoder = (input: Input, limits: Limits) => AsyncGenerator<Uint8Array>;

/** Each loads its library when it is first used. */
const DECODERS: Record<Compression, Decoder> = { gzip, zlib, xz, lzma, zstd, bzip2 };
const HEAD_BYTES = 512;
/** Enough for any format's magic number. */
const MAGIC_BYTES = 32;

async function* decompress(first: Compression, input: Input, limits: Limits): AsyncGenerator<Uint8Array> {
  for (let format = first; ;) {
    yield* DECODERS[format](input, limits);
    if (!(await input.skipPadding())) return;
    const head = await input.peek(MAGIC_BYTES);
    const next = detectCompression(head);
    if (!next && head.length < MAGIC_BYTES) input.rethrow();
    // Less than bzip2's magic number, the longest, may be the start of another stream.
    if (!next) throw head.length < 10 ? truncated(format) : corrupt(format, "other data follows its end");
    format = next;
  }
}

async function* unwrap(input: Input): AsyncGenerator<Uint8Array> {
  const output: Uint8Array[] = [];
  const stage = unwrapping({ push: (chunk) => output.push(chunk), end() {} });
  try {
    for (let chunk = await input.read(); chunk.length > 0; chunk = await input.read()) {
      stage.push(chunk);
      yield* output.splice(0);
    }
    stage.end();
    yield* output.splice(0);
  } catch (cause) {
    yield* output;
    if (!(cause instanceof NetdocError)) throw cause;
    throw new ArchiveError(
      cause.code === "Truncated" || cause.code === "LimitExceeded" ? cause.code : "Unreadable",
      cause.message,
      { cause },
    );
  }
}

/** zlib and lzma have next to no magic number, so binary content can start as they do by chance. */
async function isCoincidence(format: Compression, head: Uint8Array): Promise<boolean> {
  if (format === "zlib") return !(await inflates(head));
  if (format !== "lzma") return false;
  if (head.length < 14) return true;
  const size = viewOf(head).getBigInt64(5, true);
  return head[13] !== 0 || size < -1n || size >= 1n << 38n;
}

export function checkDepth(depth: number, { maxDepth }: Limits): void {
  if (depth > maxDepth)
    throw new ArchiveError("LimitExceeded", `archives and compression nest deeper than maxDepth (${maxDepth})`);
}

/** One file, read through its layers. */
export class Layers {
  /** What is inside the layers that have been taken off. */
  input: Input;
  depth: number;
  readonly #outer: Input[] = [];

  constructor(source: AsyncIterator<Uint8Array>, depth: number) {
    this.input = new Input(source);
    this.depth = depth;
  }

  /** Takes off everything but tar. If `mayBeBinary`, content that only resembles compression is left as it is. */
  async peel(limits: Limits, mayBeBinary = false): Promise<"tar" | "content"> {
    for (let unwrapped = false; ;) {
      const head = await this.input.peek(HEAD_BYTES);
      // First, since a tar starts with a file name, which can look like anything.
      if (isTar(head)) return "tar";
      let format = detectCompression(head);
      if (format && mayBeBinary && (await isCoincidence(format, head))) format = undefined;
      if (!format && (unwrapped || !hasEnvelope(head))) return "content";
      checkDepth(++this.depth, limits);
      this.#outer.unshift(this.input);
      this.input = new Input(format ? decompress(format, this.input, limits) : unwrap(this.input));
      unwrapped = !format;
    }
  }

  async close(): Promise<void> {
    for (const input of [this.input, ...this.#outer]) await input.close();
  }
}
