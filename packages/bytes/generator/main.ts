// Writes src/sites/generated.ts: many copies of one assignment. src/sites/store.ts says what they are for.
import { writeFileSync } from "node:fs";

const COPIES = 256;

const source = `// Made by generator/main.ts. Do not edit.
type Store = (target: Record<string, unknown>, name: string, value: unknown) => void;

export function makeSites(): Store[] {
  return [
${"    (target, name, value) => { target[name] = value; },\n".repeat(COPIES)}  ];
}
`;
writeFileSync(new URL("../src/sites/generated.ts", import.meta.url), source);
