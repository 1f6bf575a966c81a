interface Entry<T> {
  readonly keyword: string;
  readonly value: T;
  readonly next: Entry<T> | undefined;
}

const bucketOf = (first: number, last: number, length: number): number => (first * 31 + last * 7 + length) & 127;

/** A map from keywords that is searched with a range of bytes, so that dispatch makes no string. */
export class KeywordTable<T> {
  readonly #buckets = new Array<Entry<T> | undefined>(128).fill(undefined);

  constructor(entries: Iterable<readonly [string, T]>) {
    for (const [keyword, value] of entries) {
      const bucket = bucketOf(keyword.charCodeAt(0), keyword.charCodeAt(keyword.length - 1), keyword.length);
      this.#buckets[bucket] = { keyword, value, next: this.#buckets[bucket] };
    }
  }

  find(bytes: Uint8Array, start: number, end: number): T | undefined {
    const length = end - start;
    for (let entry = this.#buckets[bucketOf(bytes[start]!, bytes[end - 1]!, length)]; entry; entry = entry.next) {
      if (entry.keyword.length === length && startsWith(bytes, start, entry.keyword)) return entry.value;
    }
    return undefined;
  }
}

/** Whether the bytes at `start` spell `prefix`, whose characters each stand for one byte. */
export function startsWith(bytes: Uint8Array, start: number, prefix: string): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[start + i] !== prefix.charCodeAt(i)) return false;
  return true;
}

/** Printable ASCII that does not start like an object or an annotation. */
export function isKeyword(text: string): boolean {
  return /^(?![-@])[!-~]{1,255}$/.test(text);
}
