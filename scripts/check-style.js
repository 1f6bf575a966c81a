// node scripts/check-style.js [PATH...]. Checks the source for the conventions that oxlint cannot.
import { readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import ts from "typescript";
import { undocumented } from "./style/documentation.js";
import { syntaxFaults } from "./style/syntax.js";

const wanted = process.argv.slice(2).map((path) => resolve(path));
const root = join(import.meta.dirname, "..");
const packages = join(root, "packages");

const isWritten = (path) => path.endsWith(".ts") && !/(?:binary|generated)\.ts$/.test(path);

function sourcesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) return isWritten(path) ? [path] : [];
    return ["node_modules", "dist", "test"].includes(entry.name) ? [] : sourcesIn(path);
  });
}

const sources = [...sourcesIn(packages), ...sourcesIn(join(root, "examples"))];
const program = ts.createProgram(sources, {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  types: [],
  paths: { "@onionwire/*": [join(packages, "*/src/index.ts")] },
});
const faults = [
  ...undocumented(
    program,
    sources.filter((path) => path.endsWith("public.ts")),
  ),
  ...sources.flatMap((path) => syntaxFaults(program.getSourceFile(path))),
];
for (const { node, message } of faults) {
  const file = node.getSourceFile();
  if (wanted.length > 0 && !wanted.some((path) => resolve(file.fileName).startsWith(path))) continue;
  const { line } = file.getLineAndCharacterOfPosition((node.name ?? node).getStart());
  console.log(`${relative(root, file.fileName)}:${line + 1}: ${message}`);
  process.exitCode = 1;
}
