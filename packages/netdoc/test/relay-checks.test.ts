// Each rule for a relay's documents, broken alone. `npm run mutate` shows that none is left out.
import { concatBytes, toBase32 } from "@onionwire/bytes";
import { Digest, hash, RsaPublicKey } from "@onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { sample } from "../../../test/support/samples.js";
import { encodeIntegers } from "../../llcrypto/src/der.js";
import { routerEd25519Digest } from "../src/documents/router-signature.js";
import * as n from "../src/index.js";
import {
  around,
  byRsa,
  certify,
  failures,
  fieldsOf,
  offCurve,
  refusal,
  rsaStranger,
  spoiled,
  stranger,
} from "./forge.js";
import { later, published, relayFields, relayKeys } from "./keys.js";

const keys = await relayKeys();
const master = keys.ed25519Identity.verifyingKey;
const other = stranger.verifyingKey.toIdentity();
const byEd25519 = (key) => (text) => ({ signature: key.sign(routerEd25519Digest(text)) });
const signers = { ed25519Signature: byEd25519(keys.signingKey), signature: byRsa(keys.identityKey) };
const identityCertificate = (more) =>
  certify("IDENTITY_V_SIGNING", keys.signingKey.verifyingKey, keys.ed25519Identity, more);
const rsaOnly = { ed25519Signature: undefined };

describe("a server descriptor", () => {
  const good = fieldsOf(n.ServerDescriptor, n.signServerDescriptor(relayFields, keys));
  const make = (change, signing?) =>
    n.signNetdoc(n.ServerDescriptor, { ...good, ...change }, { ...signers, ...signing });
  const cross = (change) => ({ ntorCrossCertificate: { ...good.ntorCrossCertificate, ...change } });
  const family = (certifiedKey, more?) => ({
    familyCertificates: [...good.familyCertificates, certify("FAMILY_V_IDENTITY", certifiedKey, stranger, more)],
  });
  const old = {
    identityCertificate: undefined,
    ed25519Identity: undefined,
    ntorCrossCertificate: undefined,
    tapCrossCertificate: undefined,
    familyCertificates: [],
  };
  const keyWith = (bytes, exponent) =>
    RsaPublicKey.fromDer(encodeIntegers([new Uint8Array(bytes).fill(255), Uint8Array.from(exponent)]));

  test.each([
    ["", {}],
    ["identity-ed25519", old, rsaOnly],
    ["router-signature", {}, { signature: byRsa(rsaStranger) }],
    ["router-sig-ed25519", {}, { ed25519Signature: byEd25519(stranger) }],
    ["identity-ed25519", { identityCertificate: spoiled(good.identityCertificate) }],
    ["identity-ed25519 lifetime", { identityCertificate: identityCertificate({ expires: later(-1) }) }],
    ["identity-ed25519", { ...old, tapCrossCertificate: good.tapCrossCertificate }, rsaOnly],
    ["identity-ed25519", { ...old, ...cross({}) }, rsaOnly],
    ["ntor-onion-key-crosscert", cross({ negative: !good.ntorCrossCertificate.negative })],
    ["family-cert", { familyCertificates: [good.familyCertificates[0], spoiled(good.familyCertificates[0])] }],
    ["family-cert lifetime", family(master, { expires: later(-1) })],
    [
      "onion-key-crosscert",
      { tapCrossCertificate: keys.tapKey.sign(concatBytes(good.fingerprint.bytes, other.bytes)) },
    ],
  ])("fails only the check %j (%#)", (name, change, signing?) => {
    const bytes = make(change, signing);
    expect(failures(n.ServerDescriptor, bytes, { at: published }).join()).toBe(name);
    expect(
      n.verifyNetdocBatch([n.parseNetdoc(n.ServerDescriptor, bytes)], { at: published })[0].error?.check ?? "",
    ).toBe(name);
  });

  test("from before 2021 needs no Ed25519 identity, unless it has a cross-certificate", () => {
    const at = new Date("2015-01-01");
    const failuresWith = (change) =>
      failures(n.ServerDescriptor, make({ ...old, published: at, ...change }, rsaOnly), { at }).join();
    expect([{}, cross({})].map(failuresWith)).toEqual(["", "identity-ed25519"]);
  });

  test("has a lifetime, and so has its ntor cross-certificate", () => {
    const at = (bytes) => (time) => failures(n.ServerDescriptor, bytes, { at: time });
    expect(around(later(-24), at(make({})))).toEqual(["descriptor lifetime", "", ""]);
    expect(around(later(120), at(make({})))).toEqual(["", "", "descriptor lifetime"]);
    const stale = fieldsOf(
      n.ServerDescriptor,
      n.signServerDescriptor({ ...relayFields, published: later(-719) }, keys),
    );
    expect(around(later(1), at(make(cross(stale.ntorCrossCertificate))))).toEqual([
      "",
      "",
      "ntor-onion-key-crosscert lifetime",
    ]);
  });

  test.each([
    ["is not that of signing-key", { fingerprint: rsaStranger.publicKey.identity }],
    ["needs an onion-key", { tapKey: undefined }],
    ["has neither", { ...old, tapKey: undefined, ntorKey: undefined }, rsaOnly],
    ["router-sig-ed25519 needs", old],
    ["master-key-ed25519 needs", { ...old, ed25519Identity: other }, rsaOnly],
    ["family-cert needs", { ...old, ...family(master) }, rsaOnly],
    ["must also have router-sig-ed25519", {}, rsaOnly],
    ["must also have ntor-onion-key", { ntorKey: undefined }],
    ["must also have ntor-onion-key-crosscert", { ntorCrossCertificate: undefined }],
    ["must also have onion-key-crosscert", { tapCrossCertificate: undefined }],
    ["not a point", { identityCertificate: identityCertificate({ certifiedKey: offCurve }) }],
    ["is not the key that signed", { ed25519Identity: other }],
    ["cross-certificate is for another", cross({ certificate: certify("NTOR_CC_IDENTITY", other, stranger) })],
    ["family certificate is for another", family(other)],
    ["more than 1024 family", { familyCertificates: Array(1025).fill(good.familyCertificates[0]) }],
    ["its type is", { identityCertificate: identityCertificate({ type: "SIGNING_V_TLS_CERT" }) }],
    ["not an Ed25519 key", { identityCertificate: identityCertificate({ keyType: "SHA256_OF_RSA" }) }],
    ["names its signer", { identityCertificate: identityCertificate({ includeSigningKey: false }) }],
    ["1024 bits", { tapKey: keyWith(129, [1, 0, 1]) }],
    ["exponent 65537", { tapKey: keyWith(128, [3]) }],
    ["ORPort", { orPort: 0 }],
    ["average bandwidth", { bandwidth: { average: 0, burst: 1, observed: 1 } }],
    ["rule for IPv6", { exitPolicy: n.ExitPolicy.parse("accept [::1]:80") }],
  ])("is refused: %s", (reason, change, signing?) => expect(refusal(() => make(change, signing))).toContain(reason));

  test.each(["accept6", "reject6"])("is refused with %s", (keyword) => {
    const text = Buffer.from(make({})).toString().replace("\nreject ", `\n${keyword} *:1$&`);
    expect(refusal(() => n.parseNetdoc(n.ServerDescriptor, text))).toContain("belongs in ipv6-policy");
  });

  test("of a bridge needs a fingerprint", () => {
    const fields = { ...relayFields, digest: good.digest };
    expect(refusal(() => n.encodeNetdoc(n.BridgeDescriptor, fields))).toContain("fingerprint is missing");
  });
});

describe("an extra-info", () => {
  const good = fieldsOf(n.ExtraInfo, n.signExtraInfo({ nickname: "built", published }, keys));
  const make = (change, signing?) => n.signNetdoc(n.ExtraInfo, { ...good, ...change }, { ...signers, ...signing });
  const unrelated = (length) => Digest.fromBytes(new Uint8Array(length));

  test.each([
    ["", {}, {}, {}],
    ["identity-ed25519", { identityCertificate: spoiled(good.identityCertificate) }, {}, {}],
    ["identity-ed25519 lifetime", { identityCertificate: identityCertificate({ expires: later(-1) }) }, {}, {}],
    ["router-sig-ed25519", {}, { ed25519Signature: byEd25519(stranger) }, {}],
    ["router-signature", {}, { signature: byRsa(rsaStranger) }, {}],
    ["identity", { fingerprint: rsaStranger.publicKey.identity }, {}, {}],
    ["identity", { nickname: "other" }, {}, {}],
    ["identity", {}, {}, { ed25519Identity: other }],
    ["identity", {}, {}, { ed25519Identity: undefined }],
    ["identity", { identityCertificate: undefined }, rsaOnly, {}],
    ["extra-info-digest", {}, {}, { extraInfoDigest: unrelated(20) }],
    ["extra-info-digest", {}, {}, { extraInfoSha256: unrelated(32) }],
  ])("fails only the check %j (%#)", (name, change, signing, named) => {
    const bytes = make(change, signing);
    const { digest, sha256 } = fieldsOf(n.ExtraInfo, bytes);
    const descriptor = {
      nickname: "built",
      identityKey: keys.identityKey.publicKey,
      ed25519Identity: master.toIdentity(),
      extraInfoDigest: digest,
      extraInfoSha256: sha256,
      ...named,
    };
    expect(failures(n.ExtraInfo, bytes, { at: published, descriptor }).join()).toBe(name);
  });

  test("needs its descriptor, and both or neither of its Ed25519 items", () => {
    expect(n.parseNetdoc(n.ExtraInfo, make({})).check({ at: published }).error.code).toBe("Unverifiable");
    expect(refusal(() => make({}, rsaOnly))).toContain("must come together");
    expect(refusal(() => make({ identityCertificate: undefined }))).toContain("must come together");
  });
});

test.each([
  ["has neither", () => "onion-key\n"],
  ["only one Ed25519 identity", (text) => `${text}id ed25519 ${other}\n`],
  ["rest of a server descriptor", (text) => `${text}router-signature\n`],
])("a microdescriptor is refused: %s", (reason, change) => {
  const text = Buffer.from(n.originOf(n.parseNetdocs(n.Microdescriptor, sample("microdescs"))[0]).bytes).toString();
  expect(refusal(() => n.parseNetdoc(n.Microdescriptor, change(text)))).toContain(reason);
});

describe("version 2", () => {
  const { publicKey } = keys.identityKey;
  const part = new Uint8Array(20);
  const status = {
    hostname: "a",
    address: relayFields.address,
    dirPort: 1,
    published,
    fingerprint: publicKey.identity,
    signingKey: publicKey,
  };
  const onion = {
    descriptorId: toBase32(hash("sha1", publicKey.identity.bytes.subarray(0, 10), part)),
    permanentKey: publicKey,
    secretIdPart: toBase32(part),
    published,
    protocolVersions: [2],
  };
  /** A status's signature covers the nickname on its own line, so the digest is taken from a draft. */
  function make(type, fields, key = keys.identityKey) {
    const signedWith = (signature) => n.encodeNetdoc(type, { ...fields, signature: { nickname: "a", signature } });
    return signedWith(key.sign(fieldsOf(type, signedWith(part)).signature.digest.bytes));
  }

  test.each([
    [
      "status",
      n.NetworkStatusV2,
      status,
      240,
      "directory-signature",
      "fingerprint",
      { fingerprint: rsaStranger.publicKey.identity },
    ],
    ["descriptor", n.OnionDescriptorV2, onion, 72, "signature", "descriptor id", { descriptorId: toBase32(part) }],
  ])("a %s has an identity, a signature and a lifetime", (what, type, fields, hours, signature, identity, change) => {
    expect(failures(type, make(type, { ...fields, ...change }), { at: published })).toEqual([identity]);
    expect(failures(type, make(type, fields, rsaStranger), { at: published })).toEqual([signature]);
    const at = (time) => failures(type, make(type, fields), { at: time });
    expect([...around(later(-24), at), ...around(later(hours), at)]).toEqual([
      `${what} lifetime`,
      "",
      "",
      "",
      "",
      `${what} lifetime`,
    ]);
  });

  test("introduction points must be well-formed, and not too large", () => {
    const holding = (introPointsMessage) => () => make(n.OnionDescriptorV2, { ...onion, introPointsMessage });
    expect(refusal(holding(concatBytes("introduction-point x\n")))).toContain("inside this object");
    expect(holding(new Uint8Array(65_536))).not.toThrow();
    expect(refusal(holding(new Uint8Array(65_537)))).toContain("larger than 65536");
  });
});
