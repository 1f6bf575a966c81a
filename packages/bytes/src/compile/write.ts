// Generates the code that writes a struct. Runs of integers are tested and stored in line. Any other field, and a run
// with a value that does not fit, goes to the field's own part, which gives the error.
import { within } from "../error.js";
import type { IntegerLayout, Part, StructLayout } from "../plan.js";
import { firstHeld, writeHeld } from "../struct-write.js";
import type { Writer } from "../writer.js";
import { Code, mayGenerate, quoted } from "./generate.js";

type Write = (w: Writer, value: unknown) => void;

interface IntegerField extends IntegerLayout {
  readonly index: number;
  readonly part: Part<unknown>;
  /** The variable that holds its value. */
  readonly member: string;
  /** If it holds a length: the variable that is to say where it was written. */
  readonly start: string | undefined;
}

/** The expression that tests whether a field's value is a whole number in its range. */
function fits({ member, bytes, isSigned }: IntegerField): string {
  const spareBits = 32 - 8 * bytes;
  const wrapped = `((${member} << ${spareBits}) ${isSigned ? ">>" : ">>>"} ${spareBits})`;
  return `typeof ${member} === "number" && ${wrapped} === ${member}`;
}

/** Stores a run of integers, which are known to fit their fields and the buffer. */
function emitStores(code: Code, run: readonly IntegerField[], length: number): void {
  code.add("const b = w.buffer;", "const at = w.end;", `w.end = at + ${length};`);
  let offset = 0;
  for (const { member, bytes, isLittleEndian } of run) {
    for (let i = 0; i < bytes; i++) {
      const shift = 8 * (isLittleEndian ? i : bytes - 1 - i);
      code.add(`b[at + ${offset + i}] = ${member} >> ${shift};`);
    }
    offset += bytes;
  }
}

/** Writes a run of integers: in line if all is well, and else by their own parts. */
function emitIntegers(code: Code, run: readonly IntegerField[]): void {
  if (run.length === 0) return;
  let length = 0;
  for (const { start, bytes } of run) {
    if (start) code.add(`${start} = w.end + ${length};`);
    length += bytes;
  }
  code.add(`if (${length} <= w.buffer.length - w.end && ${run.map(fits).join(" && ")}) {`);
  emitStores(code, run, length);
  code.add("} else {");
  for (const { index, part, member } of run)
    code.add(`index = ${index};`, `${code.constant(part.write)}(w, ${member});`);
  code.add("}");
}

function emitStruct(code: Code, { fields }: StructLayout): void {
  let run: IntegerField[] = [];
  code.add("let index = 0;", "try {");
  const starts = fields.map(({ holds }) => (holds.length > 0 ? code.hold("0", "let") : undefined));
  for (const [index, { name, part, dependence, holds, anchor, lengthHolder }] of fields.entries()) {
    const plan = part?.definition.plan;
    const member = `value[${quoted(name)}]`;
    if (part && plan?.kind === "integer") {
      const [measure] = holds;
      const written = measure ? `${code.constant(firstHeld)}(${code.constant(measure)}, value)` : member;
      run.push({ ...plan, index, part, member: code.hold(written), start: starts[index] });
      continue;
    }
    emitIntegers(code, run);
    run = [];
    const start = code.hold("w.end");
    code.add(`index = ${index};`);
    if (part) code.add(`${code.constant(part)}.write(w, ${member});`);
    else code.add(`${code.constant(dependence)}.write(w, ${member}, value);`);
    if (!lengthHolder) continue;
    const holder = code.constant(lengthHolder);
    code.add(`index = ${anchor};`, `${code.constant(writeHeld)}(w, ${holder}, ${starts[anchor]}, w.end - ${start});`);
  }
  emitIntegers(code, run);
  code.add(`} catch (error) { throw ${code.constant(within)}(error, ${code.constant(fields)}[index].name); }`);
}

/** A function that does what the part's closure does, or nothing if none can be made or none would be quicker. */
export function compileWrite<T>(part: Part<T>): ((w: Writer, value: T) => void) | undefined {
  const { plan, write } = part.definition;
  if (!mayGenerate() || plan?.kind !== "struct" || plan.layout.hasChecksum || plan.layout.hasComplexHolders)
    return undefined;
  const code = new Code();
  code.add(`if (typeof value !== "object" || value === null) return ${code.constant(write)}(w, value);`);
  emitStruct(code, plan.layout);
  return code.finish<Write>("w, value");
}
