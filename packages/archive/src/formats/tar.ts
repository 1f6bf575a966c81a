// The library is fed one block at a time while it looks for a header. Given more, it would read ahead, and an error
// would discard the members that it had queued.
import type { ParsedTarEntry } from "modern-tar";
import { type ArchiveError, corrupt, truncated } from "../error.js";
import { type Input, STEP_BYTES } from "../input.js";

const BLOCK_BYTES = 512;

/** A regular file in an archive. Its content can be read until the next member is asked for. */
export interface Member {
  name: string;
  content: AsyncIterator<Uint8Array>;
}

/** Yields members up to the two zero blocks that end an archive. */
async function* untilEnd(input: Input): AsyncGenerator<Member> {
  const { createTarDecoder } = await import("modern-tar");
  const { readable, writable } = createTarDecoder({ strict: true });
  const reader = readable.getReader();
  const writer = writable.getWriter();

  async function nextEntry(): Promise<ParsedTarEntry | undefined> {
    const found: { entry?: ParsedTarEntry } = {};
    // An error also rejects the write that caused it.
    reader.read().then(
      ({ value }) => {
        found.entry = value;
      },
      () => {},
    );
    for (let zeroBlocks = 0; !found.entry && zeroBlocks < 2;) {
      const block = await input.take(BLOCK_BYTES);
      if (!block) throw truncated("tar");
      zeroBlocks = block.some(Boolean) ? 0 : zeroBlocks + 1;
      await writer.write(block).catch((cause: Error) => {
        throw corrupt("tar", cause.message.replace(/^./, (first) => first.toLowerCase()).replace(/\.$/, ""), cause);
      });
    }
    return found.entry;
  }

  for (let entry = await nextEntry(); entry; entry = await nextEntry()) {
    const { name, size, type } = entry.header;
    if (!Number.isSafeInteger(size) || size < 0) throw corrupt("tar", "a member has an impossible size");
    await entry.body.cancel();
    let left = size;
    // The same error for the member and the archive, so that it is reported once.
    let cutShort: ArchiveError | undefined;
    const next = async (): Promise<IteratorResult<Uint8Array, undefined>> => {
      if (left === 0) return { done: true, value: undefined };
      const value = await input.read(Math.min(left, STEP_BYTES));
      if (value.length === 0) {
        cutShort ??= truncated("tar");
        throw cutShort;
      }
      left -= value.length;
      await writer.write(value);
      return { value };
    };
    if (type === "file") yield { name: name.replace(/^(?:\.?\/)+/, ""), content: { next } };
    while (!(await next()).done);
    const padding = await input.take(-size & (BLOCK_BYTES - 1));
    if (!padding) throw truncated("tar");
    if (padding.length > 0) await writer.write(padding);
  }
}

/** Yields the regular files of an archive, and of any joined to it. Reads to the end, where an outer checksum is. */
export async function* members(input: Input): AsyncGenerator<Member> {
  do yield* untilEnd(input);
  while (await input.skipPadding());
}
