// Events, for any number of listeners on one connection (control-spec §3.4, §4.1).
import type { Connection, Listener } from "./connection.js";
import { ControlError } from "./error.js";
import type { Reply, ReplyLine } from "./replies.js";
import { parseArguments } from "./syntax.js";
import { bounded, type ControlWaitOptions } from "./wait.js";

/** Something that tor reports by itself. */
export interface ControlEvent {
  /** Such as `CIRC`, `BW` or `NOTICE`. */
  readonly type: string;
  /** The rest of its first line, which is what a log event says. */
  readonly text: string;
  /** The words of that line that have no key. */
  readonly arguments: readonly string[];
  /** Its `KEY=value` words, out of their quotes. */
  readonly values: ReadonlyMap<string, string>;
  /** Its block of data, such as the entries of `NS`. `readNetdocs` reads those. */
  readonly data: Uint8Array | undefined;
  /** All of its lines. */
  readonly lines: readonly ReplyLine[];
}

/** Settings of `Controller.events`. */
export interface EventOptions extends ControlWaitOptions {
  /** Milliseconds to wait for each event. Default `Infinity`. */
  timeout?: number | undefined;
  /** How many events may wait to be read. After those, the iterator throws `LimitExceeded`. Default 10,000. */
  maxQueued?: number | undefined;
}

/** Events of some types, from the moment that it was made. Leaving a `for await` loop ends it. */
export interface EventStream extends AsyncIterableIterator<ControlEvent> {
  /** Resolves once tor has agreed to send them. A later command needs no wait for it, since tor keeps their order. */
  readonly ready: Promise<void>;
  /** Stops listening. */
  return(): Promise<IteratorResult<ControlEvent, undefined>>;
}

export function eventOf({ lines }: Reply): ControlEvent {
  const { text: whole, data } = lines[0]!;
  const [type = ""] = whole.split(" ", 1);
  const text = whole.slice(type.length + 1);
  const { positional, values } = parseArguments(text);
  return { type, text, arguments: positional, values, data, lines };
}

class Subscription implements EventStream {
  ready: Promise<void> = Promise.resolve();
  readonly types: readonly string[];
  /** tor has taken its types. */
  isConfirmed = false;
  readonly #options: EventOptions;
  readonly #maxBytes: number;
  readonly #leave: () => void;
  readonly #queue: { reply: Reply; size: number }[] = [];
  #bytes = 0;
  #waiting: (() => void)[] = [];
  #ending: { error: unknown } | "done" | undefined;
  readonly #abort = (): void => {
    this.#queue.length = 0;
    this.end({ error: this.#options.signal?.reason });
  };

  constructor(types: readonly string[], options: EventOptions, maxBytes: number, leave: () => void) {
    this.types = types;
    this.#options = options;
    this.#maxBytes = maxBytes;
    this.#leave = leave;
    options.signal?.addEventListener("abort", this.#abort);
  }

  push(reply: Reply, size: number): void {
    const { maxQueued = 10_000 } = this.#options;
    if (this.#queue.length >= maxQueued || this.#bytes + size > this.#maxBytes)
      return this.end({
        error: new ControlError("LimitExceeded", "events came faster than they were read (maxQueued, maxReplyBytes)"),
      });
    this.#queue.push({ reply, size });
    this.#bytes += size;
    this.#wake();
  }

  /** What is queued is still given out first. */
  end(ending: { error: unknown } | "done"): void {
    if (this.#ending) return;
    this.#ending = ending;
    this.#options.signal?.removeEventListener("abort", this.#abort);
    this.#leave();
    this.#wake();
  }

  #wake(): void {
    for (const resume of this.#waiting.splice(0)) resume();
  }

  async next(): Promise<IteratorResult<ControlEvent, undefined>> {
    while (this.#queue.length === 0 && !this.#ending) {
      const news = new Promise<void>((resolve) => this.#waiting.push(resolve));
      await bounded(news, "an event", { timeout: this.#options.timeout }).catch((error: unknown) =>
        this.end({ error }),
      );
    }
    const first = this.#queue.shift();
    this.#bytes -= first?.size ?? 0;
    if (first) return { done: false, value: eventOf(first.reply) };
    const ending = this.#ending;
    this.#ending = "done";
    if (typeof ending === "object") throw ending.error;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<ControlEvent, undefined>> {
    this.#queue.length = 0;
    this.end("done");
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** tor keeps one set of types for a connection, which is all that its listeners want. */
export class Subscriptions implements Listener {
  readonly #connection: Connection;
  readonly #maxBytes: number;
  readonly #active = new Set<Subscription>();

  constructor(connection: Connection, maxBytes: number) {
    this.#connection = connection;
    this.#maxBytes = maxBytes;
    connection.listener = this;
  }

  #ask(include: (subscription: Subscription) => boolean): Promise<unknown> {
    const types = new Set([...this.#active].filter(include).flatMap((each) => each.types));
    return this.#connection.request(["SETEVENTS", ...types].join(" "));
  }

  /** A failure here is the connection's, or a new listener's, and each of those is reported in its own place. */
  #refresh(): void {
    this.#ask(() => true).catch(() => {});
  }

  async #confirm(subscription: Subscription): Promise<void> {
    try {
      await this.#ask(() => true);
    } catch (error) {
      if (!(error instanceof ControlError) || error.code !== "Refused") throw error;
      // One unknown type fails the whole command, and it may have been another new listener's.
      await this.#ask((other) => other === subscription || other.isConfirmed);
      this.#refresh();
    }
    subscription.isConfirmed = true;
  }

  add(types: readonly string[], options: EventOptions): EventStream {
    options.signal?.throwIfAborted();
    const subscription: Subscription = new Subscription(types, options, this.#maxBytes, () => {
      this.#active.delete(subscription);
      this.#refresh();
    });
    this.#active.add(subscription);
    subscription.ready = this.#confirm(subscription);
    subscription.ready.catch((error: unknown) => subscription.end({ error }));
    return subscription;
  }

  event(reply: Reply, size: number): void {
    const [type = ""] = reply.lines[0]!.text.split(" ", 1);
    for (const subscription of this.#active) if (subscription.types.includes(type)) subscription.push(reply, size);
  }

  ended(error: ControlError | undefined): void {
    for (const subscription of this.#active) subscription.end(error ? { error } : "done");
  }
}
