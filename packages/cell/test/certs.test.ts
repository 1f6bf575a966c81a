// A chain of link certificates that is wrong in one way, and properly signed otherwise.
import { generateKeyPairSync } from "node:crypto";
import { concatBytes } from "@onionwire/bytes";
import {
  Ed25519Certificate,
  hash,
  RsaCrossCertificate,
  RsaPrivateKey,
  RsaPublicKey,
  SigningKey,
} from "@onionwire/llcrypto";
import { expect, test, vi } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { verifyCerts } from "../src/index.js";

const rsaKey = (modulusLength, publicExponent = 65_537) =>
  RsaPrivateKey.fromDer(
    generateKeyPairSync("rsa", { modulusLength, publicExponent }).privateKey.export({ type: "pkcs1", format: "der" }),
  );
const [ownRsa, otherRsa] = [rsaKey(1024), rsaKey(1024)];
const [identity, signing, stranger] = [SigningKey.generate(), SigningKey.generate(), SigningKey.generate()];
const [lapsed, at, expires] = [new Date("2029-01-01"), new Date("2030-01-01"), new Date("2031-01-01")];
const tlsCertificate = Uint8Array.of(1, 2, 3);

function element(tag, ...parts) {
  const body = concatBytes(...parts);
  return concatBytes(Uint8Array.of(tag, ...(body.length < 128 ? [] : [0x81]), body.length), body);
}

/** Only as much of X.509 as leads to the key. */
function x509({ publicKey }) {
  const [sequence, empty] = [(...parts) => element(0x30, ...parts), element(0x30)];
  return sequence(
    sequence(element(2, "1"), empty, empty, empty, empty, sequence(empty, element(3, "\0", publicKey.bytes))),
  );
}

function chain({ rsa = ownRsa, crossSigner = rsa, crossExpires = expires, first = {}, second = {} }) {
  const link = (type, certifiedKey, signer, change) => ({
    type,
    body: Ed25519Certificate.create({ type, certifiedKey, expires, ...change }, change.signer ?? signer).toBytes(),
  });
  return [
    { type: "RSA_ID_X509", body: x509(rsa) },
    {
      type: "RSA_ID_V_IDENTITY",
      body: RsaCrossCertificate.create(identity.verifyingKey.toIdentity(), crossExpires, crossSigner).toBytes(),
    },
    link("IDENTITY_V_SIGNING", signing.verifyingKey, identity, first),
    link("SIGNING_V_TLS_CERT", { bytes: hash("sha256", tlsCertificate) }, signing, second),
  ];
}
const verify = (certs, options?) => verifyCerts({ certs }, { at, tlsCertificate, ...options });

test("a fault of our own is not blamed on a certificate", () => {
  const fault = new TypeError("a bug");
  const spy = vi.spyOn(RsaPublicKey, "fromX509").mockImplementation(() => {
    throw fault;
  });
  const error = thrown(() => verify(chain({})));
  spy.mockRestore();
  expect(error).toBe(fault);
});

test("the right chain proves its identities", () =>
  expect(verify(chain({}))).toEqual({
    fingerprint: ownRsa.publicKey.identity,
    ed25519Identity: identity.verifyingKey.toIdentity(),
  }));

test.each([
  [/^RSA_ID_X509: .*1024 bits/, { rsa: rsaKey(1032) }],
  [/^RSA_ID_X509: .*65537/, { rsa: rsaKey(1024, 3) }],
  [/^RSA_ID_V_IDENTITY: .*not signed/, { crossSigner: otherRsa }],
  [/^RSA_ID_V_IDENTITY: .*expired/, { crossExpires: lapsed }],
  [/^IDENTITY_V_SIGNING: .*not signed/, { first: { signer: stranger } }],
  [/^IDENTITY_V_SIGNING: .*expired/, { first: { expires: lapsed } }],
  [/^IDENTITY_V_SIGNING: .*of type/, { first: { type: "FAMILY_V_IDENTITY" } }],
  [/^SIGNING_V_TLS_CERT: .*not signed/, { second: { signer: identity } }],
  [/^SIGNING_V_TLS_CERT: .*expired/, { second: { expires: lapsed } }],
  [/^SIGNING_V_TLS_CERT: .*of type/, { second: { type: "SIGNING_V_LINK_AUTH" } }],
  [/another TLS certificate/, { second: { certifiedKey: stranger.verifyingKey } }],
])("is refused: %s", (message, change) => expect(() => verify(chain(change))).toThrow(message));

test("a fault of the caller is not blamed on the peer", () => {
  const fault = new Error("the body could not be fetched");
  const entry = {
    type: "RSA_ID_X509",
    get body() {
      throw fault;
    },
  };
  expect(thrown(() => verify([entry]))).toBe(fault);
});
