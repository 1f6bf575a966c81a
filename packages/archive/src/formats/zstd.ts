// Drives the libzstd build inside zstddec, whose version is pinned for that: see docs/architecture.md.
import type { ZSTDDecoder } from "zstddec/stream";
import { ArchiveError, corrupt, requireWebAssembly, truncated } from "../error.js";
import { type Input, STEP_BYTES, viewOf } from "../input.js";
import { checkWindow, type Limits } from "../limits.js";

interface Exports {
  memory: WebAssembly.Memory;
  malloc(size: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** The largest window that libzstd takes by default. */
const MAX_WINDOW_BYTES = 128 << 20;
const MAX_HEADER_BYTES = 18;
const BLOCK_BYTES = 1 << 17;
const BLOCK_HEADER_BYTES = 3;
/** The first byte of a frame that is not skippable. */
const FRAME_START = 0x28;
const SINGLE_SEGMENT = 0x20;
/** `ZSTD_ErrorCode`, which functions return negated. None reaches `maxCode`. */
const Failure = { checksum: -22, dictionary: -32, maxCode: -120 };
/** A `ZSTD_inBuffer` or a `ZSTD_outBuffer` is three words: a pointer, a size and a position. */
const BUFFER_STRUCT_BYTES = 12;
const POSITION_OFFSET = 8;

let loading: Promise<Exports> | undefined;

/** The package shows its instance only to the first decoder that is initialized. */
async function capture(Decoder: typeof ZSTDDecoder): Promise<Exports | undefined> {
  let exports: Exports | undefined;
  const decoder = new Decoder();
  const adopt = decoder._init.bind(decoder);
  decoder._init = (source) => {
    // WebAssembly's exports have no types.
    exports = source.instance.exports as unknown as Exports;
    adopt(source);
  };
  await decoder.init();
  return exports;
}

async function load(): Promise<Exports> {
  const exports = await capture((await import("zstddec/stream")).ZSTDDecoder);
  if (exports) return exports;
  // The application uses the package too, so this takes a copy of its own.
  const address = `${import.meta.resolve("zstddec/stream")}?copy`;
  const copy = (await import(address)) as typeof import("zstddec/stream");
  // Nothing else can have initialized the copy.
  return (await capture(copy.ZSTDDecoder))!;
}

/** The bytes of window that a frame's header asks for (RFC 8878 §3.1.1.1). A skippable frame needs none. */
function windowOf(head: Uint8Array): number {
  if (head[0] !== FRAME_START || head.length < 6) return 0;
  const flags = viewOf(head).getUint8(4);
  if (flags & SINGLE_SEGMENT) return contentSizeOf(head, flags);
  const descriptor = viewOf(head).getUint8(5);
  const exponent = descriptor >> 3;
  const mantissa = descriptor & 7;
  return 2 ** (10 + exponent) * (1 + mantissa / 8);
}

/** The size of a frame that is a single segment, whose window is its whole content (§3.1.1.1.4). */
function contentSizeOf(head: Uint8Array, flags: number): number {
  // The flag's values 0 to 3 stand for 0, 1, 2 and 4 bytes.
  const dictionaryIdBytes = (1 << (flags & 3)) >> 1;
  const sizeBytes = 1 << (flags >> 6);
  const start = 5 + dictionaryIdBytes;
  const size = head.subarray(start, start + sizeBytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
  return sizeBytes === 2 ? size + 256 : size;
}

function errorOf(status: number): ArchiveError {
  if (status === Failure.dictionary)
    return new ArchiveError("Unreadable", "the zstd data needs a separate dictionary; unpack it with zstd");
  return corrupt("zstd", status === Failure.checksum ? "its checksum does not match" : "it does not decode");
}

/** A decoder of one frame. It must be closed. */
class FrameDecoder {
  readonly #wasm: Exports;
  readonly #context: number;
  /** The address of the `ZSTD_inBuffer`. The `ZSTD_outBuffer` follows, and then the bytes of both. */
  readonly #structs: number;

  constructor(wasm: Exports) {
    this.#wasm = wasm;
    this.#context = wasm.ZSTD_createDCtx();
    this.#structs = wasm.malloc(2 * BUFFER_STRUCT_BYTES + STEP_BYTES + BLOCK_BYTES);
  }

  /** Decodes the first `used` of at most `STEP_BYTES`. `wanted` is how many it would take next: 0 at the frame's end. */
  step(chunk: Uint8Array): { used: number; output: Uint8Array; wanted: number } {
    const { memory } = this.#wasm;
    const inStruct = this.#structs;
    const outStruct = inStruct + BUFFER_STRUCT_BYTES;
    const inputAt = outStruct + BUFFER_STRUCT_BYTES;
    const outputAt = inputAt + STEP_BYTES;
    new Uint8Array(memory.buffer).set(chunk, inputAt);
    new Uint32Array(memory.buffer, inStruct).set([inputAt, chunk.length, 0, outputAt, BLOCK_BYTES, 0]);
    const result = this.#wasm.ZSTD_decompressStream(this.#context, outStruct, inStruct);
    // Errors are small negative numbers; others are the size of a large skippable frame.
    if (result < 0 && result > Failure.maxCode) throw errorOf(result);
    const after = new DataView(memory.buffer);
    const used = after.getUint32(inStruct + POSITION_OFFSET, true);
    const length = after.getUint32(outStruct + POSITION_OFFSET, true);
    return { used, output: new Uint8Array(memory.buffer, outputAt, length).slice(), wanted: result >>> 0 };
  }

  /** Frees its memory. */
  close(): void {
    this.#wasm.ZSTD_freeDCtx(this.#context);
    this.#wasm.free(this.#structs);
  }
}

/** Decodes one zstd frame. */
export async function* zstd(input: Input, limits: Limits): AsyncGenerator<Uint8Array> {
  checkWindow("zstd", windowOf(await input.peek(MAX_HEADER_BYTES)), limits, MAX_WINDOW_BYTES);
  requireWebAssembly("zstd");
  loading ??= load();
  const decoder = new FrameDecoder(await loading);
  try {
    let wanted = 1;
    while (wanted > 0) {
      // It asks for the next block's header too. Stopping short of that means a bad block loses nothing before it.
      const toBlockEnd = wanted > BLOCK_HEADER_BYTES ? wanted - BLOCK_HEADER_BYTES : wanted;
      const chunk = await input.some(Math.min(toBlockEnd, STEP_BYTES));
      if (chunk.length === 0) throw truncated("zstd");
      const step = decoder.step(chunk);
      input.skip(step.used);
      wanted = step.wanted;
      if (step.output.length > 0) yield step.output;
    }
  } finally {
    decoder.close();
  }
}
