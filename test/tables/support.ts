import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll } from "vitest";
import { samplePath } from "../support/samples.js";

const scratch = mkdtempSync(join(tmpdir(), "onionwire-tables-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, "t"));

/** The samples that are documents. */
export const DOCUMENTS = readdirSync(samplePath(""))
  .filter((name) => !name.includes("."))
  .map(samplePath);

// Parquet and JSON are built in, and nothing may be fetched.
const settings = { autoinstall_known_extensions: "false", autoload_known_extensions: "false", threads: "1" };
const connection = await (await DuckDBInstance.create(":memory:", settings)).connect();
await connection.run("SET TimeZone = 'UTC'");

/** The rows of a query, as arrays of JavaScript values. */
export const query = async (sql) => (await connection.runAndReadAll(sql)).getRowsJS();

/** The same, with each value as text. */
export const queryText = async (sql) => (await connection.runAndReadAll(sql)).getRows().map((row) => row.map(String));

/** A table's files, for a FROM clause. */
export const table = (out, name, format = "parquet") => `'${join(out, name, `*.${format}`)}'`;

export const tablesIn = (out) =>
  readdirSync(out)
    .filter((name) => name !== "_ledger")
    .toSorted();

/** How many rows a table has, and from how many different places they come. */
export async function census(out, name, key = "documentPath, documentLine") {
  const [counts] = await query(`SELECT count(*), count(DISTINCT (${key})) FROM ${table(out, name)}`);
  return counts.map(Number);
}

/** The names of the tables in which some value has no column. */
export async function tablesWithOtherFields(out) {
  const names = [];
  for (const name of tablesIn(out).filter((each) => each !== "errors")) {
    const [[count]] = await query(`SELECT count(otherFields) FROM ${table(out, name)}`);
    if (count > 0n) names.push(name);
  }
  return names;
}
