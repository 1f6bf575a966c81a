// The library is fed one block at a time while it looks for a header. Given more, it would read ahead, and an error
// would discard the members that it had queued.
import type { ParsedTarEntry } from "modern-tar";
import { type ArchiveError, corrupt, truncated } from "../error.js";
import { type Input, STEP_BYTES } from "../input.js";

const BLOCK_BYTES = 512;
/** How many blocks of zeros end an archive. */
const END_BLOCKS = 2;

/** A regular file in an archive. Its content can be read until the next member is asked for. */
export interface Member {
  name: string;
  content: AsyncIterator<Uint8Array>;
}

/** The two ends of the library's decoder. It must be given every byte, to keep its place. */
interface Decoder {
  readonly reader: ReadableStreamDefaultReader<ParsedTarEntry>;
  readonly writer: WritableStreamDefaultWriter<Uint8Array>;
}

/** A sentence of the library's, as a clause of ours. */
const asClause = (sentence: string): string =>
  sentence.replace(/^./, (first) => first.toLowerCase()).replace(/\.$/, "");

/** Consumes blocks up to the end of the next entry's header. Nothing, at the end of the archive. */
async function nextEntry(input: Input, { reader, writer }: Decoder): Promise<ParsedTarEntry | undefined> {
  const found: { entry?: ParsedTarEntry } = {};
  reader.read().then(
    ({ value }) => {
      found.entry = value;
    },
    // An error also rejects the write that caused it.
    () => {},
  );
  let zeroBlocks = 0;
  while (!found.entry && zeroBlocks < END_BLOCKS) {
    const block = await input.take(BLOCK_BYTES);
    if (!block) throw truncated("tar");
    zeroBlocks = block.some(Boolean) ? 0 : zeroBlocks + 1;
    await writer.write(block).catch((cause: Error) => {
      throw corrupt("tar", asClause(cause.message), cause);
    });
  }
  return found.entry;
}

/** The next `size` bytes, which are an entry's content. */
function contentOf(size: number, input: Input, { writer }: Decoder): AsyncIterator<Uint8Array, undefined> {
  let left = size;
  // The same error for the member and the archive, so that it is reported once.
  let cutShort: ArchiveError | undefined;
  return {
    async next() {
      if (left === 0) return { done: true, value: undefined };
      const value = await input.read(Math.min(left, STEP_BYTES));
      if (value.length === 0) {
        cutShort ??= truncated("tar");
        throw cutShort;
      }
      left -= value.length;
      await writer.write(value);
      return { value };
    },
  };
}

/** Consumes what is left of an entry's content, and the padding that fills its last block. */
async function skipRest(
  content: AsyncIterator<Uint8Array>,
  size: number,
  input: Input,
  { writer }: Decoder,
): Promise<void> {
  let next = await content.next();
  while (!next.done) next = await content.next();
  const padding = await input.take(-size & (BLOCK_BYTES - 1));
  if (!padding) throw truncated("tar");
  if (padding.length > 0) await writer.write(padding);
}

/** Yields the members of one archive. */
async function* untilEnd(input: Input): AsyncGenerator<Member> {
  const { createTarDecoder } = await import("modern-tar");
  const { readable, writable } = createTarDecoder({ strict: true });
  const decoder = { reader: readable.getReader(), writer: writable.getWriter() };
  for (let entry = await nextEntry(input, decoder); entry; entry = await nextEntry(input, decoder)) {
    const { name, size, type } = entry.header;
    if (!Number.isSafeInteger(size) || size < 0) throw corrupt("tar", "a member has an impossible size");
    // The content is taken straight from the input.
    await entry.body.cancel();
    const content = contentOf(size, input, decoder);
    if (type === "file") yield { name: name.replace(/^(?:\.?\/)+/, ""), content };
    await skipRest(content, size, input, decoder);
  }
}

/** Yields the regular files of an archive, and of any joined to it. Reads to the end, where an outer checksum is. */
export async function* members(input: Input): AsyncGenerator<Member> {
  do yield* untilEnd(input);
  while (await input.skipPadding());
}
