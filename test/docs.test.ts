// Every sample in the manual is compiled and run. In a `ts` block, each `// → ` comment is a line that it must print.
// In a `console` block, each `$` line is run, and each other line must be in its output, with `...` for anything.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { compileSamples, PAGES, runSample, samplesIn } from "./support/docs.js";
import { root } from "./support/samples.js";

const textOf = (path) => readFileSync(join(root, path), "utf8");
const anchorsIn = (path) =>
  Array.from(textOf(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

const samples = PAGES.flatMap(samplesIn);
beforeAll(() => compileSamples(samples, "docs"));

test.each(samples.filter(({ needsNetwork }) => !needsNetwork))("$name", (sample) => runSample(sample, "docs"));

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const isBroken = ([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(join(root, path)) || (anchor !== undefined && !anchorsIn(path).includes(anchor));
  };
  const links = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
  expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
});

const entryPoints = Object.keys(JSON.parse(textOf("package.json")).exports).filter((path) => !path.endsWith(".json"));

/** The words in a page's code spans and samples. A sample's comments and strings are prose, and do not count. */
function namesIn(markdown) {
  const blocks = /^```(\w*)\n([^]*?)^```/gm;
  const programs = Array.from(markdown.matchAll(blocks), ([, kind, code]) =>
    kind === "ts" ? code.replace(/"(?:\\.|[^"\\\n])*"|`[^`]*`|\/\/.*/g, " ") : "",
  );
  const spans = markdown.replace(blocks, "").match(/`[^`]+`/g) ?? [];
  return [...programs, ...spans].join(" ").match(/\w+/g) ?? [];
}

test("a word counts as a name only in code", () => {
  const page = ["A `span`, prose, and `another`.", "```ts", 'call("string"); // comment', "```", "More prose."];
  expect(namesIn(page.join("\n"))).toEqual(["call", "span", "another"]);
});

test.each(entryPoints)("the manual names every value that %s exports", async (path) => {
  const named = new Set(PAGES.filter((page) => page.startsWith("docs/")).flatMap((page) => namesIn(textOf(page))));
  const names = Object.keys(await import(/* @vite-ignore */ `onionwire${path.slice(1)}`));
  expect(names.length).toBeGreaterThan(0);
  expect(names.filter((name) => !named.has(name))).toEqual([]);
});

test("no sample is in a language that the tests do not run", () => {
  const others = PAGES.flatMap((page) =>
    Array.from(textOf(page).matchAll(/^ *```(\w*)\n[^]*?^ *```/gm), ([, kind]) => `${page} ${kind}`),
  ).filter((block) => !/ (ts|console|mermaid|text)$/.test(block));
  // The first has the project's own scripts and slow/first-steps.test.ts. The others have tables/manual.test.ts.
  expect([...new Set(others)]).toEqual(["README.md sh", "docs/tables.md sh", "docs/tables.md sql"]);
});
