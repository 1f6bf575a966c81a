// Each rule for the authorities' documents, broken alone. `npm run mutate` shows that none is left out.
import { Digest } from "@onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { sample, sampleText } from "../../../test/support/samples.js";
import { statusDigest } from "../src/documents/directory-signature.js";
import * as n from "../src/index.js";
import { around, byRsa, failures, fieldsOf, refusal, rsaStranger } from "./forge.js";
import { authorityKeys, later, published } from "./keys.js";

const all = [await authorityKeys(), await authorityKeys(), await authorityKeys()];
const [a, b, c] = all;
const trust = {
  at: published,
  certs: all.map((keys) => keys.certificate),
  authorities: all.map((keys) => keys.fingerprint),
};
const times = { published, validAfter: published, freshUntil: later(1), validUntil: later(3) };
const seconds = (count) => new Date(Number(published) + 1000 * count);
const strangerId = rsaStranger.publicKey.identity;

const certBytes = (keys, change, signer = keys.identityKey) =>
  n.signNetdoc(n.AuthorityCert, { ...n.contentOf(keys.certificate), ...change }, { signature: byRsa(signer) });
const cert = (keys, change, signer?) => n.parseNetdoc(n.AuthorityCert, certBytes(keys, change, signer));
const entry = (keys, digest, change?) => ({
  algorithm: "sha1",
  fingerprint: keys.fingerprint,
  signingKeyDigest: keys.signingKey.publicKey.identity,
  signature: keys.signingKey.sign(digest),
  ...change,
});
const by = (keys, change?) => (text) => entry(keys, statusDigest(text, "sha1"), change);
const wrong = { signature: new Uint8Array(128) };

describe("an authority's certificate", () => {
  test.each([
    ["", {}],
    ["dir-key-certification", {}, rsaStranger],
    ["dir-key-crosscert", { crossCertificate: a.signingKey.sign(strangerId.bytes) }],
    ["dir-key-crosscert", { crossCertificate: undefined }],
    ["", { crossCertificate: undefined, published: new Date("2008-01-01"), expires: new Date("2009-01-01") }],
  ])("fails only the check %j (%#)", (name, change, signer?) =>
    expect(failures(n.AuthorityCert, certBytes(a, change, signer), { at: "published" }).join()).toBe(name),
  );

  test("has a lifetime, and its own fingerprint", () => {
    const at = (time) => failures(n.AuthorityCert, certBytes(a, {}), { at: time });
    expect([...around(published, at), ...around(later(24), at)]).toEqual([
      "certificate lifetime",
      "",
      "",
      "",
      "",
      "certificate lifetime",
    ]);
    expect(refusal(() => certBytes(a, { fingerprint: strangerId }))).toContain("not that of dir-identity-key");
  });
});

const SCHEDULE_FAULTS = [
  ["later than valid-after", { freshUntil: published }],
  ["earlier than fresh-until", { validUntil: later(0.5) }],
  ["fresh for at least 10", { freshUntil: seconds(9) }],
  ["valid for at least 20", { freshUntil: seconds(10), validUntil: seconds(19) }],
  ["at least 2 seconds", { votingDelay: { voteSeconds: 1, distSeconds: 2 } }],
  ["at least 2 seconds", { votingDelay: { voteSeconds: 2, distSeconds: 1 } }],
];

describe("a consensus", () => {
  const real = fieldsOf(n.Consensus, sample("consensus"));
  const good = {
    ...real,
    ...times,
    authorities: all.map(({ fingerprint }, i) => ({ ...real.authorities[i], fingerprint })),
  };
  const make = (change, signatures = [by(a), by(b)]) =>
    n.signNetdoc(n.Consensus, { ...good, ...change }, { signatures });
  const check = (signatures, options?) =>
    n.parseNetdoc(n.Consensus, make({}, signatures)).check({ ...trust, ...options });
  const certs = (...own) => ({ certs: [a.certificate, ...own] });
  const lapsed = { expires: later(-1) };

  test.each([
    [undefined, [by(a), by(b)], {}],
    ["quorum", [by(a)], {}],
    ["quorum", [by(a), by(a)], {}],
    ["quorum", [by(a), by(b, wrong)], {}],
    ["quorum", [by(a), by(b, { algorithm: "md5" })], {}],
    ["quorum", [by(a), by(b)], { authorities: [a.fingerprint, c.fingerprint, strangerId] }],
    ["quorum", [by(a), by(b)], { authorities: [...trust.authorities, strangerId] }],
    ["quorum", [by(a), by(a, { fingerprint: b.fingerprint })], {}],
    ["quorum", [by(a), by(b, { signingKeyDigest: strangerId })], {}],
    ["quorum", [by(a), by(b)], certs(cert(b, {}, rsaStranger))],
    ["quorum", [by(a), by(b)], certs(cert(b, { crossCertificate: undefined }))],
    ["signing certificates", [by(a), by(b)], certs(cert(b, lapsed))],
    [undefined, [by(a), by(b)], certs(cert(b, lapsed), cert(b, { expires: later(99) }, rsaStranger), b.certificate)],
  ])("fails the check %j (%#)", (name, signatures, options) =>
    expect(check(signatures, options).error?.check).toBe(name),
  );

  test("counts an authority by whichever of its keys is still valid", () => {
    const former = { ...b, signingKey: rsaStranger };
    const expired = n.parseNetdoc(n.AuthorityCert, n.signAuthorityCert({ published, ...lapsed }, former));
    for (const signatures of [
      [by(former), by(b)],
      [by(b), by(former)],
    ])
      expect(check([by(a), ...signatures], certs(expired, b.certificate)).error).toBeUndefined();
  });

  test("has a lifetime", () => {
    const at = (time) => failures(n.Consensus, make({}), { ...trust, at: time });
    expect([...around(seconds(-2), at), ...around(later(3), at)]).toEqual([
      "consensus lifetime",
      "",
      "",
      "",
      "",
      "consensus lifetime",
    ]);
  });

  const bare = real.relays.map((relay) => ({ ...relay, descriptorDigest: undefined }));
  test.each([
    ...SCHEDULE_FAULTS,
    ["ascending order", { relays: real.relays.toReversed() }],
    ["each once", { relays: [real.relays[0], real.relays[0]] }],
    ["must have a descriptor digest", { relays: bare }],
    ["must have no descriptor digest", { flavor: "microdesc" }],
    ["must have an m line", { flavor: "microdesc", relays: bare }],
    ["not listed in any dir-source", { authorities: good.authorities.slice(1) }],
  ])("is refused: %s", (reason, change) => expect(refusal(() => make(change))).toContain(reason));

  test("has its parameters in order, and writes them so", () => {
    for (const params of ["b=1 a=1", "a=1 a=2"]) {
      const text = sampleText("consensus").replace(/^params .*/m, `params ${params}`);
      expect(refusal(() => n.parseNetdoc(n.Consensus, text))).toContain("in lexical order, each once");
    }
    const params = new Map([
      ["b", 1],
      ["a", 2],
      ["a-b", 3],
    ]);
    expect(Buffer.from(make({ params })).toString()).toContain("\nparams a-b=3 a=2 b=1\n");
  });
});

describe("a vote", () => {
  const real = fieldsOf(n.Vote, sample("vote"));
  const good = {
    ...real,
    ...times,
    certificate: a.certificate,
    authority: { ...real.authority, fingerprint: a.fingerprint },
  };
  const make = (change, signature = by(a)) => n.signNetdoc(n.Vote, { ...good, ...change }, { signature });
  const knowing = (count) =>
    new Set([...real.knownFlags, ...Array.from({ length: 99 }, (_, i) => `x${i}`)].slice(0, count));

  test.each([
    ["", { knownFlags: knowing(64) }, by(a)],
    ["dir-key-certification", { certificate: cert(a, {}, rsaStranger) }, by(a)],
    ["certificate lifetime", { certificate: cert(a, { expires: later(-1) }) }, by(a)],
    ["directory-signature", {}, by(a, wrong)],
    ["directory-signature", {}, by(a, { fingerprint: b.fingerprint })],
    ["directory-signature", {}, by(a, { signingKeyDigest: strangerId })],
    ["directory-signature", {}, by(a, { algorithm: "md5" })],
  ])("fails only the check %j (%#)", (name, change, signature) =>
    expect(failures(n.Vote, make(change, signature), trust).join()).toBe(name),
  );

  test("needs a trusted authority, and has a lifetime", () => {
    expect(failures(n.Vote, make({}), { ...trust, authorities: [b.fingerprint] })).toEqual(["authority"]);
    const at = (time) => failures(n.Vote, make({}), { ...trust, at: time });
    expect([...around(seconds(-4), at), ...around(later(3), at)]).toEqual([
      "vote lifetime",
      "",
      "",
      "",
      "",
      "vote lifetime",
    ]);
  });

  test.each([
    ...SCHEDULE_FAULTS,
    ["ascending order", { relays: real.relays.toReversed() }],
    ["no flavor", { flavor: "microdesc" }],
    ["not the one in the vote's certificate", { authority: real.authority }],
    [
      "same Ed25519 identity",
      { relays: real.relays.map((relay) => ({ ...relay, ed25519Identity: real.relays[0].ed25519Identity })) },
    ],
    ["at most 64 flags", { knownFlags: knowing(65) }],
    ["not listed in known-flags", { knownFlags: knowing(1) }],
  ])("is refused: %s", (reason, change) => expect(refusal(() => make(change))).toContain(reason));
});

describe("detached signatures", () => {
  const [plain, digest] = [new Uint8Array(20), new Uint8Array(32)];
  const kind = { flavor: "microdesc", algorithm: "sha256" };
  const good = {
    ...times,
    consensusDigest: Digest.fromBytes(plain),
    additionalDigests: [{ ...kind, digest }],
    signatures: [entry(a, plain), entry(b, plain)],
    additionalSignatures: [entry(a, digest, kind), entry(b, digest, kind)],
  };
  const make = (change) => n.encodeNetdoc(n.DetachedSignatures, { ...good, ...change });
  const second = (change) => ({
    additionalSignatures: [entry(a, digest, kind), entry(b, digest, { ...kind, ...change })],
  });

  test.each([
    [undefined, {}, {}],
    ["quorum", { signatures: [entry(a, plain), entry(b, plain, wrong)] }, {}],
    ["quorum", { signatures: [entry(a, plain), entry(b, plain, { algorithm: "sha256" })] }, {}],
    ["quorum", second(wrong), {}],
    ["quorum", second({ flavor: "other" }), {}],
    ["quorum", second({ algorithm: "sha1" }), {}],
    ["consensus lifetime", {}, { at: later(4) }],
    ["signing certificates", {}, { certs: [a.certificate, cert(b, { expires: later(-1) })] }],
  ])("fail the check %j (%#)", (name, change, options) =>
    expect(n.parseNetdoc(n.DetachedSignatures, make(change)).check({ ...trust, ...options }).error?.check).toBe(name),
  );

  test("are ordered in time, and bounded in number", () => {
    const digests = (count) => ({ additionalDigests: Array(count).fill(good.additionalDigests[0]) });
    const signatures = (count) => ({ signatures: Array(count - 2).fill(good.signatures[0]) });
    expect(refusal(() => make({ freshUntil: published }))).toContain("later than valid-after");
    expect(() => make({ ...digests(16), ...signatures(1024) })).not.toThrow();
    expect(refusal(() => make(digests(17)))).toContain("more than 16");
    expect(refusal(() => make(signatures(1025)))).toContain("more than 1024");
  });
});

test("a document whose checkSignatures requires nothing is not valid", () => {
  const unchecked = new n.Unverified({ checkSignatures() {} });
  expect(unchecked.check({ at: published }).error.code).toBe("Unverifiable");
});
