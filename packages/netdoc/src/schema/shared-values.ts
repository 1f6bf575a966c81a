// The lines that a shared value type has parsed, so that each distinct one is parsed once.

/** The most that one shared type remembers, in characters. */
const MAX_SHARED_CHARACTERS = 1 << 21;
/** What a list element and an entry take on the heap, counted as characters. */
const ELEMENT_COST = 8;
const ENTRY_COST = 200;
/** A power of two. */
const RECENT_SLOTS = 256;

/** A line and what it was parsed to. */
export interface SharedValue<T> {
  readonly text: string;
  readonly value: T;
  /** What it counts for against a document's limit on list elements. */
  readonly elements: number;
  /** The last document whose limit it was counted against. */
  serial: number;
}

/** A cache of parsed lines, which forgets them all when it is full. */
export class SharedValues<T> {
  readonly #byText = new Map<string, SharedValue<T>>();
  readonly #recent = new Array<SharedValue<T> | undefined>(RECENT_SLOTS);
  #size = 0;

  /** What was remembered for exactly this text, if anything. */
  recall(line: string): SharedValue<T> | undefined {
    // Comparing with a likely match is cheaper than hashing the whole line.
    const slot = (line.length * 31 + line.charCodeAt(line.length >> 1)) & (RECENT_SLOTS - 1);
    const likely = this.#recent[slot];
    if (likely?.text === line) return likely;
    const known = this.#byText.get(line);
    if (known) this.#recent[slot] = known;
    return known;
  }

  /** Adds an entry or, if there is no room for it, empties the cache. */
  remember(entry: SharedValue<T>): void {
    this.#size += entry.text.length + ELEMENT_COST * entry.elements + ENTRY_COST;
    if (this.#size <= MAX_SHARED_CHARACTERS) {
      this.#byText.set(entry.text, entry);
      return;
    }
    this.#byText.clear();
    this.#recent.fill(undefined);
    this.#size = 0;
  }
}
