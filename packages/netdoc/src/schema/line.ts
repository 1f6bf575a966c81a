// The fields that one item fills: arguments by position, then by name, and an object.
import { type Choices, kindOf, toJson, withJsonForm } from "@onionwire/bytes";
import { inField, isFatal, messageOf, NetdocError } from "../error.js";
import {
  type Class,
  entriesOf,
  type Fields,
  invalidDeclaration,
  isList,
  isMarked,
  isRequired,
  isValue,
  type Multiplicity,
} from "./declarations.js";
import { type ItemText, unencodable } from "./item-writer.js";
import type { Lexer } from "./lexer.js";
import type { SignedText } from "./signed-text.js";
import { extraArguments, keepExtraArguments } from "./unknown.js";
import type { ValueType } from "./value-type.js";

/** One field of a line: an argument, a list of them, or the object. */
export interface Part {
  readonly name: string;
  readonly multiplicity: Multiplicity;
  readonly type: ValueType<unknown>;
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
  const values: unknown[] = [...(value as Iterable<unknown>)];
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
export function asReadError(error: unknown, lexer: Lexer): NetdocError {
  return error instanceof NetdocError && (error.line !== undefined || isFatal(error))
    ? error
    : lexer.invalid("a valid value", error);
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
  readonly #named: readonly Part[];
  readonly #noExtraArguments: boolean;
  readonly #name: string;
  #reads = 0;
  /** For each named part, the last reading of a line that had it. */
  readonly #lastRead: number[];

  constructor(parts: readonly Part[], noExtraArguments: boolean) {
    // One shape for all parts keeps the loops below monomorphic.
    this.parts = parts.map(({ name, multiplicity, type }) => ({ name, multiplicity, type }));
    this.#positional = this.parts.filter(({ type }) => type.key === undefined);
    this.#named = this.parts.filter(({ type }) => type.key !== undefined);
    this.#lastRead = this.#named.map(() => 0);
    this.#noExtraArguments = noExtraArguments;
    this.#name = parts[0]?.name ?? "";
  }

  /** Fills `target`, and returns any arguments that no part declares. */
  read(lexer: Lexer, target: Fields): string {
    const parts = this.#positional;
    let i = 0;
    try {
      for (; i < parts.length; i++) {
        const { name, multiplicity, type } = parts[i]!;
        if (multiplicity === "one") target[name] = type.read(lexer);
        else if (multiplicity !== "optional") target[name] = readList(lexer, type, multiplicity);
        else if (type.takes === "object" ? lexer.hasObject : lexer.hasArgument) target[name] = type.read(lexer);
      }
    } catch (error) {
      throw inField(asReadError(error, lexer), parts[i]!.name);
    }
    if (this.#named.length > 0) return this.#readNamed(lexer, target);
    if (!lexer.hasArgument) return "";
    if (this.#noExtraArguments) throw lexer.unexpectedArgument();
    return lexer.rest();
  }

  /** Reads the `key=value` arguments in whatever order they come, and returns those that no part declares. */
  #readNamed(lexer: Lexer, target: Fields): string {
    const parts = this.#named;
    let extra = "";
    this.#reads++;
    const serial = this.#reads;
    while (lexer.hasArgument) {
      let i = 0;
      while (i < parts.length && !lexer.takeKey(parts[i]!.type.key!)) i++;
      if (i === parts.length) {
        if (this.#noExtraArguments) throw lexer.unexpectedArgument();
        lexer.spend(1);
        if (extra !== "") extra += " ";
        extra += lexer.next("");
        continue;
      }
      const { name, type } = parts[i]!;
      try {
        target[name] = type.read(lexer);
      } catch (error) {
        throw inField(asReadError(error, lexer), name);
      }
      this.#lastRead[i] = serial;
    }
    for (let i = 0; i < parts.length; i++) {
      const { name, multiplicity, type } = parts[i]!;
      if (multiplicity === "one" && this.#lastRead[i] !== serial)
        throw inField(lexer.error("MissingArgument", `expected an argument ${type.key}=...`, lexer.lineEnd), name);
    }
    return extra;
  }

  /** Fills `target`, and keeps any undeclared arguments with it. */
  readInto(lexer: Lexer, target: Fields): void {
    const text = this.read(lexer, target);
    if (text) keepExtraArguments(target, { field: this.#name, index: 0, text });
  }

  /** Writes the fields of `source`, and then the undeclared arguments that were kept. */
  write(
    out: ItemText,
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

function readList(lexer: Lexer, type: ValueType<unknown>, multiplicity: Multiplicity): unknown {
  const values: unknown[] = [];
  const seen = multiplicity === "set" ? new Set() : undefined;
  while (lexer.hasArgument || (values.length === 0 && multiplicity === "atLeastOne")) {
    lexer.spend(1);
    const value = type.read(lexer);
    values.push(value);
    seen?.add(identityOf(value));
    if (seen && seen.size < values.length) throw lexer.invalid("no value twice");
  }
  return seen ? withJsonForm(new Set(values)) : values;
}

/** The item classes that are marked `@noExtraArguments`. */
export const strictClasses = new WeakSet<object>();

/** The type of a class that declares one item's arguments. */
export interface ItemClassType extends ValueType<unknown> {
  readonly takesArguments: boolean;
  /** Fills the fields declared with `@covered`. */
  readonly cover?: (text: SignedText, value: Fields) => void;
}

/** The value type of a class that declares one item's arguments and object. */
export function itemClassType(type: Class, noExtraArguments: boolean): ItemClassType {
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
      const value = new type() as Fields;
      line.readInto(item as Lexer, value);
      return value;
    },
    write: (out, value) => line.write(out as ItemText, value as Fields),
    sample(choices) {
      const value = new type() as Fields;
      line.sample(choices, value);
      return value;
    },
    cover: covered.length === 0 ? undefined : cover,
  };
}
