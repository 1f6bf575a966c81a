// The .lzma container. Steps the decoder inside lzma1, whose version is pinned for that: see docs/architecture.md.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { detectCompression } from "@onionwire/netdoc";
import { ArchiveError, corrupt } from "../error.js";
import { type Input, STEP_BYTES, viewOf } from "../input.js";
import { checkWindow, type Limits } from "../limits.js";

/** The largest dictionary that the library takes. */
const MAX_DICTIONARY_BYTES = 2 ** 31 - 1;
/** A byte of properties, the dictionary's size in four bytes, and the content's in eight. */
const HEADER_BYTES = 13;
/** More than the header or any one symbol takes. */
const MARGIN_BYTES = 64;
/** As the content's size, it means that an end marker ends the stream. */
const UNKNOWN_SIZE = 2n ** 64n - 1n;
/** What `codeOneChunk` returns. */
const Status = { bad: -1, ok: 0, endMarker: 1 };

interface Decoder {
  /** How many bytes have been decoded. */
  nowPos64: bigint;
  initDecompression(
    input: { readByte(): number },
    output: { writeBytes(bytes: Uint8Array, start: number, length: number): void },
  ): void;
  /** Decodes one literal or match, and returns a {@link Status}. */
  codeOneChunk(): number;
  flush(): void;
}

interface Library {
  Decoder: new () => Decoder;
}

let loading: Promise<Library> | undefined;

async function load(): Promise<Library> {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve("lzma1"));
  // The package does not export this module, so it has no types.
  return (await import(new URL("decoder.js", entry).href)) as Library;
}

/** Bytes that were peeked from the input. The decoder reads one at a time, and cannot wait for more. */
class Lookahead {
  bytes: Uint8Array = new Uint8Array(0);
  /** How many of them the decoder has read. */
  used = 0;
  readonly #input: Input;

  constructor(input: Input) {
    this.#input = input;
  }

  /** Consumes what has been read, and peeks further. */
  async refill(): Promise<void> {
    this.#input.skip(this.used);
    this.used = 0;
    this.bytes = await this.#input.peek(2 * MARGIN_BYTES);
  }

  /** How far decoding may go before a symbol could reach past these bytes. At the input's end, no more would come. */
  get safeEnd(): number {
    return this.bytes.length < 2 * MARGIN_BYTES ? Infinity : this.bytes.length - MARGIN_BYTES;
  }

  /** The next byte. */
  readByte(): number {
    const byte = this.bytes[this.used];
    if (byte === undefined) throw this.#input.cutShort("lzma");
    this.used++;
    return byte;
  }
}

/** Decodes a step's worth of content, or less if the bytes run low or the content ends, and returns the status. */
function decodeStep(decoder: Decoder, source: Lookahead, size: bigint): number {
  const { safeEnd } = source;
  const stepEnd = decoder.nowPos64 + BigInt(STEP_BYTES);
  const stop = stepEnd < size ? stepEnd : size;
  let status = Status.ok;
  while (status === Status.ok && source.used < safeEnd && decoder.nowPos64 < stop) status = decoder.codeOneChunk();
  return status;
}

/** Decodes one lzma stream. */
export async function* lzma(input: Input, limits: Limits): AsyncGenerator<Uint8Array> {
  loading ??= load();
  const { Decoder } = await loading;
  const source = new Lookahead(input);
  await source.refill();
  if (source.bytes.length < HEADER_BYTES) throw input.cutShort("lzma");
  const header = viewOf(source.bytes);
  checkWindow("lzma", header.getUint32(1, true), limits, MAX_DICTIONARY_BYTES);
  const size = header.getBigUint64(5, true);

  const output: Uint8Array[] = [];
  const decoder = new Decoder();
  decoder.initDecompression(source, {
    writeBytes: (window, start, length) => output.push(window.slice(start, start + length)),
  });
  let status = Status.ok;
  while (status === Status.ok && decoder.nowPos64 < size) {
    await source.refill();
    let failure: ArchiveError | undefined;
    try {
      status = decodeStep(decoder, source, size);
    } catch (error) {
      if (!(error instanceof ArchiveError)) throw error;
      failure = error;
    }
    // What was decoded before a failure is given first.
    decoder.flush();
    yield* output.splice(0);
    if (failure) throw failure;
  }

  if (status === Status.bad) throw corrupt("lzma", "it does not decode");
  if (size !== UNKNOWN_SIZE && decoder.nowPos64 !== size) throw corrupt("lzma", "its length is not as declared");
  await source.refill();
  // A stream of declared size may have an end marker too. What follows it is that, unless it is padding or a stream.
  const goesOn = status === Status.ok && source.bytes.some(Boolean) && !detectCompression(source.bytes);
  if (goesOn && decoder.codeOneChunk() !== Status.endMarker) throw corrupt("lzma", "its length is not as declared");
  input.skip(source.used);
}
