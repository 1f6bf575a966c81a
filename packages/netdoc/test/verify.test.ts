import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { facts, sample, sampleText, trust } from "../../../test/support/samples.js";
import {
  AuthorityCert,
  Consensus,
  NetdocError,
  originOf,
  parseNetdoc,
  parseNetdocs,
  ServerDescriptor,
} from "../src/index.js";

const hours = (count) => new Date(trust.at.getTime() + count * 3_600_000);

describe.each([
  [Consensus, "consensus", "directory-signature "],
  [Consensus, "consensus-microdesc", "directory-signature "],
  [AuthorityCert, "certs", "dir-key-certification\n"],
  [ServerDescriptor, "server-descriptors", "router-signature\n"],
])("tampering", (type, name, lastSigned) => {
  test(`a change to any signed byte of ${name} fails`, () => {
    const bytes = Buffer.from(originOf(parseNetdocs(type, sample(name))[0]).bytes);
    const options = { ...trust, certs: parseNetdocs(AuthorityCert, trust.certs) };
    expect(parseNetdoc(type, bytes).check(options).error).toBeUndefined();
    for (let i = 0; i < bytes.indexOf(lastSigned) + lastSigned.length; i++) {
      bytes[i] ^= 1;
      expect(thrown(() => parseNetdoc(type, bytes).verify(options))).toBeInstanceOf(NetdocError);
      bytes[i] ^= 1;
    }
  });
});

describe("a consensus", () => {
  const [body, ...signatures] = sampleText("consensus").split(/^(?=directory-signature)/m);
  const signedBy = (...entries) => parseNetdoc(Consensus, body + entries.join(""));
  const forged = (entry) => entry.replace(/(-\n)(.)/, (_, dashes, first) => dashes + (first === "A" ? "B" : "A"));
  const [a, b, c] = signatures;

  test("needs more than half of the trusted authorities, each counted once", () => {
    expect(signedBy(a, b).verify(trust).relays).toHaveLength(8);
    expect(signedBy(forged(a), a, forged(b), c).check(trust).error).toBeUndefined();
    for (const few of [
      signedBy(a),
      signedBy(a, a, a),
      signedBy(a, forged(b), forged(c)),
      signedBy(a, b.replace("signature ", "signature sha9 ")),
    ]) {
      expect(thrown(() => few.verify(trust))).toMatchObject({ code: "InsufficientSignatures", check: "quorum" });
    }
    const withStranger = [...facts.authorities, "0".repeat(40)];
    expect(signedBy(a, b).check({ ...trust, authorities: withStranger }).error.message).toMatch(
      /2 good signatures, but 3 of the 4/,
    );
    expect(signedBy(a, b, c).check({ ...trust, authorities: [] }).error.code).toBe("InsufficientSignatures");
  });

  test("says by a code why a check does not count", () => {
    const codes = (document, options) =>
      document.check({ ...trust, ...options }).checks.flatMap(({ notCounted }) => notCounted ?? []);
    expect(codes(signedBy(a, a, b))).toEqual(["repeated"]);
    expect(codes(signedBy(a), { certs: [] })).toEqual(["noCertificate", "noQuorum"]);
    expect(codes(signedBy(a), { authorities: undefined })).toEqual(["untrusted", "noQuorum"]);
  });

  test("trusts the public authorities unless told otherwise, and only genuine certificates", () => {
    expect(signedBy(a, b, c).check({ ...trust, authorities: undefined }).error.message).toMatch(
      /3: not a trusted authority/,
    );
    expect(signedBy(a, b, c).check({ ...trust, certs: [] }).error.message).toMatch(/3: no certificate/);
    const extended = sampleText("certs").replaceAll(/dir-key-expires \d+/g, "dir-key-expires 2999");
    expect(signedBy(a, b, c).check({ ...trust, certs: extended }).error.message).toMatch(
      /3: its certificate has a wrong signature/,
    );
  });

  test("says that the signatures are good when only the time is wrong", () => {
    const all = signedBy(a, b, c);
    const { validAfter, validUntil } = all.dangerouslyAssumeValid();
    const codeAt = (time, ms) => all.check({ ...trust, at: new Date(time.getTime() + ms) }).error?.code;
    expect([
      codeAt(validAfter, -2001),
      codeAt(validAfter, -2000),
      codeAt(validUntil, 0),
      codeAt(validUntil, 1),
    ]).toEqual(["NotYetValid", undefined, undefined, "Expired"]);
    expect(all.check({ ...trust, at: hours(24 * 800) }).error.message).toMatch(
      /^consensus lifetime: expired .*the signatures are good/,
    );
    expect(signedBy(a).check({ ...trust, at: hours(24) }).error.code).toBe("InsufficientSignatures");
  });

  test("shares immutable values between relays", () => {
    const { relays } = signedBy(a).dangerouslyAssumeValid();
    expect(relays[0].protocols).toBe(relays[1].protocols);
    expect(() => relays[0].flags.add("Exit")).toThrow(/shared/);
  });
});

test("descriptors and certificates have lifetimes", () => {
  const [descriptor] = parseNetdocs(ServerDescriptor, sample("server-descriptors"));
  expect([-25, -23, 119, 121].map((count) => descriptor.check({ at: hours(count) }).error?.code)).toEqual([
    "NotYetValid",
    undefined,
    undefined,
    "Expired",
  ]);
  const [cert] = parseNetdocs(AuthorityCert, sample("certs"));
  expect([-1, 1, 24 * 400].map((count) => cert.check({ at: hours(count) }).error?.code)).toEqual([
    "NotYetValid",
    undefined,
    "Expired",
  ]);
});

test("parameters have defaults and bounds, and relays are found and joined", () => {
  const consensus = parseNetdoc(Consensus, sample("consensus")).verify(trust);
  expect([
    consensus.params.get("hsdir_interval"),
    consensus.parameter("hsdir_interval"),
    consensus.parameter("circwindow"),
    consensus.parameter("x", [7, 0, 9]),
  ]).toEqual([8, 30, 1000, 7]);
  expect(thrown(() => consensus.parameter("toString")).code).toBe("InvalidArgument");
  for (const relay of consensus.relays) expect(consensus.relay(`$${relay.fingerprint}`)).toBe(relay);
  expect(consensus.relay("0".repeat(40))).toBeUndefined();
  const descriptors = parseNetdocs(ServerDescriptor, sample("server-descriptors")).map((descriptor) =>
    descriptor.verify(trust),
  );
  expect(
    consensus.join(descriptors.slice(1)).map(({ relay, descriptor }) => relay.nickname === descriptor.nickname),
  ).toEqual(Array(7).fill(true));
});
