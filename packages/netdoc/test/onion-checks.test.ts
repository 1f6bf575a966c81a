// Each rule for an onion descriptor, broken alone. `npm run mutate` shows that none is left out.
import * as hs from "@onionwire/hscrypto";
import { Ed25519Certificate, X25519SecretKey } from "@onionwire/llcrypto";
import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as n from "../src/index.js";
import { clientEntry, LayerCipher } from "../src/onion/cipher.js";
import { signedMessage } from "../src/onion/descriptor.js";
import { OnionMiddleLayer } from "../src/onion/layers.js";
import { certify, offCurve, refusal, spoiled, stranger } from "./forge.js";
import { later, published } from "./keys.js";

const [identity, signingKey] = [hs.HsIdKeypair.generate(), hs.HsDescSigningKeypair.generate()];
const [ephemeral, clientKey] = [hs.HsSvcDescEncKeypair.generate(), hs.HsClientDescEncKeypair.generate()];
const period = hs.TimePeriod.at(published);
const blinded = hs.blindKeypair(identity, period);
const subcredential = hs.Subcredential.derive(identity.publicKey, blinded.publicKey);
const cipher = (layer, cookie?) => new LayerCipher(layer, blinded.publicKey, subcredential, 1n, cookie);
const [salt, cookie] = [new Uint8Array(16), new Uint8Array(16).fill(1)];
const client = clientEntry(subcredential, ephemeral.diffieHellman(clientKey.publicKey.key));

const outer = (more?) =>
  certify("HS_BLINDED_ID_V_SIGNING", signingKey.publicKey, blinded, { expires: later(30), ...more });
const auth = (more?, signer = signingKey) => certify("HS_IP_V_SIGNING", stranger.verifyingKey, signer, more);
const enc = (more?, signer = signingKey) => certify("HS_IP_CC_SIGNING", stranger.verifyingKey, signer, more);
/** Signed by the descriptor's key, but naming another. */
const misnamed = { verifyingKey: stranger.verifyingKey, sign: (message) => signingKey.sign(message) };

function make({ certificate = outer(), signer = signingKey, point = {}, middle = {}, restricted = false } = {}) {
  const good = {
    linkSpecifiers: [],
    ntorKey: X25519SecretKey.generate().publicKey,
    encryptionKey: hs.HsSvcNtorKeypair.generate().publicKey,
    authKeyCertificate: auth(),
    encryptionKeyCertificate: enc(),
  };
  const inner = n.encodeNetdoc(n.OnionServiceInfo, { introPoints: [good, { ...good, ...point }] });
  const first = n.encodeNetdoc(OnionMiddleLayer, {
    ephemeralKey: ephemeral.publicKey,
    clients: [
      { id: restricted ? client.id : new Uint8Array(8), iv: salt, encryptedCookie: client.apply(salt, cookie) },
    ],
    encrypted: cipher("encrypted", restricted ? cookie : undefined).encrypt(inner, salt),
    ...middle,
  });
  return n.signNetdoc(
    n.OnionDescriptor,
    {
      signingKeyCertificate: certificate,
      revisionCounter: 1n,
      superencrypted: cipher("superencrypted").encrypt(first, salt),
    },
    { signature: (text) => ({ signature: signer.sign(signedMessage(text)) }) },
  );
}

const address = new hs.OnionAddress(identity.publicKey);
const elsewhere = new hs.OnionAddress(hs.HsIdKeypair.generate().publicKey);
const open = (change, options?) => n.openOnionDescriptor(make(change), { address, at: published, ...options });
const lapsed = { expires: later(-1) };

test("the right one opens", () => {
  expect(open({}, { at: "published" }).period).toEqual(period);
  expect(open({}, { clientKey }).restricted).toBe(false);
  expect(open({ restricted: true }, { clientKey }).service.introPoints).toHaveLength(2);
});

test("a key of another role is no client key, even where none is needed", () => {
  expect(thrown(() => open({}, { clientKey: ephemeral })).message).toContain("HsClientDescEncKeypair");
});

test.each([
  ["signature", { signer: stranger }],
  ["signature", { signer: stranger }, { address: elsewhere }],
  ["descriptor-signing-key-cert", { certificate: spoiled(outer()) }],
  ["descriptor-signing-key-cert lifetime", { certificate: outer(lapsed) }],
  ["auth-key", { point: { authKeyCertificate: spoiled(auth()) } }],
  ["auth-key signer", { point: { authKeyCertificate: auth({}, misnamed) } }],
  ["auth-key lifetime", { point: { authKeyCertificate: auth(lapsed) } }],
  ["enc-key-cert", { point: { encryptionKeyCertificate: spoiled(enc()) } }],
  ["enc-key-cert signer", { point: { encryptionKeyCertificate: enc({}, misnamed) } }],
  ["enc-key-cert lifetime", { point: { encryptionKeyCertificate: enc(lapsed) } }],
  ["WrongAddress", {}, { address: elsewhere }],
  ["WrongTimePeriod", {}, { period: period.next() }],
  ["WrongTimePeriod", { certificate: outer({ expires: new Date(0) }) }, { at: "published" }],
  ["WrongTimePeriod", { certificate: outer({ expires: new Date(8.64e15) }) }, { at: "published" }],
  ["ClientKeyRequired", { restricted: true }],
  ["WrongClientKey", { restricted: true }, { clientKey: hs.HsClientDescEncKeypair.generate() }],
  [
    "WrongClientKey",
    { restricted: true, middle: { ephemeralKey: hs.HsSvcDescEncKey.fromBytes(new Uint8Array(32)) } },
    { clientKey },
  ],
  ["DecryptionFailed", { restricted: true, middle: { encrypted: new Uint8Array(99) } }, { clientKey }],
])("fails with %s (%#)", (name, change, options?) => {
  const { check, code } = thrown(() => open(change, options));
  expect(check ?? code).toBe(name);
});

test("keys must be on the curve, and a proof of work offered once", () => {
  const bytes = outer().toBytes();
  bytes.set(offCurve.bytes, 44);
  expect(refusal(() => make({ certificate: Ed25519Certificate.fromBytes(bytes) }))).toContain(
    "blinded key is not a point",
  );
  expect(refusal(() => make({ point: { authKeyCertificate: auth({ certifiedKey: offCurve }) } }))).toContain(
    "not a point",
  );
  const empty = n.parseNetdoc(n.OnionServiceInfo, "create2-formats 2\n");
  expect(empty.check({ at: published, signingKey: offCurve }).error.check).toBe("signing key");
  const offer = { scheme: "v1", seed: new Uint8Array(32), suggestedEffort: 0, expires: published };
  expect(refusal(() => n.encodeNetdoc(n.OnionServiceInfo, { powParams: [offer, offer] }))).toContain("only once");
});

test("a layer does not decrypt if any byte is changed, or if it is empty", () => {
  const layer = cipher("encrypted");
  const message = layer.encrypt(Uint8Array.of(1, 2), salt);
  expect(layer.decrypt(message)).toEqual(Uint8Array.of(1, 2));
  message.forEach((byte, i) => expect(layer.decrypt(message.with(i, byte ^ 1))).toBeUndefined());
  expect(layer.decrypt(layer.encrypt(new Uint8Array(0), salt))).toBeUndefined();
});
