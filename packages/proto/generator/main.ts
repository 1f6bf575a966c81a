// Assembles the relay ciphers into src/crypto/binary.ts.
import { writeFileSync } from "node:fs";
import { assemble } from "../../llcrypto/generator/wat.js";
import { expandKeys } from "./aes.js";
import { cgo, mask } from "./cgo.js";
import { keystream } from "./counter-mode.js";
import { polyval, polyvalKey } from "./polyval.js";
import { sha1 } from "./sha1.js";
import { LAYOUT, memoryFields } from "./layout.js";

const functions = [expandKeys, keystream, polyvalKey, polyval, sha1, mask, ...cgo];
const binary = await assemble([...memoryFields(), ...functions]);
const signatures = functions.map((f) => f.signature());
const addresses = Object.entries(LAYOUT).map(([name, address]) => `export const ${name} = ${address};`);
writeFileSync(
  new URL("../src/crypto/binary.ts", import.meta.url),
  `// Written by ../../generator/main.ts.
export interface Operations {
  ${signatures.join("\n  ")}
}
${addresses.join("\n")}
export const BINARY: string = "${binary}";
`,
);
