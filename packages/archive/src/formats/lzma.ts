// The .lzma container. Steps the decoder inside lzma1, whose version is pinned for that: see docs/architecture.md.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { detectCompression } from "@onionwire/netdoc";
import { ArchiveError, corrupt, truncated } from "../error.js";
import { type Input, STEP_BYTES, viewOf } from "../input.js";
import { checkWindow, type Limits } from "../limits.js";

interface Decoder {
  nowPos64: bigint;
  initDecompression(
    input: { readByte(): number },
    output: { writeBytes(bytes: Uint8Array, start: number, length: number): void },
  ): void;
  /** Decodes one literal or match. Returns 1 at the end marker and -1 for bad data. */
  codeOneChunk(): number;
  flush(): void;
}

const HEADER_BYTES = 13;
/** More than the header or any one symbol takes. */
const MARGIN_BYTES = 64;
let loading: ReturnType<typeof load> | undefined;

async function load(): Promise<{ Decoder: new () => Decoder }> {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve("lzma1"));
  return (await import(new URL("decoder.js", entry).href)) as { Decoder: new () => Decoder };
}

function loadOnce(): ReturnType<typeof load> {
  loading ??= load();
  return loading;
}

/** Decodes one lzma stream. */
export async function* lzma(input: Input, limits: Limits): AsyncGenerator<Uint8Array> {
  const { Decoder } = await loadOnce();
  let bytes = await input.peek(MARGIN_BYTES);
  let at = 0;
  const readByte = (): number => {
    if (at < bytes.length) return bytes[at++]!;
    input.rethrow();
    throw truncated("lzma");
  };
  if (bytes.length < HEADER_BYTES) {
    input.rethrow();
    throw truncated("lzma");
  }
  checkWindow("lzma", viewOf(bytes).getUint32(1, true), limits, 2 ** 31 - 1);
  // All ones, which is never reached, means that an end marker ends the stream.
  const size = viewOf(bytes).getBigUint64(5, true);
  const output: Uint8Array[] = [];
  const decoder: Decoder = new Decoder();
  decoder.initDecompression(
    { readByte },
    { writeBytes: (window, start, length) => output.push(window.slice(start, start + length)) },
  );
  let status = 0;
  let failure: ArchiveError | undefined;
  const refill = async (): Promise<void> => {
    input.skip(at);
    at = 0;
    bytes = await input.peek(2 * MARGIN_BYTES);
  };
  while (status === 0 && decoder.nowPos64 < size) {
    await refill();
    const safe = bytes.length < 2 * MARGIN_BYTES ? Infinity : bytes.length - MARGIN_BYTES;
    const step = decoder.nowPos64 + BigInt(STEP_BYTES);
    const stop = step < size ? step : size;
    try {
      while (status === 0 && at < safe && decoder.nowPos64 < stop) status = decoder.codeOneChunk();
    } catch (error) {
      if (!(error instanceof ArchiveError)) throw error;
      failure = error;
    }
    decoder.flush();
    yield* output.splice(0);
    if (failure) throw failure;
  }
  if (status < 0) throw corrupt("lzma", "it does not decode");
  if (size !== 2n ** 64n - 1n && decoder.nowPos64 !== size) throw corrupt("lzma", "its length is not as declared");
  await refill();
  // A stream of declared size may have an end marker too.
  if (status === 0 && bytes.some(Boolean) && !detectCompression(bytes) && decoder.codeOneChunk() !== 1)
    throw corrupt("lzma", "its length is not as declared");
  input.skip(at);
}
