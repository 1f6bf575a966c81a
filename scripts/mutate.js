// Breaks each check in the verification code in turn, and reports those that no test notices.
// Usage: npm run mutate [-- PART-OF-A-PATH[:LINE]... --list]
// No source is written to: the change is made as vitest loads the file.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { parseArgs } from "node:util";
import ts from "typescript";
import { createVitest } from "vitest/node";
import { isTolerated, REPLACEMENTS, SUBJECTS } from "./mutants.js";

process.chdir(join(import.meta.dirname, ".."));
const { values, positionals } = parseArgs({ allowPositionals: true, options: { list: { type: "boolean" } } });
const { AmpersandAmpersandToken: AND, BarBarToken: OR } = ts.SyntaxKind;
const oneLine = (text) => text.replace(/\s+/g, " ");

/** A condition, and each operand of it that is joined by `operator`. */
function withOperands(node, operator) {
  const split = (part) =>
    ts.isBinaryExpression(part) && part.operatorToken.kind === operator
      ? [part.left, part.right].flatMap(split)
      : [part];
  return new Set([node, ...split(node)]);
}

function refuses(statement) {
  const last = ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  return ts.isThrowStatement(last) || /^return (false|undefined|["`])/.test(last.getText());
}

/** The ways to switch off the check that a node makes, as pairs of a node and its new text. */
function* breakages(node, guards) {
  if (
    ts.isIfStatement(node) &&
    (guards ? refuses(node.thenStatement) : node.thenStatement.getText().startsWith("refuse("))
  )
    // The condition is still evaluated, since some decode a value as they test it.
    for (const part of withOperands(node.expression, OR))
      if (guards || part !== node.expression) yield [part, `((${part.getText()}) && false)`];
  if (!ts.isCallExpression(node)) return;
  const [name, args] = [node.expression.getText(), node.arguments];
  if (name === "check.require") for (const part of withOperands(args[1], AND)) yield [part, "true"];
  else if (name === "check.ed25519") yield [node, `check.require(${args[0].getText()}, true, "")`];
  else if (name === "check.period") {
    for (const bound of args.slice(2)) if (bound.getText() !== "undefined") yield [bound, "undefined"];
  } else if (/^(refuse|check(Certificat\w+|\w*Dates)|require(Lifetime|Schedule|Sorted|Unexpired))$/.test(name)) {
    yield [node, "undefined"];
  }
}

function mutantsOf(path, { guards, tests }) {
  const text = readFileSync(path, "utf8");
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const edits = [];
  (function visit(node) {
    for (const [part, to] of breakages(node, guards)) edits.push([part.getStart(), part.end, to]);
    ts.forEachChild(node, visit);
  })(file);
  for (const [suffix, from, to] of REPLACEMENTS) {
    if (!path.endsWith(suffix)) continue;
    if (!text.includes(from)) throw new Error(`${path} no longer has ${from}; update scripts/mutants.js`);
    edits.push([text.indexOf(from), text.indexOf(from) + from.length, to]);
  }
  return edits.map(([start, end, to]) => {
    const from = oneLine(text.slice(start, end));
    return {
      path,
      tests,
      place: `${path}:${file.getLineAndCharacterOfPosition(start).line + 1}`,
      change: `${from.slice(0, 90)} => ${to.endsWith(" && false)") ? "false" : to}`,
      code: text.slice(0, start) + to + text.slice(end),
    };
  });
}

const sources = readdirSync("packages")
  .flatMap((name) =>
    readdirSync(`packages/${name}/src`, { recursive: true }).map((file) => `packages/${name}/src/${file}`),
  )
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => path.endsWith(".ts"));
const mutants = sources
  .flatMap((path) => {
    const subject = SUBJECTS.find(({ files }) => files.test(path));
    return subject ? mutantsOf(path, subject) : [];
  })
  .filter(({ place }) => positionals.length === 0 || positionals.some((part) => place.includes(part)));
if (values.list) {
  for (const { place, change } of mutants) console.log(`${place}  ${change}`);
  process.exit(0);
}

// One vitest serves every run, so that only the changed file is compiled again.
let current;
const mutating = {
  name: "mutating",
  enforce: "pre",
  load: (id) => (current && id.endsWith(current.path) ? current.code : undefined),
};
const { default: config } = await import("../vitest.config.js");
const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
const vitest = await createVitest(
  "test",
  { config: false, watch: false, bail: 1, pool: "threads", maxWorkers: 1, testTimeout: 60_000, reporters: [{}] },
  { oxc: config.oxc, resolve: config.resolve, plugins: [mutating] },
  { stdout: silence, stderr: silence },
);
await vitest.standalone();

/** The first test to fail, trying the files in order. */
async function firstFailure(tests) {
  for (const path of tests) {
    const { testModules } = await vitest.runTestSpecifications([
      vitest.getRootProject().createSpecification(join(process.cwd(), path)),
    ]);
    const module = testModules.find(({ moduleId }) => moduleId.endsWith(path));
    const [failed] = module.children.allTests("failed");
    if (failed) return failed.fullName;
    if (module.state() !== "passed") return `${path} as a whole`;
  }
  return undefined;
}

function select(mutant) {
  for (const { path } of [current, mutant].filter(Boolean))
    vitest.invalidateFile(join(process.cwd(), path).replaceAll("\\", "/"));
  current = mutant;
}

const counts = { killed: 0, tolerated: 0, survived: 0 };
try {
  const broken = await firstFailure(new Set(mutants.flatMap(({ tests }) => tests)));
  if (broken) throw new Error(`a test fails with no mutant: ${broken}`);
  for (const mutant of mutants) {
    select(mutant);
    const failure = await firstFailure(mutant.tests);
    const outcome = failure ? "killed" : isTolerated(mutant) ? "tolerated" : "survived";
    counts[outcome]++;
    console.log(`${outcome} ${mutant.place}  ${mutant.change}  (${failure ?? "no test fails"})`);
  }
} finally {
  await vitest.close();
}
console.log(`${counts.killed} killed, ${counts.tolerated} tolerated, ${counts.survived} survived`);
process.exit(counts.survived > 0 ? 1 : 0);
