// Takes off compression and envelopes, as recognized from the content.
import { type Compression, detectCompression, hasEnvelope, isTar, NetdocError, unwrapping } from "@onionwire/netdoc";
import { ArchiveError, corrupt, truncated } from "./error.js";
import { bzip2 } from "./formats/bzip2.js";
import { gzip, inflates, zlib } from "./formats/deflate.js";
import { lzma } from "./formats/lzma.js";
import { xz } from "./formats/xz.js";
import { zstd } from "./formats/zstd.js";
import { Input, viewOf } from "./input.js";
import { checkDepth, type Limits } from "./limits.js";

/** Decodes one member, stream or frame, and leaves the rest in the input. */
type Decoder = (input: Input, limits: Limits) => AsyncGenerator<Uint8Array>;

/** Each loads its library when it is first used. */
const DECODERS: Record<Compression, Decoder> = { gzip, zlib, xz, lzma, zstd, bzip2 };
/** Enough to tell a tar by: its first block. */
const HEAD_BYTES = 512;
/** Enough for any format's magic number. */
const MAGIC_BYTES = 32;

/** bzip2's magic number, the longest. Fewer bytes than this may be the start of another stream. */
const MIN_FOREIGN_BYTES = 10;

/** Decodes one stream after another, of any formats, to the end of the input. */
async function* decompress(first: Compression, input: Input, limits: Limits): AsyncGenerator<Uint8Array> {
  let format = first;
  for (;;) {
    yield* DECODERS[format](input, limits);
    if (!(await input.skipPadding())) return;
    const head = await input.peek(MAGIC_BYTES);
    const next = detectCompression(head);
    if (!next) {
      if (head.length < MAGIC_BYTES) input.rethrow();
      throw head.length < MIN_FOREIGN_BYTES ? truncated(format) : corrupt(format, "other data follows its end");
    }
    format = next;
  }
}

/** Takes the body out of a saved HTTP response or control reply. */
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
    const code = cause.code === "Truncated" || cause.code === "LimitExceeded" ? cause.code : "Unreadable";
    throw new ArchiveError(code, cause.message, { cause });
  }
}

/** zlib and lzma have next to no magic number, so binary content can start as they do by chance. */
async function isCoincidence(format: Compression, head: Uint8Array): Promise<boolean> {
  if (format === "zlib") return !(await inflates(head));
  return format === "lzma" && !isLikelyLzma(head);
}

/** Whether the size in an lzma header is unknown (-1) or under 256 GiB, and the data starts with its zero. */
function isLikelyLzma(head: Uint8Array): boolean {
  if (head[13] !== 0) return false;
  const size = viewOf(head).getBigInt64(5, true);
  return size >= -1n && size < 1n << 38n;
}

/** One file, read through its layers. */
export class Layers {
  /** What is inside the layers that have been taken off. */
  input: Input;
  /** How many layers lie around {@link input}, with those of any archive that the file is in. */
  depth: number;
  readonly #outer: Input[] = [];

  constructor(source: AsyncIterator<Uint8Array>, depth: number) {
    this.input = new Input(source);
    this.depth = depth;
  }

  /** Takes off everything but tar. If `mayBeBinary`, content that only resembles compression is left as it is. */
  async peel(limits: Limits, mayBeBinary = false): Promise<"tar" | "content"> {
    // An envelope is not looked for straight inside another.
    let unwrapped = false;
    for (;;) {
      const head = await this.input.peek(HEAD_BYTES);
      // First, since a tar starts with a file name, which can look like anything.
      if (isTar(head)) return "tar";
      let format = detectCompression(head);
      if (format && mayBeBinary && (await isCoincidence(format, head))) format = undefined;
      if (!format && (unwrapped || !hasEnvelope(head))) return "content";
      this.depth++;
      checkDepth(this.depth, limits);
      this.#outer.unshift(this.input);
      this.input = new Input(format ? decompress(format, this.input, limits) : unwrap(this.input));
      unwrapped = !format;
    }
  }

  /** Closes every layer, from the inside out, and so the file. */
  async close(): Promise<void> {
    for (const input of [this.input, ...this.#outer]) await input.close();
  }
}
