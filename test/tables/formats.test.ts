// What is written, as DuckDB reads it.
import { join } from "node:path";
import { readArchive } from "onionwire/archive";
import { toJson } from "onionwire/bytes";
import { integer, item, Microdescriptor } from "onionwire/netdoc";
import { exportTables } from "onionwire/tables";
import { beforeAll, expect, test } from "vitest";
import { contentOf } from "../../packages/netdoc/src/index.js";
import { JsonWriter, TextSink } from "../../packages/tables/src/index.js";
import { Tables, TABLES_VERSION } from "../../packages/tables/src/schema/tables.js";
import { facts, samplePath, sampleText } from "../support/samples.js";
import { DOCUMENTS, newFolder, query, queryText, table, tablesIn, tablesWithOtherFields } from "./support.js";

const FORMATS = ["parquet", "csv", "jsonl"];
const out = newFolder();
beforeAll(async () => {
  for (const format of FORMATS) await exportTables(DOCUMENTS, { out, format, jobs: 1 });
});

test.each(FORMATS)("a relay in %s has the values of its lines, and times are timestamps", async (format) => {
  const rows = await query(`
    SELECT fingerprint, orPort, bandwidth, unmeasured, flags::JSON::TEXT[], documentTime, published, measured
    FROM (SELECT NULL AS measured WHERE false UNION ALL BY NAME FROM ${table(out, "relays", format)})
    WHERE nickname = 'exit0' AND documentPath = '${samplePath("consensus")}'`);
  const [, identity, published, port, flags, weight] =
    /^r exit0 (\S+) \S+ (\S+ \S+) \S+ (\d+) .*\ns (.*)[^]*?^w Bandwidth=(\d+)/m.exec(sampleText("consensus"));
  const fingerprint = Buffer.from(identity, "base64").toString("hex").toUpperCase();
  const times = [new Date(facts.validAt), new Date(`${published}Z`)];
  expect(rows).toEqual([[fingerprint, BigInt(port), BigInt(weight), true, flags.split(" "), ...times, null]]);
});

test("Parquet has lists, maps, structs and its version", async () => {
  expect(await query(`SELECT typeof(flags), typeof(documentTime) FROM ${table(out, "relays")} LIMIT 1`)).toEqual([
    ["VARCHAR[]", "TIMESTAMP WITH TIME ZONE"],
  ]);
  const status = `SELECT params['hsdir_interval'], votingDelay.voteSeconds, len(authorities), relayCount
    FROM ${table(out, "statuses")} WHERE flavor = 'microdesc'`;
  expect(await query(status)).toEqual([[8n, 2n, 3n, 8n]]);
  const metadata = `SELECT decode(key), decode(value) FROM parquet_kv_metadata(${table(out, "relays")})`;
  expect(await query(metadata)).toEqual([["onionwire.tables.version", String(TABLES_VERSION)]]);
});

test("the three formats agree in every cell of every table", async () => {
  expect(tablesIn(out)).toHaveLength(9);
  for (const name of tablesIn(out)) {
    const columns = await queryText(`SELECT column_name, column_type FROM (DESCRIBE FROM ${table(out, name)})`);
    const names = columns.map(([column]) => `"${column}"`);
    const types = columns.map(([, type]) => type);
    // CSV has nested values as JSON, line breaks escaped, and an apostrophe before what could be a formula.
    const fromCsv = names.map((column, i) =>
      /[([]/.test(types[i])
        ? `json_transform(${column}, '${JSON.stringify(types[i])}')`
        : `replace(regexp_replace(${column}, '^''', ''), '\\u000a', chr(10))::${types[i]}`,
    );
    const declared = names.map((column, i) => `${column}: '${types[i]}'`).join();
    const parquet = await query(`FROM ${table(out, name)}`);
    const csv = `read_csv(${table(out, name, "csv")}, all_varchar = true, allow_quoted_nulls = false)`;
    expect(await query(`SELECT ${fromCsv.join()} FROM ${csv}`), name).toEqual(parquet);
    expect(await query(`FROM read_json(${table(out, name, "jsonl")}, columns = {${declared}})`), name).toEqual(parquet);
  }
});

test("every field of the samples has a column", async () => expect(await tablesWithOtherFields(out)).toEqual([]));

test("fractions have columns that hold them", async () => {
  const folder = newFolder();
  const lines = "dirreq-v3-share 0.25%\ncell-queued-cells 0.50,1\nhidserv-dir-onions-seen -3 epsilon=0.30\n";
  const text = sampleText("extra-infos").replace(/^router-sig-ed25519/m, `${lines}$&`);
  await exportTables(Buffer.from(text), { out: folder });
  const sql = `SELECT dirreqV3Share, cellQueuedCells, hidservDirOnionsSeen.parameters['epsilon'], otherFields
    FROM ${table(folder, "extra-info")} LIMIT 1`;
  expect(await query(sql)).toEqual([[0.25, [0.5, 1], 0.3, null]]);
});

function describeShape({ kind, element, fields }) {
  if (element) return `${kind}<${describeShape(element)}>`;
  return fields ? `{ ${describeFields(fields).join(", ")} }` : kind;
}
const describeFields = (fields) => Array.from(fields, ([name, shape]) => `${name}: ${describeShape(shape)}`);

// Users' queries and stored folders depend on these. A column may be added; any other change needs a new version.
test("the columns are those of this version", async () => {
  const tables = new Tables({}, true)
    .all()
    .map((each) => `${[each.name, ...describeFields(each.columns())].join("\n  ")}\n`);
  await expect(tables.join("\n")).toMatchFileSnapshot(join(import.meta.dirname, "../../docs/table-columns.txt"));
});

test("JsonWriter writes what toJson gives", async () => {
  const documents = [];
  for await (const { document } of readArchive(DOCUMENTS)) documents.push(contentOf(document));
  expect(documents).toHaveLength(35);
  const sink = new TextSink();
  const writer = new JsonWriter(sink);
  // The second time, it remembers shared values.
  for (const document of [...documents, ...documents]) {
    writer.line(document);
    expect(Buffer.from(sink.take()).toString()).toBe(`${JSON.stringify(toJson(document))}\n`);
  }
});

test("a relay's text cannot become a formula, or another cell, in CSV", async () => {
  const formulas = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\uff1d1", "\u00a0=1", "'=1", '=A1&"x"'];
  const others = ["a,=1", "a;=1", 'a",=1', "a=1"];
  const [descriptor] = sampleText("server-descriptors").split(/(?<=-----END SIGNATURE-----\n)/);
  const text = [...formulas, ...others].map((contact) => descriptor.replace(/^contact .*/m, `contact ${contact}`));
  const folder = newFolder();
  await exportTables(Buffer.from(text.join("")), { out: folder, format: "csv" });
  const csv = `read_csv(${table(folder, "server-descriptor", "csv")}, all_varchar = true)`;
  expect((await query(`SELECT contact FROM ${csv}`)).flat()).toEqual([
    ...formulas.map((each) => `'${each}`),
    ...others,
  ]);
  expect((await query(`FROM ${csv}`)).flat().filter((cell) => /^\s*[-=+@]/.test(cell))).toEqual([]);
});

test("a type of the user's gets a table", async () => {
  class Reading {
    @item("reading", integer) value;
  }
  const folder = newFolder();
  await exportTables(Buffer.from("reading 7\nreading 9\n"), { out: folder, types: { reading: Reading }, jobs: 2 });
  expect(await query(`SELECT type, value FROM ${table(folder, "reading")}`)).toEqual([
    ["reading", 7n],
    ["reading", 9n],
  ]);
});

test.each(["relays", "Errors", "../up", "_ledger"])("a type of the user's cannot be called %s", (name) =>
  expect(exportTables(DOCUMENTS, { out: newFolder(), types: { [name]: Microdescriptor } })).rejects.toMatchObject({
    code: "InvalidArgument",
  }),
);
