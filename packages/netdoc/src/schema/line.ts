// The fields that one item fills: arguments by position, then by name, and an object.
import { type Choices, kindOf, toJson, withJsonForm } from "@onionwire/bytes";
import { inField, invalidDeclaration, isFatal, messageOf, NetdocError, unencodable } from "../error.js";
import {
  entriesOf,
  type Fields,
  isList,
  isMarked,
  isRequired,
  isValue,
  type ItemValueType,
  type Multiplicity,
  newFields,
  type Part,
} from "./declarations.js";
import type { ItemReader } from "./item-reader.js";
import type { SignedText } from "./signed-text.js";
import { extraArguments, keepExtraArguments } from "./unknown.js";
import type { ItemWriter, ValueType } from "./value-type.js";

/** A part that is written `key=value`. */
interface NamedPart extends Part {
  readonly key: string;
}

/** Whether a part is an argument that is known by its place, and not by a key. */
const isPositional = (type: ValueType<unknown>): boolean => type.takes !== "object" && type.key === undefined;

/** What makes two members of a set the same. */
export const identityOf = (value: unknown): unknown =>
  typeof value === "object" ? JSON.stringify(toJson(value)) : value;

/** A field's value as a list, whatever its multiplicity. */
export function valuesOf(multiplicity: Multiplicity, value: unknown): readonly unknown[] {
  if (value === undefined || value === null) {
    if (isRequired(multiplicity)) throw unencodable("a value is required");
    return [];
  }
  if (!isList(multiplicity)) return [value];
  if (!Array.isArray(value) && !(value instanceof Set))
    throw unencodable(`expected ${multiplicity === "set" ? "a Set" : "an array"}, found ${kindOf(value)}`);
  const values: unknown[] = Array.from<unknown>(value);
  if (values.length === 0 && isRequired(multiplicity)) throw unencodable("at least one value is required");
  if (values.includes(undefined) || values.includes(null)) throw unencodable("the list has a hole");
  return values;
}

/** An example of a field, with as many values from `sample` as its multiplicity allows. */
export function sampleField(multiplicity: Multiplicity, choices: Choices, sample: () => unknown): unknown {
  const length = choices.integer(isRequired(multiplicity) ? 1 : 0, isList(multiplicity) ? 3 : 1);
  const values = Array.from({ length }, sample);
  if (multiplicity !== "set") return isList(multiplicity) ? values : values[0];
  const distinct = new Map(values.map((value) => [identityOf(value), value]));
  return withJsonForm(new Set(distinct.values()));
}

/** One example of a part's type. Throws `InvalidDeclaration` if the type cannot make any. */
export function sampleValue({ name, type }: Part, choices: Choices): unknown {
  if (!type.sample) throw invalidDeclaration(`the type of ${name} needs a sample(choices) function to be generated`);
  return type.sample(choices);
}

/** A custom type's own exception is reported like any other bad value. */
export function asReadError(error: unknown, item: ItemReader): NetdocError {
  return error instanceof NetdocError && (error.line !== undefined || isFatal(error))
    ? error
    : item.invalid("a valid value", error);
}

/** A custom type's own exception is reported as a value that cannot be written. */
export function asWriteError(error: unknown): NetdocError {
  return error instanceof NetdocError
    ? error
    : unencodable(`the value is not of its declared type: ${messageOf(error)}`, error);
}

/** Reads, writes and samples the parts of one item. */
export class Line {
  readonly parts: readonly Part[];
  readonly #positional: readonly Part[];
  readonly #named: readonly NamedPart[];
  readonly #noExtraArguments: boolean;
  /** The field under which the line's undeclared arguments are kept. */
  readonly #name: string;
  /** How many lines with named parts have been read. */
  #reads = 0;
  /** For each named part, the last reading of a line that had it. */
  readonly #lastRead: number[];

  constructor(parts: readonly Part[], noExtraArguments: boolean) {
    // One shape for all parts keeps the loops below monomorphic.
    this.parts = parts.map(({ name, multiplicity, type }) => ({ name, multiplicity, type }));
    this.#positional = this.parts.filter(({ type }) => type.key === undefined);
    this.#named = this.parts.flatMap(({ name, multiplicity, type }) =>
      type.key === undefined ? [] : { name, multiplicity, type, key: type.key },
    );
    this.#lastRead = this.#named.map(() => 0);
    this.#noExtraArguments = noExtraArguments;
    this.#name = parts[0]?.name ?? "";
  }

  /** Fills `target`, and returns any arguments that no part declares. */
  read(item: ItemReader, target: Fields): string {
    const parts = this.#positional;
    let i = 0;
    try {
      for (; i < parts.length; i++) {
        const { name, multiplicity, type } = parts[i]!;
        if (multiplicity === "one") target[name] = type.read(item);
        else if (multiplicity !== "optional") target[name] = readList(item, type, multiplicity);
        else if (type.takes === "object" ? item.hasObject : item.hasArgument) target[name] = type.read(item);
      }
    } catch (error) {
      throw inField(asReadError(error, item), parts[i]!.name);
    }
    if (this.#named.length > 0) return this.#readNamed(item, target);
    if (!item.hasArgument) return "";
    if (this.#noExtraArguments) throw item.unexpectedArgument();
    return item.rest();
  }

  /** Reads the `key=value` arguments in whatever order they come, and returns those that no part declares. */
  #readNamed(item: ItemReader, target: Fields): string {
    const parts = this.#named;
    let extra = "";
    this.#reads++;
    const serial = this.#reads;
    while (item.hasArgument) {
      let i = 0;
      while (i < parts.length && !item.takeKey(parts[i]!.key)) i++;
      if (i === parts.length) {
        if (this.#noExtraArguments) throw item.unexpectedArgument();
        item.spend(1);
        if (extra !== "") extra += " ";
        extra += item.next("");
        continue;
      }
      const { name, type } = parts[i]!;
      try {
        target[name] = type.read(item);
      } catch (error) {
        throw inField(asReadError(error, item), name);
      }
      this.#lastRead[i] = serial;
    }
    for (let i = 0; i < parts.length; i++) {
      const { name, multiplicity, key } = parts[i]!;
      if (multiplicity === "one" && this.#lastRead[i] !== serial)
        throw inField(item.error("MissingArgument", `expected an argument ${key}=...`, item.lineEnd), name);
    }
    return extra;
  }

  /** Fills `target`, and keeps any undeclared arguments with it. */
  readInto(item: ItemReader, target: Fields): void {
    const text = this.read(item, target);
    if (text) keepExtraArguments(target, { field: this.#name, index: 0, text });
  }

  /** Writes the fields of `source`, and then the undeclared arguments that were kept. */
  write(
    out: ItemWriter,
    source: Fields,
    extra = extraArguments(source).find(({ field }) => field === this.#name)?.text,
  ): void {
    // The positional part that was absent. Anything written after it would be read in its place.
    let gap: string | undefined;
    for (const { name, multiplicity, type } of this.parts) {
      try {
        // The type of a required part may itself allow absence.
        const values =
          multiplicity === "one" && type.allowsAbsence ? [source[name]] : valuesOf(multiplicity, source[name]);
        if (isPositional(type)) {
          if (gap && values.length > 0) throw unencodable(`it cannot be written without ${gap}, which comes before it`);
          if (values.length === 0) gap = name;
        }
        for (const value of values) {
          if (type.key !== undefined) out.key(type.key);
          type.write(out, value);
        }
      } catch (error) {
        throw inField(asWriteError(error), name);
      }
    }
    if (extra && gap && this.#named.length === 0) throw unencodable(`extra arguments cannot be written without ${gap}`);
    if (extra) out.rest(extra);
  }

  /** Fills `target` with examples. No positional argument follows one that is absent. */
  sample(choices: Choices, target: Fields): void {
    let gap = false;
    for (const part of this.parts) {
      const { name, multiplicity, type } = part;
      if (gap && isPositional(type)) {
        target[name] = isList(multiplicity) ? emptyOf(multiplicity) : undefined;
        continue;
      }
      const value = sampleField(multiplicity, choices, () => sampleValue(part, choices));
      // An empty rest of line reads back as an absent one.
      const isAbsent = multiplicity === "optional" && (value === undefined || value === "");
      target[name] = isAbsent ? undefined : value;
      gap ||= isAbsent && isPositional(type);
    }
  }
}

/** The value of a repeatable field that did not occur. */
export const emptyOf = (multiplicity: Multiplicity): unknown[] | Set<unknown> =>
  multiplicity === "set" ? withJsonForm(new Set()) : [];

/** Reads all the remaining arguments into an array or a set. */
function readList(item: ItemReader, type: ValueType<unknown>, multiplicity: Multiplicity): unknown {
  const values: unknown[] = [];
  const seen = multiplicity === "set" ? new Set() : undefined;
  while (item.hasArgument || (values.length === 0 && multiplicity === "atLeastOne")) {
    item.spend(1);
    const value = type.read(item);
    values.push(value);
    seen?.add(identityOf(value));
    if (seen && seen.size < values.length) throw item.invalid("no value twice");
  }
  return seen ? withJsonForm(new Set(values)) : values;
}

/** The item classes that are marked `@noExtraArguments`. */
export const strictClasses = new WeakSet<object>();

/** The value type of a class that declares one item's arguments and object. */
export function itemClassType(type: new () => unknown, noExtraArguments: boolean): ItemValueType<Fields> {
  const entries = entriesOf(type);
  const stray = entries.find((entry) => !isValue(entry) && entry.kind !== "covered");
  if (stray)
    throw invalidDeclaration(
      `${type.name} is used as an item, but ${stray.name} is not an argument or an object; use @subdocument or @flatten`,
    );
  const line = new Line(entries.filter(isValue), noExtraArguments || isMarked(type, strictClasses));
  const covered = entries.filter((entry) => entry.kind === "covered");
  function cover(text: SignedText, value: Fields): void {
    for (const { name, compute } of covered) value[name] = compute(text, value);
  }
  return {
    takes: "rest",
    takesArguments: line.parts.some((part) => part.type.takes !== "object"),
    read(item) {
      const value = newFields(type);
      line.readInto(item, value);
      return value;
    },
    write: (out, value) => line.write(out, value),
    sample(choices) {
      const value = newFields(type);
      line.sample(choices, value);
      return value;
    },
    cover: covered.length === 0 ? undefined : cover,
  };
}
