// The shapes that relays' statistics lines share (dir-spec §2.1.2).
import { arg } from "../schema/decorators.js";
import type { ValueType } from "../schema/value-type.js";
import { commaList } from "../values/lists.js";
import { integer, parseInteger, sampleCount } from "../values/numbers.js";
import { time } from "../values/time.js";

/** `(86400 s)`, which is two arguments. */
const seconds: ValueType<number> = {
  read(line) {
    const value = parseInteger(/^\((\d+)$/.exec(line.next("(SECONDS s)"))?.[1] ?? "");
    if (value === undefined || line.next("s)") !== "s)") throw line.invalid("(SECONDS s)");
    return value;
  },
  write(out, value) {
    out.argument(`(${value}`);
    out.argument("s)");
  },
  sample: sampleCount,
};

export const integerList = commaList("integers", parseInteger, sampleCount);

/** The period that some statistics describe. */
export class Interval {
  /** When the period ended. */
  @arg(time) end!: Date;
  /** How long the period was, in seconds. */
  @arg(seconds) seconds!: number;
}

/** Bytes in each of a run of periods, oldest first. `end` is the end of the last. */
export class History extends Interval {
  /** The bytes in each period, oldest first. Each period is `seconds` long. */
  @arg(integerList) values!: number[];
}

/** When a relay was last overloaded. */
export class Overload {
  /** The version of this line's format, which so far is 1. */
  @arg(integer) version!: number;
  /** When it last happened, rounded down to the hour. */
  @arg(time) time!: Date;
}
