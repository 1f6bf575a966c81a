import { joinBytes } from "@onionwire/bytes";
import { truncated } from "./error.js";
import { asError } from "./system-error.js";

/** How much is read or decompressed in one step. */
export const STEP_BYTES = 1 << 16;
const NOTHING = new Uint8Array(0);

/** A stream with look-ahead. If its source fails, the bytes before that come first, and every later read throws. */
export class Input {
  readonly #source: AsyncIterator<Uint8Array>;
  #held: Uint8Array = NOTHING;
  #ended = false;
  #failure: Error | undefined;

  constructor(source: AsyncIterator<Uint8Array>) {
    this.#source = source;
  }

  /** At least `count` bytes, unless the source ends or fails first. Consumes nothing. */
  async peek(count: number): Promise<Uint8Array> {
    let length = this.#held.length;
    const parts = length > 0 ? [this.#held] : [];
    while (length < count && !this.#ended) {
      try {
        const next = await this.#source.next();
        if (next.done) {
          this.#ended = true;
        } else {
          parts.push(next.value);
          length += next.value.length;
        }
      } catch (error) {
        this.#ended = true;
        this.#failure = asError(error);
      }
    }
    this.#held = parts.length > 1 ? joinBytes(parts) : (parts[0] ?? NOTHING);
    return this.#held;
  }

  /** Consumes bytes that were peeked. */
  skip(count: number): void {
    this.#held = this.#held.subarray(count);
  }

  /** To call on running out of bytes: throws the source's failure, if that is why. */
  rethrow(): void {
    if (this.#failure) throw this.#failure;
  }

  /** The error for running out of bytes within data of a format: the source's failure if it had one, or `Truncated`. */
  cutShort(format: string): Error {
    return this.#failure ?? truncated(format);
  }

  /** The next bytes, not yet consumed. Empty at the end. */
  async some(max = STEP_BYTES): Promise<Uint8Array> {
    const bytes = this.#held.length > 0 ? this.#held : await this.peek(1);
    if (bytes.length === 0) this.rethrow();
    return bytes.subarray(0, max);
  }

  /** Consumes the next bytes. Empty at the end. */
  async read(max = STEP_BYTES): Promise<Uint8Array> {
    const bytes = await this.some(max);
    this.skip(bytes.length);
    return bytes;
  }

  /** Consumes exactly `count` bytes, if there are so many. */
  async take(count: number): Promise<Uint8Array | undefined> {
    const bytes = await this.peek(count);
    if (bytes.length < count) {
      this.rethrow();
      return undefined;
    }
    this.skip(count);
    return bytes.subarray(0, count);
  }

  /** Consumes zero bytes, and tells whether anything follows them. */
  async skipPadding(): Promise<boolean> {
    for (let bytes = await this.some(); bytes.length > 0; bytes = await this.some()) {
      let at = 0;
      while (at < bytes.length && bytes[at] === 0) at++;
      this.skip(at);
      if (at < bytes.length) return true;
    }
    return false;
  }

  /** Lets the source release what it holds. */
  async close(): Promise<void> {
    await this.#source.return?.();
  }
}

/** A view of the same memory, for reading numbers. */
export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
