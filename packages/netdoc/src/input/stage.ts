import { joinBytes } from "@onionwire/bytes";

/** One step between raw input and documents. It passes its output on as it goes, so an error loses nothing before it. */
export interface Stage {
  /** Takes the next bytes. The caller may reuse them afterwards, so what is held back must be copied. */
  push(chunk: Uint8Array): void;
  /** Says that the input is over. Throws if it was cut short. */
  end(): void;
}

/**
 * Holds the start of the input until it `isEnough` to tell what it is, or there is no more. Then it hands everything
 * to the stage that `choose` returns.
 */
export function sniffing(isEnough: (head: Uint8Array) => boolean, choose: (head: Uint8Array) => Stage): Stage {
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
      chosen = isEnough(head) ? choose(head) : undefined;
      if (chosen) held = [];
      else held = [head === chunk ? chunk.slice() : head];
      // Asking again only after some growth keeps a long head that comes a byte at a time linear.
      nextTry = size + (size >> 4);
      chosen?.push(head);
    },
    end() {
      if (!chosen) {
        const head = joinBytes(held);
        chosen = choose(head);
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
