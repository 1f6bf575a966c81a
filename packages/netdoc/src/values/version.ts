import { be, quoteUnlessSecret } from "@onionwire/bytes";
import { Protocols } from "@onionwire/linkspec";
import { must, NetdocError } from "../error.js";
import { weighedRestType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";

/** The most parts in a list of subprotocols. tor lists about fifteen. */
export const MAX_PROTOCOL_PARTS = 128;
/** How many list elements each of those parts counts as, since `0-63` becomes 64 numbers. */
const RANGE_WEIGHT = 4;

// Before 0.1.0, "pre" or "rc" stood where the last dot does now.
const STAGES = ["pre", "rc", "."];

/** Three numbers, perhaps a stage with a fourth, and perhaps a status. A space or the end must follow. */
const VERSION = /^(\d{1,9})\.(\d{1,9})\.(\d{1,9})(?:(pre|rc|\.)(\d{1,9}))?(?:-([!-~]+))?(?= |$)/;

function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** A version of tor (version-spec). */
export class TorVersion {
  /** The first number: 0 in 0.4.8.12. */
  readonly major: number;
  /** The second number: 4 in 0.4.8.12. */
  readonly minor: number;
  /** The third number: 8 in 0.4.8.12. The first three name a release series. */
  readonly micro: number;
  /** The fourth number: 12 in 0.4.8.12. It is 0 if there is none. */
  readonly patch: number;
  /** What follows the first hyphen, such as `alpha-dev`. */
  readonly status: string | undefined;
  readonly #stage: number;
  readonly #text: string;

  private constructor([text, major, minor, micro, stage, patch, status]: RegExpExecArray) {
    this.major = Number(major);
    this.minor = Number(minor);
    this.micro = Number(micro);
    this.patch = Number(patch ?? 0);
    this.status = status;
    this.#stage = STAGES.indexOf(stage ?? ".");
    this.#text = text;
  }

  /** Takes a bare version, a `v` line or a `platform` line. Returns nothing for other software. */
  static tryParse(text: string): TorVersion | undefined {
    const match = VERSION.exec(must(text, be.string, "text").replace(/^Tor /, ""));
    return match ? new TorVersion(match) : undefined;
  }

  /** Like {@link tryParse}, but throws `InvalidValue` for text that is no version of tor. */
  static parse(text: string): TorVersion {
    const version = TorVersion.tryParse(text);
    if (!version) throw new NetdocError("InvalidValue", `expected a tor version, found ${quoteUnlessSecret(text)}`);
    return version;
  }

  /** Negative if this is the older. Equal numbers are ordered by status as text, as tor does. */
  compare(other: TorVersion | string): number {
    const that = typeof other === "string" ? TorVersion.parse(other) : must(other, be.instanceOf(TorVersion), "other");

    const byNumbers =
      this.major - that.major ||
      this.minor - that.minor ||
      this.micro - that.micro ||
      this.#stage - that.#stage ||
      this.patch - that.patch;
    return Math.sign(byNumbers) || compareText(this.status ?? "", that.status ?? "");
  }

  /** Whether this is the same as `other` or newer, in the order of {@link compare}. */
  isAtLeast(other: TorVersion | string): boolean {
    return this.compare(other) >= 0;
  }

  /** The version as it was written, without `Tor ` or the platform. */
  toString(): string {
    return this.#text;
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.#text;
  }
}

/** Subprotocol versions as the rest of a line. */
export const protocols: ValueType<Protocols> = weighedRestType(RANGE_WEIGHT, MAX_PROTOCOL_PARTS, {
  expected: "subprotocol versions",
  shared: true,
  parse: (text) => Protocols.parse(text),
  sample: (choices) => Protocols.sample(choices),
});
