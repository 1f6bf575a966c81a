// npm run api: rewrites api/*.txt, the declaration of every export. A test compares them, so a break shows in review.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

const root = join(import.meta.dirname, "..");
const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** For each entry point: its report, and the exports that have no doc comment. */
export function apiReports() {
  const entries = Object.entries(exports).flatMap(([name, target]) =>
    target.types ? [[name.slice(2), join(root, target.types)]] : [],
  );
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^(export )?(declare )?/, "")
      .replace(/^ +#private;\n/m, "");
  return entries.map(([name, file]) => {
    const symbols = checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const values = new Set(
      checker
        .getPropertiesOfType(checker.getTypeOfSymbol(checker.getSymbolAtLocation(program.getSourceFile(file))))
        .map((symbol) => symbol.name),
    );
    const resolved = symbols.map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    );
    const sections = resolved.map(
      (symbol, i) =>
        `// ${symbols[i].name}${values.has(symbols[i].name) ? "" : " (type only)"}\n${symbol.declarations.map(print).join("\n")}\n`,
    );
    const undocumented = resolved
      .filter((symbol) => symbol.getDocumentationComment(checker).length === 0)
      .map((symbol) => symbol.name);
    return {
      file: join(root, "api", `${name.replace("/", "-")}.txt`),
      name,
      report: sections.join("\n"),
      undocumented,
    };
  });
}

if (process.argv[1] === import.meta.filename) for (const { file, report } of apiReports()) writeFileSync(file, report);
