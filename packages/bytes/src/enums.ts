// Integers that stand for names.
import * as be from "./kinds.js";
import { mismatch, misuse, must } from "./error.js";
import { withJsonForm } from "./json.js";
import { membersOf } from "./names.js";
import { anIntegerCodec, type IntegerCodec } from "./numbers.js";
import { define, partOf } from "./part.js";
import { quoteUnlessSecret } from "./text.js";
import { kindOf, tagOf } from "./values.js";
import type { Codec } from "./writer.js";

/** The declared numbers by their names, and the names by their numbers. */
function tablesOf<Name extends string>(
  names: Readonly<Record<Name, number>>,
): { byName: Map<string, number>; byValue: Map<number, Name> } {
  // `Object.entries` forgets the type of the keys.
  const entries = membersOf<number>(names, "names") as [Name, number][];
  for (const [name, value] of entries) must(value, be.number, `names.${name}`);
  return { byName: new Map(entries), byValue: new Map(entries.map(([name, value]) => [value, name])) };
}

function valueOf(names: ReadonlyMap<string, number>, value: string | number, offset: number): number {
  const number = typeof value === "number" ? value : names.get(value);
  if (number !== undefined) return number;
  throw mismatch("OutOfRange", `a number or one of ${[...names.keys()].join(", ")}`, quoteUnlessSecret(value), offset);
}

/** An integer read as its name, or as the number itself when it has none, so that tomorrow's values survive. */
export function openEnum<const Name extends string>(
  type: IntegerCodec,
  names: Readonly<Record<Name, number>>,
): Codec<Name | number> {
  const part = partOf(must(type, anIntegerCodec, "type"));
  const { byName, byValue } = tablesOf(names);
  const nameOf = (value: number): Name | number => byValue.get(value) ?? value;
  const { fixed } = part.definition;
  return define({
    minLength: part.minLength,
    fixed: fixed && { readAt: (source, at) => nameOf(fixed.readAt(source, at)) },
    read: (r) => nameOf(part.read(r)),
    write: (w, value) => part.write(w, valueOf(byName, value, w.end)),
    sample: (choices) => nameOf(choices.pick([...byValue.keys(), choices.integer(0, type.max)])),
  });
}

/** An integer read as the set of its bits: each by its name, or by its value (1, 2, 4, ...) when it has none. */
export function flags<const Name extends string>(
  type: IntegerCodec,
  names: Readonly<Record<Name, number>>,
): Codec<ReadonlySet<Name | number>> {
  const part = partOf(must(type, anIntegerCodec, "type"));
  if ((type.min ?? 0) < 0) throw misuse("flags need an unsigned type");
  const { byName, byValue: byBit } = tablesOf(names);
  for (const [bit, name] of byBit) {
    if (!Number.isInteger(Math.log2(bit)) || bit < 1 || bit > type.max)
      throw mismatch("InvalidArgument", `flag ${name} to be one bit`, String(bit));
  }

  // By division, since a varint has more bits than the 32 of JavaScript's operators.
  function toSet(value: number): Set<Name | number> {
    const set = new Set<Name | number>();
    for (let bit = 1; bit <= value; bit *= 2) if ((value / bit) & 1) set.add(byBit.get(bit) ?? bit);
    return withJsonForm(set);
  }

  return define<ReadonlySet<Name | number>>({
    minLength: part.minLength,
    read: (r) => toSet(part.read(r)),
    write(w, set) {
      if (tagOf(set) !== "Set") throw mismatch("InvalidArgument", "a Set of flags", kindOf(set), w.end);
      let value = 0n;
      for (const flag of set) {
        const bit = valueOf(byName, flag, w.end);
        if (!Number.isSafeInteger(bit) || bit < 0) throw mismatch("OutOfRange", "a flag's bit", String(bit), w.end);
        value |= BigInt(bit);
      }
      part.write(w, Number(value));
    },
    sample: (choices) => toSet(choices.integer(0, type.max)),
  });
}
