// From the bytes that tor sends to whole replies (control-spec §2.3).
import { BytesError, type Readable, StreamDecoder, Writer } from "@onionwire/bytes";
import { ControlError } from "./error.js";

/** One line of a reply. */
export interface ReplyLine {
  /** What follows the status code and its separator. */
  readonly text: string;
  /** The block of data after it, if there is one, as it was before it was escaped, and with LF line ends. */
  readonly data: Uint8Array | undefined;
}

/** An answer to a command, or an event. */
export interface Reply {
  /** 250 for success, and 650 for an event. */
  readonly status: number;
  /** At least one. */
  readonly lines: readonly ReplyLine[];
}

/** A reply's first line. The decoder gives no reply without one. */
export const firstLineOf = ({ lines }: Reply): ReplyLine => lines[0]!;

const NEWLINE = 0x0a;
const CR = 0x0d;
const DOT = 0x2e;
/** A descriptor's lines are the longest, and tor takes none over 128 KiB. */
const MAX_LINE_BYTES = 1 << 20;
/** What a line costs in memory, besides its text. */
const LINE_OVERHEAD_BYTES = 64;

const line: Readable<Uint8Array> = {
  takeFrom(r) {
    const bytes = r.takeUntil(NEWLINE);
    return bytes.at(-1) === CR ? bytes.subarray(0, -1) : bytes;
  },
};
const utf8 = new TextDecoder();

/** A line whose data is being read. */
interface Block {
  readonly text: string;
  readonly data: Writer;
}

/** Gathers lines into replies, and delivers each with the bytes that it takes in memory. */
export class ReplyDecoder {
  readonly #lines = new StreamDecoder(line, { maxMessageBytes: MAX_LINE_BYTES });
  readonly #maxReplyBytes: number;
  readonly #deliver: (reply: Reply, size: number) => void;
  /** The lines so far of the reply that is being read. */
  #earlier: ReplyLine[] = [];
  #size = 0;
  #block: Block | undefined;

  constructor(maxReplyBytes: number, deliver: (reply: Reply, size: number) => void) {
    this.#maxReplyBytes = maxReplyBytes;
    this.#deliver = deliver;
  }

  /** Whether part of a reply has come. */
  get isInReply(): boolean {
    return this.#size > 0 || this.#lines.buffered > 0;
  }

  /** Takes the next bytes. Throws `ProtocolViolation` or `LimitExceeded`, after which it must not be used. */
  push(chunk: Uint8Array): void {
    try {
      this.#lines.feed(chunk, (bytes) => this.#take(bytes));
    } catch (error) {
      if (!(error instanceof BytesError)) throw error;
      throw new ControlError("LimitExceeded", `a line of tor's reply is longer than ${MAX_LINE_BYTES} bytes`);
    }
  }

  #take(bytes: Uint8Array): void {
    this.#size += bytes.length + (this.#block ? 1 : LINE_OVERHEAD_BYTES);
    if (this.#size > this.#maxReplyBytes)
      throw new ControlError("LimitExceeded", `a reply is larger than ${this.#maxReplyBytes} bytes (maxReplyBytes)`);
    if (this.#block) this.#takeDataLine(bytes, this.#block);
    else this.#takeStatusLine(utf8.decode(bytes));
  }

  /** A lone dot ends the data, and any other line that starts with a dot has had one added. */
  #takeDataLine(bytes: Uint8Array, { text, data }: Block): void {
    if (bytes.length === 1 && bytes[0] === DOT) {
      this.#earlier.push({ text, data: data.toBytes() });
      this.#block = undefined;
    } else {
      data.writeBytes(bytes[0] === DOT ? bytes.subarray(1) : bytes).writeU8(NEWLINE);
    }
  }

  #takeStatusLine(whole: string): void {
    if (!/^\d{3}[-+ ]/.test(whole)) {
      const hint = whole.startsWith("HTTP/") ? "; it speaks HTTP, so is this tor's SocksPort or DirPort?" : "";
      throw new ControlError("ProtocolViolation", `the peer sent a line that is no part of a control reply${hint}`);
    }
    // After the status, a plus means that data follows, a minus that more lines do, and a space that this is the last.
    const separator = whole[3];
    const text = whole.slice(4);
    if (separator === "+") this.#block = { text, data: new Writer() };
    else this.#earlier.push({ text, data: undefined });
    if (separator !== " ") return;
    const reply = { status: Number(whole.slice(0, 3)), lines: this.#earlier };
    const size = this.#size;
    this.#earlier = [];
    this.#size = 0;
    this.#deliver(reply, size);
  }
}
