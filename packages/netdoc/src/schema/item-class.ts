// A class that declares one item, as a value type.
import { invalidDeclaration } from "../error.js";
import { entriesOf, type Fields, isMarked, isValue, type ItemValueType, newFields } from "./declarations.js";
import { Line } from "./line.js";
import type { SignedText } from "./signed-text.js";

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
