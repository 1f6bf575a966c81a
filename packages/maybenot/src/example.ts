// Valid machines built from a source of choices, for property tests.
import type { Choices } from "@onionwire/bytes";
import { ACTION_FIELDS, DIST_PARAMETERS, EVENTS, MAX_U64, OPERATIONS, TIMERS } from "./definition.js";
import { keysOf, tableOf } from "./tables.js";

/** A definition of one to four states, for the validator to turn into a machine. */
export function exampleDefinition(choices: Choices): unknown {
  const flag = (): boolean => choices.pick([false, true]);
  const maybe = (make: () => unknown): unknown => (flag() ? make() : undefined);
  const fraction = (): number => choices.integer(0, 100) / 100;
  const allowance = (): bigint => MAX_U64 >> BigInt(64 - choices.integer(0, 64));
  const ranges = {
    finite: () => choices.integer(0, 1e6) / 8,
    positive: () => choices.integer(1, 1e4) / 8,
    chance: fraction,
    trials: () => choices.integer(0, 1e9),
    rate: () => choices.integer(1, 1e6) / 8,
  };

  function dist(): unknown {
    const type = choices.pick(keysOf(DIST_PARAMETERS));
    const parameters: Record<string, number> = { start: ranges.finite(), max: ranges.finite() };
    for (const [name, range] of Object.entries<keyof typeof ranges>(DIST_PARAMETERS[type]))
      parameters[name] = ranges[range]();
    // Only a uniform distribution has these, and its range must not be upside down.
    const { low, high } = parameters;
    if (low !== undefined && high !== undefined) parameters.high = low + high;
    return { type, ...parameters };
  }

  const actionFields = {
    timer: () => choices.pick(TIMERS),
    bypass: flag,
    replace: flag,
    timeout: dist,
    duration: dist,
    limit: () => maybe(dist),
  };
  function action(): unknown {
    const type = choices.pick(keysOf(ACTION_FIELDS));
    return { type, ...Object.fromEntries(ACTION_FIELDS[type].map((name) => [name, actionFields[name]()])) };
  }

  const counter = (): unknown => ({ operation: choices.pick(OPERATIONS), value: maybe(dist), copy: flag() });
  const indexes = Array.from({ length: choices.integer(1, 4) }, (_, i) => i);
  function transitions(): unknown {
    const targets = new Set([0, 1].map(() => choices.pick([...indexes, "signal", "end"])));
    return Array.from(targets, (to) => ({ to, probability: choices.integer(1, 8) / 8 / targets.size }));
  }

  return {
    allowedPaddingPackets: allowance(),
    maxPaddingFraction: fraction(),
    allowedBlockedMicroseconds: allowance(),
    maxBlockingFraction: fraction(),
    states: indexes.map(() => ({
      action: maybe(action),
      counters: { a: maybe(counter), b: maybe(counter) },
      transitions: tableOf(EVENTS, () => maybe(transitions)),
    })),
  };
}
