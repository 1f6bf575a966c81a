// Events, for any number of listeners on one connection (control-spec §3.4, §4.1).
import type { Connection, Listener } from "./connection.js";
import { ControlError, isRefusal } from "./error.js";
import { firstLineOf, type Reply, type ReplyLine } from "./replies.js";
import { parseArguments } from "./syntax.js";
import { bounded, type ControlWaitOptions } from "./wait.js";

const DEFAULT_MAX_QUEUED_EVENTS = 10_000;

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

/** An event's type is its first word. */
function typeOf(reply: Reply): string {
  const [type = ""] = firstLineOf(reply).text.split(" ", 1);
  return type;
}

/** The event in a reply whose status is 650. */
export function eventOf(reply: Reply): ControlEvent {
  const type = typeOf(reply);
  const first = firstLineOf(reply);
  const text = first.text.slice(type.length + 1);
  const { positional, values } = parseArguments(text);
  return { type, text, arguments: positional, values, data: first.data, lines: reply.lines };
}

/** How a subscription ends: with an error that its iterator throws once, or quietly. */
type Ending = { error: unknown } | "done";

/** One listener, and the events that it has yet to read. */
class Subscription implements EventStream {
  ready: Promise<void> = Promise.resolve();
  readonly types: readonly string[];
  /** tor has taken its types. */
  isConfirmed = false;
  readonly #options: EventOptions;
  readonly #maxBytes: number;
  readonly #leave: () => void;
  readonly #queue: { reply: Reply; size: number }[] = [];
  #queuedBytes = 0;
  /** The calls of `next` that wait for an event or the end. */
  readonly #waiting: (() => void)[] = [];
  #ending: Ending | undefined;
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

  /** Queues an event, or ends the subscription if too many are unread. */
  push(reply: Reply, size: number): void {
    const { maxQueued = DEFAULT_MAX_QUEUED_EVENTS } = this.#options;
    if (this.#queue.length >= maxQueued || this.#queuedBytes + size > this.#maxBytes) {
      const error = new ControlError(
        "LimitExceeded",
        "events came faster than they were read (maxQueued, maxReplyBytes)",
      );
      return this.end({ error });
    }
    this.#queue.push({ reply, size });
    this.#queuedBytes += size;
    this.#wake();
  }

  /** Stops listening. What is queued is still given out first. */
  end(ending: Ending): void {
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
      try {
        await bounded(news, "an event", { timeout: this.#options.timeout });
      } catch (error) {
        this.end({ error });
      }
    }
    const first = this.#queue.shift();
    if (first) {
      this.#queuedBytes -= first.size;
      return { done: false, value: eventOf(first.reply) };
    }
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

  /** Tells tor to send the types of the listeners that `include` picks, and no others. */
  #ask(include: (subscription: Subscription) => boolean): Promise<unknown> {
    const types = new Set([...this.#active].filter(include).flatMap((each) => each.types));
    return this.#connection.request(["SETEVENTS", ...types].join(" "));
  }

  /** A failure here is the connection's, or a new listener's, and each of those is reported in its own place. */
  #refresh(): void {
    this.#ask(() => true).catch(() => {});
  }

  /** Resolves once tor has agreed to a new listener's types. */
  async #confirm(subscription: Subscription): Promise<void> {
    try {
      await this.#ask(() => true);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      // One unknown type fails the whole command, and it may have been another new listener's.
      await this.#ask((other) => other === subscription || other.isConfirmed);
      this.#refresh();
    }
    subscription.isConfirmed = true;
  }

  /** Starts a listener for these types, which are in upper case. */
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
    const type = typeOf(reply);
    for (const subscription of this.#active) if (subscription.types.includes(type)) subscription.push(reply, size);
  }

  ended(error: ControlError | undefined): void {
    for (const subscription of this.#active) subscription.end(error ? { error } : "done");
  }
}
