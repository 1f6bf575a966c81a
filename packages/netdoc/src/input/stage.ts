import { joinBytes } from "@onionwire/bytes";

/** One step between raw input and documents. It passes its output on as it goes, so an error loses nothing before it. */
export interface Stage {
  push(chunk: Uint8Array): void;
  end(): void;
}

/**
 * Holds the start of the input until `choose` can tell what it is, then hands everything to the stage it returns.
 * `choose` returns nothing to ask for more, unless it is told that there is none.
 */
export function sniffing(choose: (head: Uint8Array, all: boolean) => Stage | undefined): Stage {
  let head: Uint8Array = new Uint8Array(0);
  let chosen: Stage | undefined;
  return {
    push(chunk) {
      if (chosen) return chosen.push(chunk);
      head = head.length === 0 ? chunk : joinBytes([head, chunk]);
      chosen = choose(head, false);
      if (chosen) chosen.push(head);
      else if (head === chunk) head = chunk.slice();
    },
    end() {
      if (!chosen) (chosen = choose(head, true)!).push(head);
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
