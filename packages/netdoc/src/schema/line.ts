// The fields that one item fills: arguments by position, then by name, and an object.
import { type Choices, withJsonForm } from "@onionwire/bytes";
import { inField, invalidDeclaration, isFatal, messageOf, NetdocError, unencodable } from "../error.js";
import { type Fields, isList, type Multiplicity, type Part } from "./declarations.js";
import type { ItemReader } from "./item-reader.js";
import { emptyOf, identityOf, sampleField, valuesOf } from "./multiplicity.js";
import { extraArguments, keepExtraArguments } from "./unknown.js";
import type { ItemWriter, ValueType } from "./value-type.js";

/** A part that is written `key=value`. */
interface NamedPart extends Part {
  readonly key: string;
}

/** Whether a part is an argument that is known by its place, and not by a key. */
const isPositional = (type: ValueType<unknown>): boolean => type.takes !== "object" && type.key === undefined;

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
