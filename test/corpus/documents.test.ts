import { readArchive } from "onionwire/archive";
import { Consensus, parseNetdoc } from "onionwire/netdoc";
import { describe, expect, test } from "vitest";
import { corpus, corpusJson, corpusPath, lacks } from "../support/needs.js";
import { cli } from "../support/samples.js";
import { comparable, differences, KINDS, observe } from "./observe.js";

const entries = Object.entries(corpusJson("expected.json"));
const contentOf = (document) => document.dangerouslyAssumeValid?.() ?? document;

async function readAll(path) {
  const results = [];
  for await (const result of readArchive(corpusPath(path))) results.push(result);
  expect(results.filter(({ error }) => error).map(({ error }) => error.message)).toEqual([]);
  return results;
}

function expectAgreement(results, expected) {
  expect(new Set(results.map(({ type }) => type))).toEqual(new Set([KINDS[expected.kind][0]]));
  const documents = results.map(({ document }) => contentOf(document));
  expect(differences(observe(expected.kind, documents), comparable(expected)).join("\n")).toBe("");
  const at = expected.validAt && results.length > 1 ? new Date(expected.validAt) : "published";
  if (expected.kind === "server-descriptors") for (const { document } of results) document.verify({ at });
  if (expected.kind === "authority-certs") for (const { document } of results) document.verify({ at: "published" });
  if (expected.certs) {
    const certs = corpus(expected.certs);
    const authorities = documents[0].authorities.map(({ fingerprint }) => fingerprint);
    const { checks, error } = results[0].document.check({ at: new Date(expected.validAt), certs, authorities });
    expect(error).toBeUndefined();
    expect(checks.filter(({ subject, status }) => subject && status === "good")).toHaveLength(
      expected.check.goodSignatures,
    );
  }
}

describe.skipIf(lacks("corpus", "corpus documents"))("the corpus", () => {
  const readable = entries.filter(
    ([path, { kind, verdict }]) => kind in KINDS && verdict !== "reject" && !/\.(bz2|xz|zst)$/.test(path),
  );

  test.each(readable)("%s agrees with expected.json", async (path, expected) =>
    expectAgreement(await readAll(path), expected),
  );

  test.each(entries.filter(([, { verdict }]) => verdict === "reject"))("%s is refused", (path, { policy, line }) => {
    const { status, stderr } = cli(["parse", corpusPath(path)]);
    expect(status).toBe(policy ? 0 : 1);
    // Arti places an error in an object at its item, and we at the object's first line.
    if (!policy) expect(Number(/: line (\d+)/.exec(stderr)[1]) - (path.includes("no-ed-id") ? 1 : 0)).toBe(line ?? 1);
  });

  test.each(entries.filter(([path, { certs }]) => certs && path.startsWith("mainnet")))(
    "%s has a quorum of today's authorities",
    (path, { certs }) => {
      expect(
        parseNetdoc(Consensus, corpus(path)).check({ at: "published", certs: corpus(certs) }).error,
      ).toBeUndefined();
    },
  );

  test("the main job", () => {
    const folder = corpusPath("mainnet/2026-03-22");
    const consensus = cli([
      "verify",
      `${folder}/consensus-microdesc.gz`,
      "--certs",
      `${folder}/certs`,
      "--at",
      "published",
    ]);
    expect([consensus.status, consensus.stdout]).toEqual([
      0,
      expect.stringContaining("9,637 relays, 9 good signatures"),
    ]);
    expect(cli(["verify", corpusPath("mainnet/2020-02-29/server-descriptors.gz"), "--at", "published"]).stdout).toBe(
      "587 good descriptors\n",
    );
    const cells = cli(["cells", corpusPath("testnet/link/relay-stream.bin"), "--json"]).json();
    expect(cells.map(({ command }) => command)).toEqual(["VERSIONS", "CERTS", "AUTH_CHALLENGE", "NETINFO"]);
  });
});
