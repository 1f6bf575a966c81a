import { be, encode, type Kind, u64 } from "@onionwire/bytes";
import { misuse, must } from "./error.js";

/** How a network divides time into periods. */
export interface PeriodSettings {
  /** Default 1440. Any length is taken: test networks use less than the specified minimum of 30. */
  lengthMinutes?: number | undefined;
  /** When period 0 began, after 1970. Default half the length, which gives noon UTC on the public network. */
  offsetMinutes?: number | undefined;
}

const MINUTE = 60_000;
const SETTINGS = /* @__PURE__ */ be.options({ lengthMinutes: be.number, offsetMinutes: be.number });

/** The span for which one blinded key is used (rend-spec-v3 §2.2.1). It is immutable. */
export class TimePeriod {
  /** How many periods came before it. */
  readonly number: number;
  /** How long each period lasts. */
  readonly lengthMinutes: number;
  /** When period 0 began, after 1970. */
  readonly offsetMinutes: number;

  constructor(number: number, settings: PeriodSettings = {}) {
    const { lengthMinutes = 1440, offsetMinutes = Math.floor(lengthMinutes / 2) } = must(
      settings,
      SETTINGS,
      "settings",
    );
    if (!Number.isSafeInteger(lengthMinutes) || lengthMinutes < 1)
      throw misuse("a period's length must be a whole number of minutes, at least 1");
    if (!Number.isSafeInteger(number) || number < 0 || !Number.isFinite(offsetMinutes))
      throw misuse("the time is invalid, or before the first period");
    this.number = number;
    this.lengthMinutes = lengthMinutes;
    this.offsetMinutes = offsetMinutes;
    Object.freeze(this);
  }

  /** The period that contains `time`. */
  static at(time: Date, settings?: PeriodSettings): TimePeriod {
    must(time, be.date, "time");
    const first = new TimePeriod(0, settings);
    return new TimePeriod(Math.floor((Number(time) / MINUTE - first.offsetMinutes) / first.lengthMinutes), first);
  }

  /** Its first moment. */
  get start(): Date {
    return new Date((this.number * this.lengthMinutes + this.offsetMinutes) * MINUTE);
  }

  /** The start of the next period. */
  get end(): Date {
    return this.next().start;
  }

  /** Whether `time` is at or after its start, and before its end. */
  contains(time: Date): boolean {
    must(time, be.date, "time");
    return this.start <= time && time < this.end;
  }

  /** The period after it, with the same settings. */
  next(): TimePeriod {
    return new TimePeriod(this.number + 1, this);
  }

  /** The period before it. Throws `InvalidArgument` for period 0. */
  previous(): TimePeriod {
    return new TimePeriod(this.number - 1, this);
  }

  /** Its number and length, with the times that follow from them. */
  toJSON(): { number: number; lengthMinutes: number; start: Date; end: Date } {
    return { number: this.number, lengthMinutes: this.lengthMinutes, start: this.start, end: this.end };
  }
}

export const aPeriod: Kind = /* @__PURE__ */ be.instanceOf(TimePeriod);

/** The specification's INT_8. */
export const int8 = (value: number | bigint): Uint8Array => encode(u64, BigInt(value));
