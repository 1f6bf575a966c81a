// Compiles a document class to JavaScript that reads its usual items: those with single spaces, no object, and values
// that have shortcuts. It stops before any other item, and before any fault, and leaves that to the parser. So every
// error and warning is the parser's own.
import { Code, mayGenerate, quoted } from "@onionwire/bytes";
import { isList, isRequired } from "./declarations.js";
import type { Part } from "./line.js";
import type { Schema, Slot, UsualItems } from "./schema.js";
import { type Shortcut, shortcutOf } from "./shortcuts.js";
import { unshared } from "./unshared.js";

const SPACE = 0x20;
/** No byte above this ends an argument, in either syntax. */
const HASH = 0x23;
/** A line that starts above this is no object, comment or blank. */
const HYPHEN = 0x2d;
const GIVE_UP = "break items;";

const fieldOf = (slot: Slot, name: string): string =>
  `document${[...slot.owner, name].map((step) => `[${quoted(step)}]`).join("")}`;

/** Whether the bytes at an offset spell some text. No text holds a newline, so the test stops inside the line. */
function spells(offset: string, text: string): string {
  const tests = Array.from(text, (_, i) => `bytes[${offset} + ${i}] === ${text.charCodeAt(i)}`);
  return tests.join(" && ");
}

const isPlainText = (text: string): boolean => /^[$-~]+$/.test(text);

function isUsual({ item, line, stage, multiplicity, keywords }: Slot): boolean {
  if (!item || !line || stage > 0 || multiplicity === "set" || item.position !== undefined) return false;
  const canRead = ({ type, multiplicity: times }: Part): boolean =>
    shortcutOf(type) !== undefined && !isList(times) && isPlainText(type.key ?? "none");
  return keywords.every(isPlainText) && line.parts.every(canRead);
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
function addPart(code: Code, { type, multiplicity }: Part): string {
  const shortcut = shortcutOf(type)!;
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
function addItem(code: Code, slot: Slot, keyword: string): void {
  const count = `counts[${slot.index}]`;
  const parts = slot.line!.parts;
  const inOrder = [...parts.filter(({ type }) => !type.key), ...parts.filter(({ type }) => type.key)];
  code.add(`if (${spells("start", `${keyword} `)}) {`, `next = start + ${keyword.length + 1};`);
  if (slot.intro) code.add(`if (index + taken > 0) ${GIVE_UP}`);
  else if (!slot.list) code.add(`if (${count} > 0) ${GIVE_UP}`);
  const values = inOrder.map((part) => addPart(code, part));
  code.add(`if (next < lineEnd) ${GIVE_UP}`);
  inOrder.forEach(({ name, multiplicity }, i) => {
    const field = fieldOf(slot, name);
    const value = values[i]!;
    if (slot.list) code.add(`if (${count} === 0) ${field} = [${value}]; else ${field}.push(${value});`);
    else if (multiplicity === "optional") code.add(`if (${value} !== undefined) ${field} = ${value};`);
    else code.add(`${field} = ${value};`);
  });
  code.add(`${count}++;`, "continue items;", "}");
}

function compileRead(slots: readonly Slot[]): UsualItems["read"] | undefined {
  const code = new Code();
  code.add(
    "const bytes = lexer.bytes, text = lexer.source.text, room = lexer.itemsLeft, longest = lexer.maxLineBytes;",
    "let start = lexer.start, lineEnd = 0, next = 0, end = 0, taken = 0;",
    "items: for (; taken <= room && start < bytes.length; taken++, start = lineEnd + 1) {",
    'lineEnd = text.indexOf("\\n", start);',
    `if (lineEnd - start > longest || (lineEnd + 1 < bytes.length && bytes[lineEnd + 1] <= ${HYPHEN})) break;`,
  );
  for (const slot of slots) for (const keyword of slot.keywords) addItem(code, slot, keyword);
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
  const slots = schema.slots.filter(isUsual);
  if (slots.length === 0 || !mayGenerate()) return undefined;
  const read = compileRead(slots);
  const fillAbsent = compileFillAbsent(schema);
  return read && fillAbsent && { read, fillAbsent };
}
