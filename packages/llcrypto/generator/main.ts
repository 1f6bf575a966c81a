// Assembles the curve core into src/curve/binary.ts.
import { writeFileSync } from "node:fs";
import loadWabt from "wabt";
import { buildCurveModule, SCRATCH_BYTES } from "./module.js";

const module = buildCurveModule();
const parsed = (await loadWabt()).parseWat("curve.wat", module.toString());
parsed.validate();
const addresses = [...module.constants].map(([name, address]) => `export const ${name} = ${address};`);
writeFileSync(
  new URL("../src/curve/binary.ts", import.meta.url),
  `// Written by ../../generator/main.ts.
export interface Operations {
  ${module.signatures.join("\n  ")}
}
export const SCRATCH_BYTES = ${SCRATCH_BYTES};
export const CONSTANTS_END = ${module.end};
${addresses.join("\n")}
export const BINARY: string = "${Buffer.from(parsed.toBinary({}).buffer).toString("base64")}";
`,
);
