// Real documents, against stem's reading of them.
import { spawnSync } from "node:child_process";
import { exportTables } from "onionwire/tables";
import { describe, expect, test } from "vitest";
import { corpus, corpusPath, lacks, stemPython } from "../support/needs.js";
import { newFolder, query, table, tablesIn, tablesWithOtherFields } from "./support.js";

describe.skipIf(lacks("corpus", "tables of real documents"))("real documents", () => {
  test("every field has a column", async () => {
    const out = newFolder();
    await exportTables(["archive", "mainnet/2026-07-27-excerpts"].map(corpusPath), { out, jobs: 1 });
    expect(tablesIn(out).length).toBeGreaterThan(15);
    expect(await tablesWithOtherFields(out)).toEqual([]);
  });

  test.skipIf(lacks("stem", "tables against stem")).each([
    {
      path: "mainnet/2022-11-19/consensus.gz",
      type: "network-status-consensus-3 1.0",
      name: "relays",
      python: "1, d.bandwidth, 'Exit' in d.flags, len(d.flags), d.or_port, timegm(d.published.timetuple())",
      sql: "1, bandwidth, 'Exit' IN flags, len(flags), orPort, epoch(published)",
    },
    {
      path: "mainnet/2020-02-29/server-descriptors.gz",
      type: "server-descriptor 1.0",
      name: "server-descriptor",
      python: "1, d.observed_bandwidth, d.uptime, d.contact is not None, len(d.or_addresses)",
      sql: "1, bandwidth.observed, uptime, contact IS NOT NULL, len(orAddresses)",
    },
  ])("the counts and sums of $name are stem's", async ({ path, type, name, python, sql }) => {
    const program = `
import io, json, sys
from calendar import timegm
from stem.descriptor import parse_file
rows = [(${python}) for d in parse_file(io.BytesIO(sys.stdin.buffer.read()), "${type}")]
print(json.dumps([sum(column) for column in zip(*rows)]))`;
    const stem = spawnSync(stemPython(), ["-W", "ignore", "-c", program], { input: corpus(path), encoding: "utf8" });
    expect(stem.stderr).toBe("");
    const out = newFolder();
    await exportTables(corpusPath(path), { out, jobs: 1 });
    const [sums] = await query(`SELECT sum(COLUMNS(*)::BIGINT) FROM (SELECT ${sql} FROM ${table(out, name)})`);
    expect(sums.map(Number)).toEqual(JSON.parse(stem.stdout));
    expect(sums[0]).toBeGreaterThan(500);
  });
});
