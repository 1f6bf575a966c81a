// One socket to tor. Replies come in the order of their commands, with events between them.
import type { Socket } from "node:net";
import { escapeControls } from "@onionwire/bytes";
import { ControlError, misuse } from "./error.js";
import { firstLineOf, type Reply, ReplyDecoder } from "./replies.js";
import { bounded, type ControlWaitOptions } from "./wait.js";

/** How much of tor's words a refusal quotes, in characters. */
const MAX_QUOTED_LENGTH = 300;
const EVENT_STATUS = 650;

interface Pending {
  resolve(reply: Reply): void;
  reject(error: ControlError): void;
}

/** What a connection tells its owner. */
export interface Listener {
  /** `size` is what the event takes in memory, in bytes. */
  event(reply: Reply, size: number): void;
  /** With no error, this side closed it. */
  ended(error: ControlError | undefined): void;
}

/** Sends commands, and pairs each with its reply. */
export class Connection {
  /** Who is told of events, and of the end. */
  listener: Listener | undefined;
  /** Resolves when it is over, with the reason unless this side closed it. */
  readonly closed: Promise<ControlError | undefined>;
  readonly #socket: Socket;
  readonly #timeout: number;
  /** A command whose wait was given up stays here, so that its reply is not taken for the next one's. */
  readonly #pending: Pending[] = [];
  #failure: ControlError | undefined;
  #resolveClosed!: (error: ControlError | undefined) => void;

  constructor(socket: Socket, timeout: number, maxReplyBytes: number) {
    this.#socket = socket;
    this.#timeout = timeout;
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve;
    });
    const decoder = new ReplyDecoder(maxReplyBytes, (reply, size) => this.#take(reply, size));
    const lost = (cause?: unknown): void => {
      const when = decoder.isInReply ? " in the middle of a reply" : "";
      this.#end(new ControlError("Closed", `tor closed the connection${when}`, { cause }));
    };
    socket.on("data", (chunk: Uint8Array) => {
      try {
        decoder.push(chunk);
      } catch (error) {
        if (!(error instanceof ControlError)) throw error;
        this.#end(error);
      }
    });
    socket.on("error", lost).on("close", () => lost());
  }

  #take(reply: Reply, size: number): void {
    if (this.#failure) return;
    if (reply.status === EVENT_STATUS) return this.listener?.event(reply, size);
    const pending = this.#pending.shift();
    if (!pending) throw new ControlError("ProtocolViolation", "the peer answered a command that was not sent");
    pending.resolve(reply);
  }

  #end(error: ControlError | undefined): void {
    if (this.#failure) return;
    this.#failure = error ?? new ControlError("Closed", "the controller has been closed");
    this.#socket.destroy();
    for (const pending of this.#pending.splice(0)) pending.reject(this.#failure);
    this.listener?.ended(error);
    this.#resolveClosed(error);
  }

  /** Ends it from this side. Commands in flight fail with `Closed`. */
  close(): void {
    this.#end(undefined);
  }

  /** Sends a line at once, and gives its reply if that is a success. */
  async request(line: string, { timeout = this.#timeout, signal }: ControlWaitOptions = {}): Promise<Reply> {
    // After a plus, tor would take the commands that follow for this one's data.
    const keyword = /^[a-z][\w-]{0,27}(?= |$)/i.exec(line)?.[0];
    if (!keyword || /[\0\r\n]/.test(line)) throw misuse("a command must be one line that starts with its keyword");
    signal?.throwIfAborted();
    if (this.#failure) throw this.#failure;
    const answer = new Promise<Reply>((resolve, reject) => this.#pending.push({ resolve, reject }));
    this.#socket.write(`${line}\r\n`);
    const reply = await bounded(answer, `the reply to ${keyword}`, { timeout, signal });
    const { status } = reply;
    if (status >= 200 && status < 300) return reply;
    const words = escapeControls(firstLineOf(reply).text.slice(0, MAX_QUOTED_LENGTH));
    throw new ControlError("Refused", `${keyword}: ${status} ${words}`, { status });
  }
}
