// Breaks each guard in turn, and reports those that no test notices.
// Usage: npm run mutate [-- PACKAGE|PART-OF-A-PATH[:LINE]... --list]
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import ts from "typescript";
import { REPLACEMENTS, SUBJECTS, TOLERATED } from "./mutants.js";
import { breakagesUnder } from "./mutation/patterns.js";
import { withProbes } from "./mutation/probes.js";
import { replacementsIn } from "./mutation/replacements.js";
import { startRunner } from "./mutation/runner.js";

/** Tests are in a loop once they have worked this many times as long as they did unchanged, and the grace besides. */
const SLOWDOWN = 4;
const GRACE_MILLISECONDS = 5000;

process.chdir(join(import.meta.dirname, ".."));
// A guard must be noticed by what every checkout has.
delete process.env.ONIONWIRE_CORPUS;
delete process.env.ONIONWIRE_REQUIRE;
const { values, positionals } = parseArgs({ allowPositionals: true, options: { list: { type: "boolean" } } });

const oneLine = (text) => text.replace(/\s+/g, " ");
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const parse = (path, text) => ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file.replaceAll("\\", "/")}`);

function stop(problem) {
  console.error(problem);
  process.exit(2);
}

function breakagesIn(file, guards) {
  const named = (REPLACEMENTS[file.fileName.replace("packages/", "")] ?? []).flatMap(([from, to]) => {
    const found = replacementsIn(file, from, to);
    if (found.length === 0) stop(`${file.fileName} no longer has ${from}; update scripts/mutants.js`);
    return found;
  });
  return [...breakagesUnder(file, guards), ...named];
}

function mutantsOf(path) {
  const subject = SUBJECTS.find(({ files }) => files.test(path));
  if (!subject) return [];
  const text = readFileSync(path, "utf8");
  const file = parse(path, text);
  return breakagesIn(file, subject.guards).map((breakage) => {
    const { node, start = node.getStart(), end = node.end, to, shown = to || "nothing", mattersIf } = breakage;
    const place = `${path}:${file.getLineAndCharacterOfPosition(start).line + 1}`;
    const from = oneLine(text.slice(start, end));
    const change = `${from} => ${shown}`;
    const code = text.slice(0, start) + to + text.slice(end);
    // It would fail every test, and so pass for killed.
    if (parse(path, code).parseDiagnostics.length > 0) stop(`${place}: ${change} is a syntax error`);
    return { path, text, tests: subject.tests, node, mattersIf, place, from, change, code };
  });
}

function isWanted({ place }) {
  const matches = (part) =>
    existsSync(`packages/${part}`) ? place.startsWith(`packages/${part}`) : place.includes(part);
  return positionals.length === 0 || positionals.some(matches);
}

/** Runs each test file once with probes, and notes how long each test takes and which mutants it could notice. */
async function survey(runner, mutants) {
  const paths = [...new Set(mutants.map(({ path }) => path))];
  runner.use(
    paths.map((path) => {
      const own = mutants.filter((mutant) => mutant.path === path);
      return [path, withProbes(own[0].text, own)];
    }),
  );
  const suites = new Map();
  for (const path of new Set(mutants.flatMap(({ tests }) => tests))) {
    const { failure, module } = await runner.run(path);
    if (failure) stop(`a test fails with no mutant: ${failure}`);
    const tests = Array.from(module.children.allTests("passed"), (test) => ({
      id: test.id,
      duration: test.diagnostic().duration,
      // What happens as the file loads can show in any of its tests.
      hits: new Set([...test.meta().hits, ...module.meta().hits]),
    }));
    suites.set(path, tests);
  }
  return suites;
}

/** For each test file, the tests that could notice a mutant. The quickest comes first. */
function trialsOf(mutant, suites) {
  const trials = mutant.tests.flatMap((path) => {
    const chosen = suites.get(path).filter(({ hits }) => hits.has(mutant.id));
    if (chosen.length === 0) return [];
    const duration = sum(chosen.map((test) => test.duration));
    const mostProcessorTime = SLOWDOWN * duration + GRACE_MILLISECONDS;
    return { path, duration, mostProcessorTime, testIds: chosen.map(({ id }) => id) };
  });
  return trials.sort((a, b) => a.duration - b.duration);
}

const unusedExcuses = new Set(TOLERATED);

async function judge(runner, mutant, suites) {
  const trials = trialsOf(mutant, suites);
  runner.use([[mutant.path, mutant.code]]);
  for (const trial of trials) {
    const { failure } = await runner.run(trial.path, trial);
    if (failure) return { outcome: "killed", why: failure };
  }
  const excuse = [...unusedExcuses].find(([path, text]) => mutant.path === `packages/${path}` && mutant.from === text);
  if (unusedExcuses.delete(excuse)) return { outcome: "tolerated", why: excuse[2] };
  return { outcome: "survived", why: trials.length > 0 ? "no test fails" : "no test meets this case" };
}

for (const path of [...Object.keys(REPLACEMENTS), ...TOLERATED.map(([path]) => path)])
  if (!existsSync(`packages/${path}`)) stop(`packages/${path} is gone; update scripts/mutants.js`);
const mutants = readdirSync("packages")
  .flatMap((name) => filesUnder(`packages/${name}/src`))
  .filter((path) => path.endsWith(".ts"))
  .flatMap(mutantsOf)
  .filter(isWanted)
  .map((mutant, id) => ({ ...mutant, id }));
if (mutants.length === 0) stop(`no guard is in ${positionals.join(" or ")}`);
if (values.list) {
  for (const { place, change } of mutants) console.log(`${place}  ${change}`);
  process.exit(0);
}

const runner = await startRunner();
const suites = await survey(runner, mutants);
const counts = {};
for (const mutant of mutants) {
  const { outcome, why } = await judge(runner, mutant, suites);
  const name = mutant.path.split("/")[1];
  counts[name] ??= { killed: 0, tolerated: 0, survived: 0 };
  counts[name][outcome]++;
  console.log(`${outcome} ${mutant.place}  ${mutant.change}  (${oneLine(why)})`);
}
await runner.close();
console.table(counts);
console.log(`${mutants.length} mutants in ${Math.round(process.uptime())} s`);
process.exit(Object.values(counts).some(({ survived }) => survived > 0) ? 1 : 0);
