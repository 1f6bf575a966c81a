// Generates the code that reads a part. Each type gets a function of its own, so that the engine sees one shape of
// object and one callee at each place. Whatever can fail is left to the helpers that the closures use.
import { emptyElement, inElement, requireRoom } from "../elements.js";
import type { BitField, BitSlice, IntegerLayout, Part, StructField, StructLayout } from "../plan.js";
import type { Reader } from "../reader.js";
import { enterRegion, leaveRegion, takesRest } from "../region.js";
import { inField, skipWholeFields } from "../struct-read.js";
import { Code, mayGenerate, quoted } from "./generate.js";

type Read<T> = (r: Reader) => T;

const compiled = new WeakMap<Part<unknown>, Read<unknown>>();

function integerExpression({ bytes, isSigned, isLittleEndian }: IntegerLayout, at: string): string {
  const shiftOf = (i: number): number => 8 * (isLittleEndian ? i : bytes - 1 - i);
  const joined = Array.from({ length: bytes }, (_, i) => `(b[${at} + ${i}] << ${shiftOf(i)})`).join(" | ");
  const spareBits = 32 - 8 * bytes;
  return isSigned ? `(((${joined}) << ${spareBits}) >> ${spareBits})` : `((${joined}) >>> 0)`;
}

const objectLiteral = (members: readonly string[]): string => `{ ${members.join(", ")} }`;

function bitsExpression(fields: readonly BitField[], at: string): string {
  const sliceOf = ({ byte, shift, mask, weight }: BitSlice): string =>
    `((b[${at} + ${byte}] >> ${shift}) & ${mask}) * ${weight}`;
  return objectLiteral(fields.map(({ name, slices }) => `${quoted(name)}: ${slices.map(sliceOf).join(" + ")}`));
}

/** The value of a fixed part whose bytes are known to be there. */
function fixedExpression(code: Code, { definition: { plan, fixed } }: Part<unknown>, at: string): string {
  if (plan?.kind === "integer") return integerExpression(plan, at);
  if (plan?.kind === "bits") return bitsExpression(plan.fields, at);
  return `${code.constant(fixed?.readAt)}(b, ${at})`;
}

function emitPrefixed(code: Code, length: Part<number>, body: Part<unknown>): string {
  const size = emit(code, length);
  const { readRegion } = body.definition;
  if (readRegion) return code.hold(`${code.constant(readRegion)}(r, ${size})`);
  const outer = ["r.start", "r.end", "r.isOpen"].map((member) => code.hold(member));
  code.add(`${code.constant(enterRegion)}(r, ${size});`);
  const value = emit(code, body);
  code.add(`${code.constant(leaveRegion)}(r, ${outer.join(", ")});`);
  return value;
}

const presetMembers = ({ preset }: StructLayout): string[] =>
  Object.entries(preset).map(([name, value]) => `${quoted(name)}: ${quoted(value)}`);

/** The value of a fixed part, or of a plain struct of such. Nothing for a part that can fail or vary in length. */
function recordExpression(code: Code, part: Part<unknown>, at: string): string | undefined {
  const { plan, fixed } = part.definition;
  if (fixed) return fixedExpression(code, part, at);
  if (plan?.kind !== "struct" || plan.layout.type || !plan.layout.fixedFields) return undefined;
  const members = presetMembers(plan.layout);
  for (const field of plan.layout.fixedFields) {
    const start = `${at} + ${part.minLength - field.runLength}`;
    if (field.isStored) members.push(`${quoted(field.name)}: ${fixedExpression(code, field.part, start)}`);
  }
  return objectLiteral(members);
}

/** Once there is room for all of them, records need no checks. Leaves the other case open, for the general loop. */
function emitRecords(code: Code, values: string, count: string, record: string, length: number): void {
  code.add(
    "if (r.depthLeft >= 2) {",
    `${values} = new Array(${count});`,
    `for (let i = 0, at = r.position; i < ${count}; i++, at += ${length}) ${values}[i] = ${record};`,
    `r.position += ${count} * ${length};`,
    "} else",
  );
}

function emitList(code: Code, prefix: Part<number> | undefined, element: Part<unknown>): string {
  const count = prefix && emit(code, prefix);
  const { minLength } = element;
  code.add(count ? `${code.constant(requireRoom)}(r, ${count}, ${minLength});` : `${code.constant(takesRest)}(r);`);
  const values = code.hold("[]", "let");
  const record = minLength > 0 ? recordExpression(code, element, "at") : undefined;
  if (count && record) emitRecords(code, values, count, record, minLength);
  const hasMore = count ? `${values}.length < ${count}` : "r.position < r.end";
  code.add("{", "r.descend();", "try {", `while (${hasMore}) {`);
  const before = code.hold("r.position");
  const value = emit(code, element);
  const whenEmpty = count ? "r.countEmpty()" : `throw ${code.constant(emptyElement)}()`;
  code.add(
    `if (r.position === ${before}) ${whenEmpty};`,
    `${values}.push(${value});`,
    "}",
    `} catch (error) { throw ${code.constant(inElement)}(error, ${values}.length, ${count}, ${minLength}); }`,
    "r.depthLeft++;",
    "}",
  );
  return values;
}

/** Adds the statements that read a part, and returns the variable that then holds its value. */
function emit(code: Code, part: Part<unknown>): string {
  const { plan, fixed, read } = part.definition;
  if (fixed) return code.hold(fixedExpression(code, part, code.hold(`r.claim(${part.minLength})`)));
  if (plan?.kind === "prefixed") return emitPrefixed(code, plan.length, plan.body);
  if (plan?.kind === "list") return emitList(code, plan.count, plan.element);
  const generated = plan?.kind === "struct" ? compileRead(part) : undefined;
  return code.hold(`${code.constant(generated ?? read)}(r)`);
}

/** Checks the bounds of a run of fixed fields once. Returns the variable that holds where the run starts. */
function emitRunStart(code: Code, fields: readonly StructField[], first: number): string {
  const all = code.constant(fields);
  const { runLength } = fields[first]!;
  const start = code.hold("r.position");
  code.add(
    `if (${runLength} > r.end - ${start}) {`,
    `index = ${code.constant(skipWholeFields)}(r, ${all}, ${first});`,
    `${all}[index].part.read(r);`,
    "}",
    `r.position = ${start} + ${runLength};`,
  );
  return start;
}

function emitStruct(code: Code, layout: StructLayout): void {
  const { fields, type } = layout;
  const members = presetMembers(layout);
  // A dependent field looks at the object so far. Otherwise one literal at the end is quickest.
  const isBuiltInSteps = type !== undefined || fields.some(({ dependence }) => dependence);
  if (type) code.add(`const value = new ${code.constant(type)}();`);
  else if (isBuiltInSteps) code.add(`const value = ${objectLiteral(members)};`);
  code.add("let index = 0;", "r.descend();", "try {");
  /** The run of fixed fields that the loop is in. */
  let run: { start: string; length: number } | undefined;
  for (const [index, { name, part, dependence, runLength, isStored }] of fields.entries()) {
    let member: string;
    if (part && runLength >= 0) {
      run ??= { start: emitRunStart(code, fields, index), length: runLength };
      member = code.hold(fixedExpression(code, part, `${run.start} + ${run.length - runLength}`));
    } else {
      run = undefined;
      code.add(`index = ${index};`);
      member = part ? emit(code, part) : code.hold(`${code.constant(dependence)}.read(r, value)`);
    }
    if (isStored && isBuiltInSteps) code.add(`value[${quoted(name)}] = ${member};`);
    else if (isStored) members.push(`${quoted(name)}: ${member}`);
  }
  code.add(
    "r.depthLeft++;",
    `return ${isBuiltInSteps ? "value" : objectLiteral(members)};`,
    `} catch (error) { throw ${code.constant(inField)}(error, ${code.constant(fields)}[index]); }`,
  );
}

/** A function that does what the part's closure does, or nothing if none can be made. */
export function compileRead<T>(part: Part<T>): Read<T> | undefined {
  const { plan, read } = part.definition;
  if (!mayGenerate() || (plan?.kind === "struct" && plan.layout.hasChecksum)) return undefined;
  // Each function is kept under the part that it reads.
  const known = compiled.get(part) as Read<T> | undefined;
  if (known) return known;
  const code = new Code();
  code.add(`if (r.observer !== undefined) return ${code.constant(read)}(r);`, "const b = r.source;");
  if (plan?.kind === "struct") emitStruct(code, plan.layout);
  else code.add(`return ${emit(code, part)};`);
  const made = code.finish<Read<T>>("r");
  if (made) compiled.set(part, made);
  return made;
}
