// Assembles the curve core into src/curve/binary.ts.
import { writeFileSync } from "node:fs";
import { buildCurveModule, SCRATCH_BYTES } from "./module.js";
import { assemble } from "./wat.js";

const module = buildCurveModule();
const binary = await assemble(module.fields);
writeFileSync(
  new URL("../src/curve/binary.ts", import.meta.url),
  `// Written by ../../generator/main.ts.
import type { BytesAddress, FieldAddress, PointAddress, ScalarAddress } from "./address.js";
export interface Operations {
  ${module.signatures.join("\n  ")}
}
export const SCRATCH_BYTES = ${SCRATCH_BYTES};
export const CONSTANTS_END = ${module.end};
${module.declarations.join("\n")}
export const BINARY: string = "${binary}";
`,
);
