// Bundles the fuzzer with the packages' sources, and puts a counter on each of their branches.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import ts from "typescript";

const packages = join(import.meta.dirname, "../packages");
const { AmpersandAmpersandToken, BarBarToken, QuestionQuestionToken } = ts.SyntaxKind;
const SHORT_CIRCUITS = new Set([AmpersandAmpersandToken, BarBarToken, QuestionQuestionToken]);
/** Arithmetic takes a new path for each input, which says nothing about parsing. */
const UNCOUNTED = /[\\/](curve|platform|testing)[\\/]/;

/** No line is added, so a stack trace still names the right one. */
function instrument(path, text) {
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const insertions = [];
  let id = [...path.slice(packages.length)].reduce((sum, c) => (Math.imul(sum, 31) + c.charCodeAt(0)) | 0, 0);
  const hit = () => `__hit(${(id = (Math.imul(id, 1_664_525) + 1_013_904_223) | 0) >>> 14})`;

  function visit(node) {
    const { parent } = node;
    const isArm = ts.isConditionalExpression(parent)
      ? node !== parent.condition && ts.isExpression(node)
      : ts.isBinaryExpression(parent)
        ? node === parent.right && SHORT_CIRCUITS.has(parent.operatorToken.kind)
        : ts.isArrowFunction(parent) && node === parent.body;
    const isBranch = ts.isIfStatement(parent)
      ? node !== parent.expression
      : ts.isIterationStatement(parent, false) && node === parent.statement;
    const [before, after] = ts.isBlock(node) ? [] : isArm ? [`(${hit()}, `, ")"] : isBranch ? [`{${hit()};`, "}"] : [];
    if (ts.isBlock(node)) insertions.push([node.getStart() + 1, `${hit()};`]);
    if (before) insertions.push([node.getStart(), before]);
    ts.forEachChild(node, visit);
    if (after) insertions.push([node.end, after]);
  }
  ts.forEachChild(file, visit);

  let at = 0;
  return insertions.map(([to, code]) => text.slice(at, (at = to)) + code).join("") + text.slice(at);
}

const counting = {
  name: "counting",
  setup(bundler) {
    bundler.onResolve({ filter: /^@?onionwire\// }, ({ path }) => ({
      path: join(packages, path.split("/")[1], "src/index.ts"),
    }));
    bundler.onResolve({ filter: /^#/ }, ({ path }) => ({
      path: join(packages, "llcrypto/src", path.slice(1), "node.ts"),
    }));
    bundler.onLoad({ filter: /[\\/]src[\\/].*\.ts$/ }, ({ path }) =>
      UNCOUNTED.test(path.slice(packages.length))
        ? undefined
        : { contents: instrument(path, readFileSync(path, "utf8")), loader: "ts" },
    );
  },
};

export async function bundle(outfile) {
  await build({
    entryPoints: [join(import.meta.dirname, "worker.js")],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    packages: "external",
    keepNames: true,
    sourcemap: "inline",
    inject: [join(import.meta.dirname, "coverage.js")],
    plugins: [counting],
  });
}
