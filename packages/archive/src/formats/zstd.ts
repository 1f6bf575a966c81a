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

const MAX_HEADER_BYTES = 18;
const BLOCK_BYTES = 1 << 17;
/** `ZSTD_ErrorCode`, which functions return negated. */
const Failure = { checksum: -22, dictionary: -32 };
let loading: Promise<Exports> | undefined;

/** The package shows its instance only to the first decoder that is initialized. */
async function capture(Decoder: typeof ZSTDDecoder): Promise<Exports | undefined> {
  let exports: Exports | undefined;
  const decoder = new Decoder();
  const adopt = decoder._init.bind(decoder);
  decoder._init = (source) => {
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
  const copy = (await import(`${import.meta.resolve("zstddec/stream")}?copy`)) as { ZSTDDecoder: typeof ZSTDDecoder };
  return (await capture(copy.ZSTDDecoder))!;
}

/** RFC 8878 §3.1.1.1. A skippable frame needs no window. */
function windowOf(head: Uint8Array): number {
  if (head[0] !== 0x28 || head.length < 6) return 0;
  const flags = head[4]!;
  if (!(flags & 0x20)) return 2 ** (10 + (head[5]! >> 3)) * (1 + (head[5]! & 7) / 8);
  const start = 5 + [0, 1, 2, 4][flags & 3]!;
  const contentSize = head.subarray(start, start + (1 << (flags >> 6)));
  return contentSize.reduceRight((sum, byte) => sum * 256 + byte, 0) + (flags >> 6 === 1 ? 256 : 0);
}

function errorOf(status: number): ArchiveError {
  if (status === Failure.dictionary)
    return new ArchiveError("Unreadable", "the zstd data needs a separate dictionary; unpack it with zstd");
  return corrupt("zstd", status === Failure.checksum ? "its checksum does not match" : "it does not decode");
}

/** Decodes one zstd frame. */
export async function* zstd(input: Input, limits: Limits): AsyncGenerator<Uint8Array> {
  checkWindow("zstd", windowOf(await input.peek(MAX_HEADER_BYTES)), limits, 128 << 20);
  requireWebAssembly("zstd");
  loading ??= load();
  const wasm = await loading;
  const context = wasm.ZSTD_createDCtx();
  // A ZSTD_inBuffer and a ZSTD_outBuffer, each a pointer, a size and a position; then the bytes of both.
  const buffers = wasm.malloc(24 + STEP_BYTES + BLOCK_BYTES);
  const inputAt = buffers + 24;
  const outputAt = inputAt + STEP_BYTES;
  try {
    // Taking no more than the decoder asks for stops it at each block, so a bad block loses nothing before it.
    for (let wanted = 1; wanted > 0;) {
      const chunk = await input.some(Math.min(wanted > 3 ? wanted - 3 : wanted, STEP_BYTES));
      if (chunk.length === 0) throw truncated("zstd");
      new Uint8Array(wasm.memory.buffer).set(chunk, inputAt);
      new Uint32Array(wasm.memory.buffer, buffers).set([inputAt, chunk.length, 0, outputAt, BLOCK_BYTES, 0]);
      wanted = wasm.ZSTD_decompressStream(context, buffers + 12, buffers);
      // Errors are small negative numbers; others are the size of a large skippable frame.
      if (wanted < 0 && wanted > -120) throw errorOf(wanted);
      wanted >>>= 0;
      const after = viewOf(new Uint8Array(wasm.memory.buffer, buffers, 24));
      input.skip(after.getUint32(8, true));
      const length = after.getUint32(20, true);
      if (length > 0) yield new Uint8Array(wasm.memory.buffer, outputAt, length).slice();
    }
  } finally {
    wasm.ZSTD_freeDCtx(context);
    wasm.free(buffers);
  }
}
