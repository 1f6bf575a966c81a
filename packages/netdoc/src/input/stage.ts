import { joinBytes } from "@onionwire/bytes";

/** One step between raw input and documents. It passes its output on as it goes, so an error loses nothing before it. */
export interface Stage {
  /** Takes the next bytes. The caller may reuse them afterwards, so what is held back must be copied. */
  push(chunk: Uint8Array): void;
  /** Says that the input is over. Throws if it was cut short. */
  end(): void;
}

/**
 * Holds the start of the input until `choose` can tell what it is, then hands everything to the stage it returns.
 * `choose` returns nothing to ask for more, unless it is told that there is none.
 */
export function sniffing(choose: (head: Uint8Array, all: boolean) => Stage | undefined): Stage {
  let held: Uint8Array[] = [];
  let size = 0;
  let nextTry = 0;
  let chosen: Stage | undefined;
  return {
    push(chunk) {
      if (chosen) return chosen.push(chunk);
      if (chunk.length === 0) return;
      size += chunk.length;
      if (size < nextTry) {
        held.push(chunk.slice());
        return;
      }
      const head = held.length === 0 ? chunk : joinBytes([...held, chunk]);
      chosen = choose(head, false);
      if (chosen) held = [];
      else held = [head === chunk ? chunk.slice() : head];
      // Asking again only after some growth keeps a long head that comes a byte at a time linear.
      nextTry = size + (size >> 4);
      chosen?.push(head);
    },
    end() {
      if (!chosen) {
        const head = joinBytes(held);
        chosen = choose(head, true)!;
        chosen.push(head);
      }
      chosen.end();
    },
  };
}

/** Drops the first `count` bytes. */
export function skipping(count: number, next: Stage): Stage {
  let left = count;
  return {
    push(chunk) {
      const dropped = Math.min(left, chunk.length);
      left -= dropped;
      next.push(chunk.subarray(dropped));
    },
    end: () => next.end(),
  };
}
