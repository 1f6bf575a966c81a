// The ledger: whatever happens to a run or its input, the next run loses no row and doubles none.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { exportTables } from "onionwire/tables";
import { expect, test, vi } from "vitest";
import { samplePath, sampleText } from "../support/samples.js";
import { census, newFolder, query, table } from "./support.js";

/** After `stepsLeft` changes the disk is full. If `isDead`, nothing can be removed either, as after a kill. */
const disk = vi.hoisted(() => ({ stepsLeft: Infinity, isDead: false }));
vi.mock("node:fs/promises", async (original) => {
  const real = await original();
  const full = () => Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
  const step =
    (action) =>
    (...args) =>
      disk.stepsLeft-- > 0 ? action(...args) : Promise.reject(full());
  async function open(...args) {
    const file = await real.open(...args);
    return Object.assign(file, { writeFile: step(file.writeFile.bind(file)) });
  }
  const rm = (...args) => (disk.isDead && disk.stepsLeft < 0 ? Promise.resolve() : real.rm(...args));
  return { ...real, open, rm, mkdir: step(real.mkdir), rename: step(real.rename) };
});

const descriptors = sampleText("server-descriptors").split(/(?<=-----END SIGNATURE-----\n)/);
const ledgerOf = (out) => join(out, "_ledger/parquet");

/** Exports one file again and again, with the content that it is given each time. */
function changingFile() {
  const out = newFolder();
  const path = join(newFolder(), "descriptors");
  function exportAs(content) {
    writeFileSync(path, content);
    return exportTables(path, { out });
  }
  return { out, exportAs };
}

test.each([false, true])("a run that stops at any step is carried on (killed: %s)", async (isDead) => {
  let steps = 0;
  for (; ; steps++) {
    const out = newFolder();
    const run = () => exportTables(samplePath("consensus"), { out });
    Object.assign(disk, { stepsLeft: steps, isDead });
    const failure = await run().catch((error) => error);
    disk.stepsLeft = Infinity;
    if (!(failure instanceof Error)) break;
    expect(failure).toMatchObject({ code: "Unwritable", message: expect.stringMatching(/no space.*make room/) });
    await run();
    expect([await census(out, "statuses"), await census(out, "relays", "nickname")]).toEqual([
      [1, 1],
      [8, 8],
    ]);
    expect(readdirSync(ledgerOf(out))).toHaveLength(1);
  }
  expect(steps).toBeGreaterThan(7);
});

test("of a file that has grown, only the new documents are written", async () => {
  const { out, exportAs } = changingFile();
  const written = [];
  for (const count of [1, 3, 3, 4, 8]) written.push((await exportAs(descriptors.slice(0, count).join(""))).documents);
  expect(written).toEqual([1, 2, 0, 1, 4]);
  expect(await census(out, "server-descriptor")).toEqual([8, 8]);
});

test.each([Buffer.from, gzipSync])("a download that broke off is completed: %#", async (wrap) => {
  const { out, exportAs } = changingFile();
  const whole = wrap(descriptors.join(""));
  const first = await exportAs(whole.subarray(0, Math.floor(whole.length * 0.7)));
  expect([first.documents > 0, first.errors]).toEqual([true, 1]);
  expect(await exportAs(whole)).toMatchObject({ documents: 8 - first.documents, errors: 0 });
  expect(await census(out, "server-descriptor")).toEqual([8, 8]);
});

test("a part that was removed whole is written again, even after its file has grown", async () => {
  const { out, exportAs } = changingFile();
  await exportAs(descriptors.slice(0, 3).join(""));
  const [first] = readdirSync(join(out, "server-descriptor"));
  await exportAs(descriptors.join(""));
  rmSync(join(out, "server-descriptor", first));
  expect((await exportAs(descriptors.join(""))).documents).toBe(3);
  expect(await census(out, "server-descriptor")).toEqual([8, 8]);
});

test("a part that lacks one of its files is reported, and not written twice", async () => {
  const out = newFolder();
  await exportTables(samplePath("consensus"), { out });
  rmSync(join(out, "relays"), { recursive: true });
  const summary = await exportTables(samplePath("consensus"), { out });
  expect(summary).toMatchObject({ documents: 0, missingFiles: [expect.stringMatching(/relays.part-/)] });
});

test("a folder inside the input is not read as input", async () => {
  const input = newFolder();
  cpSync(samplePath("microdescs"), join(input, "microdescs"));
  const run = () => exportTables(input, { out: join(input, "tables") });
  expect([await run(), await run()]).toMatchObject([
    { documents: 8, errors: 0 },
    { documents: 0, errors: 0 },
  ]);
});

test.each([
  ["without verdicts", (entry) => entry, true],
  ["version 2", (entry) => entry.replace('"version":1', '"version":2'), false],
  ["damaged", (entry) => entry.slice(0, 20), false],
])("a folder is refused that is %s", async (reason, change, verify) => {
  const out = newFolder();
  await exportTables(samplePath("microdescs"), { out });
  const entry = join(ledgerOf(out), readdirSync(ledgerOf(out))[0]);
  writeFileSync(entry, change(readFileSync(entry, "utf8")));
  await expect(exportTables(samplePath("certs"), { out, verify })).rejects.toMatchObject({
    code: "Incompatible",
    message: expect.stringContaining(reason),
  });
});

// Made by `onionwire export input --out tables` in that folder, from copies of two samples. Never make it again.
test("a stored folder of version 1 is opened and carried on", async () => {
  const stored = join(import.meta.dirname, "version-1");
  const out = newFolder();
  cpSync(join(stored, "tables"), out, { recursive: true });
  const summary = await exportTables([join(stored, "input"), samplePath("vote")], { out });
  expect(summary).toMatchObject({ rows: { statuses: 1, relays: 8 }, documents: 1, missingFiles: [] });
  const sql = `SELECT documentType, count(*), count(flags) FROM ${table(out, "relays")} GROUP BY 1 ORDER BY 1`;
  expect(await query(sql)).toEqual([
    ["consensus", 8n, 8n],
    ["vote", 8n, 8n],
  ]);
  expect(await census(out, "microdescriptor")).toEqual([8, 8]);
});
