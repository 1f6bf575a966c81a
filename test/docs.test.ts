// Every sample in the manual is compiled and run. In a `ts` block, each `// → ` comment is a line that it must print.
// In a `console` block, each `$` line is run, and each other line must be in its output, with `...` for anything.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { compileSamples, PAGES, runSample, samplesIn } from "./support/docs.js";
import { root } from "./support/samples.js";

const samples = PAGES.flatMap(samplesIn);
beforeAll(() => compileSamples(samples, "docs"));

test.each(samples.filter(({ needsNetwork }) => !needsNetwork))("$name", (sample) => runSample(sample, "docs"));

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const links = Array.from(
    readFileSync(join(root, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g),
    (match) => match[1],
  );
  expect(links.filter((link) => !existsSync(join(root, dirname(page), link)))).toEqual([]);
});
