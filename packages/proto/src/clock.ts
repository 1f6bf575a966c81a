import { be } from "@onionwire/bytes";
import { must } from "./error.js";

/** Where protocol logic gets its time, so that tests can supply their own. */
export interface Clock {
  /** Milliseconds since some fixed moment. It never runs backward. */
  now(): number;
  /** The time of day, for certificates and documents. */
  date(): Date;
  /**
   * Calls back once, after so many milliseconds, unless the returned function is called first.
   * A `background` timer does not keep a process alive.
   */
  after(milliseconds: number, callback: () => void, options?: { background?: boolean }): () => void;
}

/** `setTimeout` fires at once for anything longer. */
const MAX_TIMER_MS = 2 ** 31 - 1;

const TIMER_OPTIONS = /* @__PURE__ */ be.options({ background: be.boolean });

function checkTimer(milliseconds: number, callback: () => void): void {
  must(milliseconds, be.number, "milliseconds");
  must(callback, be.callable, "callback");
}

/** The platform's own clock and timers. */
export const systemClock: Clock = {
  now: () => performance.now(),
  date: () => new Date(),
  after(milliseconds, callback, options) {
    checkTimer(milliseconds, callback);
    const isBackground = must(options, TIMER_OPTIONS, "options")?.background;
    // Only Node's timers have `unref`. A browser's are numbers.
    let timer: ReturnType<typeof setTimeout> & { unref?(): void };
    const start = (left: number): void => {
      timer =
        left > MAX_TIMER_MS ? setTimeout(() => start(left - MAX_TIMER_MS), MAX_TIMER_MS) : setTimeout(callback, left);
      if (isBackground) timer.unref?.();
    };
    start(milliseconds);
    return () => clearTimeout(timer);
  },
};

/** Resolves once every promise that can settle has. A message channel is used because timers are throttled. */
function settle({ port1, port2 }: MessageChannel): Promise<unknown> {
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(0);
  });
}

/** A clock that moves only when told to. */
export class SimulatedClock implements Clock {
  readonly #epoch: number;
  readonly #timers = new Set<{ due: number; callback: () => void }>();
  #now = 0;

  /** @param start What {@link SimulatedClock.date} gives before any time has passed. */
  constructor(start: Date = new Date()) {
    this.#epoch = must(start, be.date, "start").getTime();
  }

  now(): number {
    return this.#now;
  }

  date(): Date {
    return new Date(this.#epoch + this.#now);
  }

  after(milliseconds: number, callback: () => void): () => void {
    checkTimer(milliseconds, callback);
    const timer = { due: this.#now + Math.max(0, milliseconds), callback };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** How many timers have neither fired nor been cancelled. */
  get pendingTimers(): number {
    return this.#timers.size;
  }

  /** Fires the timers that fall due, in order, and lets promises settle between them. */
  async advance(milliseconds: number): Promise<void> {
    const end = this.#now + must(milliseconds, be.number, "milliseconds");
    const channel = new MessageChannel();
    try {
      do await settle(channel);
      while (this.#fireNext(end));
    } finally {
      channel.port1.close();
    }
    this.#now = Math.max(this.#now, end);
  }

  /** Fires the earliest timer, unless none is due by `end`. */
  #fireNext(end: number): boolean {
    let next: { due: number; callback: () => void } | undefined;
    for (const timer of this.#timers) if (timer.due <= end && (!next || timer.due < next.due)) next = timer;
    if (!next) return false;
    this.#timers.delete(next);
    this.#now = Math.max(this.#now, next.due);
    next.callback();
    return true;
  }
}
