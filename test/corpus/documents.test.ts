import { readArchive } from "onionwire/archive";
import { toJson } from "onionwire/bytes";
import {
  applyConsensusDiff,
  Consensus,
  encodeNetdoc,
  makeConsensusDiff,
  Microdescriptor,
  originOf,
  parseNetdoc,
  parseNetdocs,
  unknownItems,
} from "onionwire/netdoc";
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

/** Digests follow the bytes, which a canonical encoding may spell differently. */
const withoutDigests = (document) =>
  JSON.stringify(toJson(document), (key, value) => (key === "digest" || key === "sha256" ? undefined : value));

function expectRoundTrip({ document, bytes }, index) {
  const content = contentOf(document);
  if (index < 20) expect(Buffer.compare(encodeNetdoc(document), bytes)).toBe(0);
  const again = contentOf(parseNetdoc(content.constructor, encodeNetdoc(document, { canonical: true })));
  expect(withoutDigests(again) === withoutDigests(content)).toBe(true);
}

function expectAgreement(results, expected) {
  expect(new Set(results.map(({ type }) => type))).toEqual(new Set([KINDS[expected.kind][0]]));
  const documents = results.map(({ document }) => contentOf(document));
  expect(differences(observe(expected.kind, documents), comparable(expected)).join("\n")).toBe("");
  const at = expected.validAt && results.length > 1 ? new Date(expected.validAt) : "published";
  if (expected.kind === "server-descriptors") for (const { document } of results) document.verify({ at });
  if (expected.kind === "authority-certs") for (const { document } of results) document.verify({ at: "published" });
  if (expected.kind === "vote")
    expect(results[0].document.check({ at }).error?.code).toBe(
      expected.check.goodSignatures ? undefined : "BadSignature",
    );
  if (expected.kind === "onion-descriptor-v2") expect(results[0].document.verify({ at }).introPoints).toHaveLength(3);
  if (expected.kind === "extra-infos")
    for (const { document } of results) expect(document.check({ at }).error.code).toBe("Unverifiable");
  results.forEach(expectRoundTrip);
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
  const readable = entries.filter(([, { kind, verdict }]) => kind in KINDS && verdict !== "reject");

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

  test.each(entries.filter(([, { kind }]) => kind === "tar"))(
    "each member of %s agrees with expected.json",
    async (path, { members }) => {
      const results = await readAll(path);
      expect(new Set(results.map((result) => result.path)).size).toBe(Object.keys(members).length);
      for (const [name, expected] of Object.entries(members))
        expectAgreement(
          results.filter((result) => result.path.endsWith(name)),
          expected,
        );
    },
  );

  test("no item in the corpus is unknown, and only the garbage line gives a warning", async () => {
    const results = [
      ...(await readAll("mainnet")),
      ...(await readAll("archive/2016")),
      ...(await readAll("archive/2026")),
      ...(await readAll("archive/odd")),
      ...(await readAll("archive/bridge")),
    ];
    const parts = results
      .map(({ document }) => contentOf(document))
      .flatMap((document) => [document, ...(document.relays ?? [])]);
    expect(parts.flatMap((part) => unknownItems(part).map(({ keyword }) => keyword))).toEqual(["dirreq-v3-reqs"]);
    expect(results.flatMap(({ warnings }) => warnings.map(({ path }) => path.join()))).toEqual(["dirreqV3Reqs"]);
  });

  const diffs = [
    ...entries.filter(([, { base }]) => base).map(([path, { base, target }]) => [path, base, target]),
    ...["ns", "microdesc"].map((flavor) =>
      [".diff.txt", ".base.txt", ".txt"].map((end) => `testnet/consensus-${flavor}${end}`),
    ),
  ];
  test.each(diffs)("%s applies, and ours is about as small", (...paths) => {
    const [diff, base, target] = paths.map(corpus);
    const ours = makeConsensusDiff(base, target);
    expect([diff, ours].map((given) => Buffer.compare(applyConsensusDiff(base, given), target))).toEqual([0, 0]);
    expect(ours.length).toBeLessThan(1.02 * diff.length);
  });

  test.each(entries.filter(([, { consensus }]) => consensus))(
    "%s joins its consensus",
    (path, { consensus, check }) => {
      const microdescs = parseNetdocs(Microdescriptor, corpus(path));
      const joined = parseNetdoc(Consensus, corpus(consensus)).dangerouslyAssumeValid().join(microdescs);
      expect(new Set(joined.map(({ descriptor }) => originOf(descriptor).line)).size).toBe(check.listedInConsensus);
    },
  );

  test("everything from the test network verifies and is written back", async () => {
    const { validAt, authorities } = corpusJson("testnet/facts.json");
    const names = [
      "extra-infos",
      "consensus-ns",
      "consensus-microdesc",
      "detached-signatures",
      "vote-auth0",
      "vote-auth1",
      "vote-auth2",
      "server-descriptors",
      "authority-certs",
      "microdescs",
    ];
    const paths = names.map((name) => `testnet/${name}.txt`);
    const flags = authorities.flatMap(({ v3ident }) => ["--authority", v3ident]);
    const verdicts = cli(["verify", ...paths.map(corpusPath), "--at", validAt, "--json", ...flags]).json();
    expect(verdicts.filter(({ status }) => status !== "good").map(({ type }) => type)).toEqual(
      Array(8).fill("microdescriptor"),
    );
    expect(verdicts).toHaveLength(33);
    const results = (await Promise.all([...paths, "testnet/compressed"].map(readAll))).flat();
    results.forEach(expectRoundTrip);
    const digests = (type, of) =>
      results
        .filter((result) => result.type === type)
        .flatMap(({ document }) => of(contentOf(document)))
        .map(String);
    expect(new Set(digests("consensus", (c) => c.authorities.map(({ voteDigest }) => voteDigest)))).toEqual(
      new Set(digests("vote", (vote) => vote.digest)),
    );
  });

  test("an extra-info from the public network is checked against its descriptor", () => {
    const paths = ["extra-info-lisdex", "server-descriptor-lisdex"].map((name) => corpusPath(`archive/2026/${name}`));
    expect(cli(["verify", ...paths, "--at", "published"]).stdout).toBe("1 good descriptor, 1 good extra-info\n");
  });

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
