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

function fits({ member, bytes, isSigned }: IntegerField): string {
  const spareBits = 32 - 8 * bytes;
  return `typeof ${member} === "number" && ((${member} << ${spareBits}) ${isSigned ? ">>" : ">>>"} ${spareBits}) === ${member}`;
}

function emitIntegers(code: Code, run: readonly IntegerField[]): void {
  if (run.length === 0) return;
  const length = run.reduce((sum, { bytes }) => sum + bytes, 0);
  let before = 0;
  for (const { start, bytes } of run) {
    if (start) code.add(`${start} = w.end + ${before};`);
    before += bytes;
  }
  code.add(`if (${length} <= w.buffer.length - w.end && ${run.map(fits).join(" && ")}) {`);
  code.add("const b = w.buffer;", "const at = w.end;", `w.end = at + ${length};`);
  let offset = 0;
  for (const { member, bytes, isLittleEndian } of run)
    for (let i = 0; i < bytes; i++)
      code.add(`b[at + ${offset++}] = ${member} >> ${8 * (isLittleEndian ? i : bytes - 1 - i)};`);
  code.add("} else {");
  for (const { index, part, member } of run)
    code.add(`index = ${index};`, `${code.constant(part.write)}(w, ${member});`);
  code.add("}");
}

function emitStruct(code: Code, { fields }: StructLayout): void {
  let run: IntegerField[] = [];
  code.add("let index = 0;", "try {");
  const starts = fields.map(({ measures }) => (measures.length > 0 ? code.hold("0", "let") : undefined));
  for (const [index, { name, part, dependence, measures, anchor }] of fields.entries()) {
    const plan = part?.definition.plan;
    const member = `value[${quoted(name)}]`;
    if (part && plan?.kind === "integer") {
      const held = measures.length > 0 && `${code.constant(firstHeld)}(${code.constant(fields[measures[0]!])}, value)`;
      run.push({ ...plan, index, part, member: code.hold(held || member), start: starts[index] });
      continue;
    }
    emitIntegers(code, run);
    run = [];
    const start = code.hold("w.end");
    code.add(`index = ${index};`);
    code.add(
      part ? `${code.constant(part)}.write(w, ${member});` : `${code.constant(dependence)}.write(w, ${member}, value);`,
    );
    if (dependence?.holder?.isCount !== false) continue;
    const holder = code.constant(fields[anchor]!.part);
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
