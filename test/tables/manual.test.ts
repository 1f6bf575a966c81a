// The command and the SQL of docs/tables.md, and its plot. A `-- → ` comment is a row that the query must give.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { onPath } from "../support/needs.js";
import { cliPath, root, samplePath } from "../support/samples.js";
import { newFolder, query, queryText } from "./support.js";

const page = readFileSync(join(root, "docs/tables.md"), "utf8");
const blocks = (kind) =>
  Array.from(page.matchAll(new RegExp(`^\`\`\`${kind}\n([^]*?)^\`\`\``, "gm")), ([, code]) => code);
const folder = newFolder();

beforeAll(async () => {
  const [, ...args] = blocks("sh")[0].trim().split(" ");
  // Compression is known by content, so without xz a plain tar will do.
  const pack = (name, ...members) =>
    execFileSync("tar", [onPath("xz") ? "-cJf" : "-cf", join(folder, name), "-C", samplePath(""), ...members]);
  pack(args[1], "consensus", "consensus-previous");
  pack(args[2], "server-descriptors");
  execFileSync(process.execPath, [cliPath, ...args], { cwd: folder });
  await query(`SET file_search_path = '${folder}'`);
});

test.each(blocks("sql"))("query %#", async (sql) => {
  const promised = Array.from(sql.matchAll(/^-- → (.*)/gm), ([, row]) => row);
  expect(promised).not.toEqual([]);
  expect((await queryText(sql)).map((row) => row.join(", "))).toEqual(promised);
});

test("the plot is that of the first query", async () => {
  const svg = execFileSync(process.execPath, [join(root, "scripts/plot-tables.js"), folder], { encoding: "utf8" });
  await expect(svg).toMatchFileSnapshot(join(root, "docs/images/weights.svg"));
});
