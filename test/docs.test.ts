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

test.each(entryPoints)("the manual names every value that %s exports", async (path) => {
  const words = new Set(PAGES.filter((page) => page.startsWith("docs/")).flatMap((page) => textOf(page).match(/\w+/g)));
  const names = Object.keys(await import(/* @vite-ignore */ `onionwire${path.slice(1)}`));
  expect(names.length).toBeGreaterThan(0);
  expect(names.filter((name) => !words.has(name))).toEqual([]);
});
