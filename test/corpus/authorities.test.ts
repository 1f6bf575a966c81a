// The history of the public authorities, against the consensuses that they signed.
import { Consensus, parseNetdoc, publicAuthoritiesAt } from "onionwire/netdoc";
import { describe, expect, test } from "vitest";
import { corpus, lacks } from "../support/needs.js";

const DAYS = ["2017-10-29", "2022-11-19", "2025-05-17", "2026-03-22"];

describe.skipIf(lacks("corpus", "the authorities of old consensuses"))("old consensuses", () => {
  test.each([
    "archive/old/consensus-2012-cut",
    "archive/odd/consensus-microdesc-crlf",
    ...DAYS.map((day) => `mainnet/${day}/consensus-microdesc.gz`),
  ])("%s names the authorities of its time", (path) => {
    const { authorities, validUntil } = parseNetdoc(Consensus, corpus(path)).dangerouslyAssumeValid();
    expect(publicAuthoritiesAt(validUntil).map(String).sort()).toEqual(
      authorities.map(({ fingerprint }) => String(fingerprint)),
    );
  });

  test.each(DAYS)("every signature of %s counts", (day) => {
    const { error, checks } = parseNetdoc(Consensus, corpus(`mainnet/${day}/consensus-microdesc.gz`)).check({
      at: "published",
      certs: corpus(`mainnet/${day}/certs`),
    });
    expect([error, checks.filter(({ status }) => status !== "good")]).toEqual([undefined, []]);
  });

  test("retired keys do not count for one that claims to be valid still", () => {
    const text = Buffer.from(corpus("mainnet/2017-10-29/consensus-microdesc.gz"))
      .toString()
      .replace("valid-until 2017", "valid-until 2037");
    const { checks } = parseNetdoc(Consensus, text).check({
      at: "published",
      certs: corpus("mainnet/2017-10-29/certs"),
    });
    expect(checks.filter(({ detail }) => detail === "not an authority at that time")).toHaveLength(3);
  });
});
