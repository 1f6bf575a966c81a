/** First in, first out. An array's `shift` takes linear time once the array is long. */
export class Queue<T> {
  #items: (T | undefined)[] = [];
  #head = 0;

  get length(): number {
    return this.#items.length - this.#head;
  }

  get first(): T | undefined {
    return this.#items[this.#head];
  }

  push(item: T): void {
    this.#items.push(item);
  }

  shift(): T | undefined {
    if (this.length === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head++] = undefined;
    if (this.#head >= 64 && this.#head >= this.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }
}

const MAX_SLAB_BYTES = 65_536;

/** Bytes packed into slabs, which are only ever appended to, so that views of them stay true. */
export class ByteQueue {
  length = 0;
  readonly #full = new Queue<{ bytes: Uint8Array }>();
  #slab = new Uint8Array(0);
  #start = 0;
  #end = 0;

  push(bytes: Uint8Array): void {
    if (this.#slab.length - this.#end < bytes.length) {
      if (this.#end > this.#start) this.#full.push({ bytes: this.#slab.subarray(this.#start, this.#end) });
      this.#slab = new Uint8Array(Math.max(bytes.length, Math.min(MAX_SLAB_BYTES, 4 * this.#end)));
      this.#start = 0;
      this.#end = 0;
    }
    this.#slab.set(bytes, this.#end);
    this.#end += bytes.length;
    this.length += bytes.length;
  }

  /** Up to `most` bytes from the front: as many as lie side by side. */
  take(most: number): Uint8Array {
    const { first } = this.#full;
    let bytes: Uint8Array;
    if (!first) {
      const end = Math.min(this.#end, this.#start + most);
      bytes = this.#slab.subarray(this.#start, end);
      this.#start = end;
    } else if (first.bytes.length <= most) {
      bytes = first.bytes;
      this.#full.shift();
    } else {
      bytes = first.bytes.subarray(0, most);
      first.bytes = first.bytes.subarray(most);
    }
    this.length -= bytes.length;
    return bytes;
  }
}

/**
 * Copies cells that must wait. A view would keep the whole chunk that a cell came in alive, and a buffer for each
 * costs more than its decryption.
 */
export class CellCopier {
  #slab = new Uint8Array(0);
  #used = 0;

  copy(bytes: Uint8Array): Uint8Array {
    if (this.#slab.length - this.#used < bytes.length) {
      this.#slab = new Uint8Array(4096);
      this.#used = 0;
    }
    const start = this.#used;
    this.#slab.set(bytes, start);
    this.#used += bytes.length;
    return this.#slab.subarray(start, this.#used);
  }
}
