import { encode, u64 } from "@onionwire/bytes";
import { HsError } from "./error.js";

/** How a network divides time into periods. */
export interface PeriodSettings {
  /** Default 1440. Any length is taken: test networks use less than the specified minimum of 30. */
  lengthMinutes?: number | undefined;
  /** When period 0 began, after 1970. Default half the length, which gives noon UTC on the public network. */
  offsetMinutes?: number | undefined;
}

const MINUTE = 60_000;

/** The span for which one blinded key is used (rend-spec-v3 §2.2.1). It is immutable. */
export class TimePeriod {
  readonly number: number;
  readonly lengthMinutes: number;
  readonly offsetMinutes: number;

  constructor(
    number: number,
    { lengthMinutes = 1440, offsetMinutes = Math.floor(lengthMinutes / 2) }: PeriodSettings = {},
  ) {
    if (!Number.isSafeInteger(lengthMinutes) || lengthMinutes < 1)
      throw new HsError("InvalidArgument", "a period's length must be a whole number of minutes, at least 1");
    if (!Number.isSafeInteger(number) || number < 0 || !Number.isFinite(offsetMinutes))
      throw new HsError("InvalidArgument", "the time is invalid, or before the first period");
    this.number = number;
    this.lengthMinutes = lengthMinutes;
    this.offsetMinutes = offsetMinutes;
    Object.freeze(this);
  }

  /** The period that contains `time`. */
  static at(time: Date, settings?: PeriodSettings): TimePeriod {
    const first = new TimePeriod(0, settings);
    return new TimePeriod(Math.floor((Number(time) / MINUTE - first.offsetMinutes) / first.lengthMinutes), first);
  }

  get start(): Date {
    return new Date((this.number * this.lengthMinutes + this.offsetMinutes) * MINUTE);
  }

  /** The start of the next period. */
  get end(): Date {
    return this.next().start;
  }

  contains(time: Date): boolean {
    return this.start <= time && time < this.end;
  }

  next(): TimePeriod {
    return new TimePeriod(this.number + 1, this);
  }

  previous(): TimePeriod {
    return new TimePeriod(this.number - 1, this);
  }

  toJSON(): { number: number; lengthMinutes: number; start: Date; end: Date } {
    return { number: this.number, lengthMinutes: this.lengthMinutes, start: this.start, end: this.end };
  }
}

/** The specification's INT_8. */
export const int8 = (value: number | bigint): Uint8Array => encode(u64, BigInt(value));
