// Circuit-level flow control with one hop: how many DATA cells may be sent, and the SENDMEs both ways (tor-spec §7.3).
import { equalBytes } from "@onionwire/bytes";
import type { SendmeMessage } from "@onionwire/cell";
import type { Clock } from "../clock.js";
import { violation } from "../error.js";
import { Queue } from "../queue.js";
import type { Settings } from "./parameters.js";
import { Vegas } from "./vegas.js";

const FIXED_INCREMENT = 100;
const FIXED_WINDOW = 1000;

/** Counts the DATA cells to and from one hop. The window is fixed unless a SENDME increment was agreed. */
export class CircuitWindow {
  readonly vegas: Vegas | undefined;
  readonly increment: number;
  /** DATA cells that no SENDME has acknowledged. */
  inFlight = 0;
  sent = 0;
  received = 0;
  #acknowledged = 0;
  readonly #fixed: number;
  readonly #expected = new Queue<{ tag: Uint8Array; at: number }>();
  readonly #clock: Clock;

  constructor(parameters: Settings, clock: Clock, path: "exit" | "onion", sendmeIncrement: number | undefined) {
    this.#clock = clock;
    this.vegas = sendmeIncrement ? new Vegas(parameters, path, sendmeIncrement) : undefined;
    this.increment = sendmeIncrement ?? FIXED_INCREMENT;
    this.#fixed = parameters.parameter("circwindow");
  }

  get size(): number {
    return this.vegas?.window ?? this.#fixed;
  }

  get hasRoom(): boolean {
    return this.inFlight < this.size;
  }

  /** Counts a DATA cell going out, and says whether its tag must be given to {@link expect}. */
  send(): boolean {
    this.inFlight++;
    this.sent++;
    return this.sent % this.increment === 0;
  }

  /** Notes the tag that the next SENDME but those already expected must quote. */
  expect(tag: Uint8Array): void {
    this.#expected.push({ tag, at: this.#clock.now() });
  }

  takeSendme({ version, tag }: SendmeMessage, channelIsFull: boolean): void {
    const expected = this.#expected.shift();
    if (!expected) throw violation("a SENDME came when none was due");
    if (version !== 1 || !tag) throw violation("a SENDME has no authentication tag");
    if (!equalBytes(tag, expected.tag)) throw violation("a SENDME has the wrong authentication tag");
    this.vegas?.acknowledge(this.#clock.now() - expected.at, this.inFlight, channelIsFull);
    this.inFlight -= this.increment;
  }

  /** Counts a DATA cell coming in, and says whether a SENDME is due. */
  receive(): boolean {
    this.received++;
    // Under congestion control the window is the sender's secret, and the memory quota is the bound.
    if (this.received - this.#acknowledged > FIXED_WINDOW && !this.vegas)
      throw violation("the peer overran the circuit's window");
    return this.received % this.increment === 0;
  }

  sendmeSent(): void {
    this.#acknowledged += this.increment;
  }
}
