// Compiles a document class to JavaScript that reads its usual items: those with single spaces, no object, and values
// that have shortcuts. It stops before any other item, and before any fault, and leaves that to the parser. So every
// error and warning is the parser's own.
import { Code, mayGenerate, quoted } from "@onionwire/bytes";
import { isList, isRequired, type Part } from "./declarations.js";
import type { ItemSlot, Schema, Slot, UsualItems } from "./schema.js";
import { type Shortcut, shortcutOf } from "./shortcuts.js";
import { unshared } from "./unshared.js";

const SPACE = 0x20;
/** No byte above this ends an argument, in either syntax. */
const HASH = 0x23;
/** A line that starts above this is no object, comment or blank. */
const HYPHEN = 0x2d;
const GIVE_UP = "break items;";

/** A part of a line, with the quick way to read it. */
interface QuickPart extends Part {
  readonly shortcut: Shortcut;
}

/** An item that compiled code can read. Its parts are in the order of the line: by position, and then by name. */
interface UsualItem {
  readonly slot: ItemSlot;
  readonly parts: readonly QuickPart[];
}

/** The expression for one of the fields that a slot's line fills. */
const fieldOf = (slot: Slot, name: string): string =>
  `document${[...slot.owner, name].map((step) => `[${quoted(step)}]`).join("")}`;

/** Whether the bytes at an offset spell some text. No text holds a newline, so the test stops inside the line. */
function spells(offset: string, text: string): string {
  const tests = Array.from(text, (_, i) => `bytes[${offset} + ${i}] === ${text.charCodeAt(i)}`);
  return tests.join(" && ");
}

const isPlainText = (text: string): boolean => /^[$-~]+$/.test(text);

/** Nothing if the slot has to be left to the parser. */
function usualItemOf(slot: Slot): UsualItem | undefined {
  if (slot.child || slot.stage > 0 || slot.multiplicity === "set" || slot.item.position !== undefined) return undefined;
  if (!slot.keywords.every(isPlainText)) return undefined;
  const positional: QuickPart[] = [];
  const named: QuickPart[] = [];
  for (const part of slot.line.parts) {
    const { key } = part.type;
    const shortcut = shortcutOf(part.type);
    if (!shortcut || isList(part.multiplicity)) return undefined;
    if (key === undefined) positional.push({ ...part, shortcut });
    else if (isPlainText(key)) named.push({ ...part, shortcut });
    else return undefined;
  }
  return { slot, parts: [...positional, ...named] };
}

/** Reads one value into a variable, and moves `next` to the argument after it. */
function addValue(code: Code, value: string, { span, scan }: Shortcut): void {
  code.add(`if (bytes[next] <= ${HASH}) ${GIVE_UP}`);
  if (span === "rest") code.add("end = lineEnd;");
  else if (span === "argument") code.add(`for (end = next + 1; bytes[end] > ${HASH}; ) end++;`);
  else code.add(`if ((end = next + ${span}) > lineEnd) ${GIVE_UP}`);
  code.add(
    `if (end < lineEnd && (bytes[end] !== ${SPACE} || bytes[end + 1] <= ${HASH})) ${GIVE_UP}`,
    `if ((${value} = ${code.constant(scan)}(bytes, next, end, lexer)) === undefined) ${GIVE_UP}`,
    "next = end < lineEnd ? end + 1 : end;",
  );
}

/** Reads one part of a line, and returns the variable that holds it. Named parts must be in their declared order. */
function addPart(code: Code, { type, multiplicity, shortcut }: QuickPart): string {
  const value = code.hold("undefined", "let");
  if (type.key !== undefined) {
    code.add(`if (${spells("next", `${type.key}=`)}) {`, `next += ${type.key.length + 1};`);
  } else if (shortcut.absentBeforeLength !== undefined) {
    code.add(`for (end = next; bytes[end] > ${HASH}; ) end++;`);
    code.add(`if (end - next !== ${shortcut.absentBeforeLength} || bytes[end] !== ${SPACE}) {`);
  } else {
    code.add(multiplicity === "optional" ? "if (next < lineEnd) {" : "{");
  }
  addValue(code, value, shortcut);
  code.add(type.key !== undefined && multiplicity === "one" ? `} else ${GIVE_UP}` : "}");
  return value;
}

/** Reads one item. Nothing is stored until its whole line has been read. */
function addItem(code: Code, { slot, parts }: UsualItem, keyword: string): void {
  const count = `counts[${slot.index}]`;
  code.add(`if (${spells("start", `${keyword} `)}) {`, `next = start + ${keyword.length + 1};`);
  if (slot.intro) code.add(`if (index + taken > 0) ${GIVE_UP}`);
  else if (!slot.list) code.add(`if (${count} > 0) ${GIVE_UP}`);
  const values = parts.map((part) => addPart(code, part));
  code.add(`if (next < lineEnd) ${GIVE_UP}`);
  parts.forEach(({ name, multiplicity }, i) => {
    const field = fieldOf(slot, name);
    const value = values[i]!;
    if (slot.list) code.add(`if (${count} === 0) ${field} = [${value}]; else ${field}.push(${value});`);
    else if (multiplicity === "optional") code.add(`if (${value} !== undefined) ${field} = ${value};`);
    else code.add(`${field} = ${value};`);
  });
  code.add(`${count}++;`, "continue items;", "}");
}

function compileRead(items: readonly UsualItem[]): UsualItems["read"] | undefined {
  const code = new Code();
  code.add(
    "const bytes = lexer.bytes, text = lexer.source.text, room = lexer.itemsLeft, longest = lexer.maxLineBytes;",
    "let start = lexer.start, lineEnd = 0, next = 0, end = 0, taken = 0;",
    "items: for (; taken <= room && start < bytes.length; taken++, start = lineEnd + 1) {",
    'lineEnd = text.indexOf("\\n", start);',
    `if (lineEnd - start > longest || (lineEnd + 1 < bytes.length && bytes[lineEnd + 1] <= ${HYPHEN})) break;`,
  );
  for (const item of items) for (const keyword of item.slot.keywords) addItem(code, item, keyword);
  code.add("break;", "}", "if (taken > 0) lexer.passOver(taken, start);", "return taken;");
  return code.finish("lexer, document, counts, index");
}

function compileFillAbsent({ slots }: Schema): UsualItems["fillAbsent"] | undefined {
  const code = new Code();
  // Empty sets are rare, and are left to the parser too.
  for (const { index, multiplicity } of slots)
    if (isRequired(multiplicity) || multiplicity === "set") code.add(`if (counts[${index}] === 0) return false;`);
  for (const slot of slots) {
    const fill = `if (counts[${slot.index}] === 0) ${fieldOf(slot, slot.name)} =`;
    const fallback = slot.item?.fallback;
    if (slot.multiplicity === "many") code.add(`${fill} [];`);
    else if (fallback === undefined) continue;
    else if (Object.is(unshared(fallback), fallback)) code.add(`${fill} ${code.constant(fallback)};`);
    else code.add(`${fill} ${code.constant(unshared)}(${code.constant(fallback)});`);
  }
  code.add("return true;");
  return code.finish("document, counts");
}

/** Nothing if the class has no usual items, or the platform makes no code. */
export function compileUsualItems(schema: Schema): UsualItems | undefined {
  const items = schema.slots.flatMap((slot) => usualItemOf(slot) ?? []);
  if (items.length === 0 || !mayGenerate()) return undefined;
  const read = compileRead(items);
  const fillAbsent = compileFillAbsent(schema);
  return read && fillAbsent && { read, fillAbsent };
}
