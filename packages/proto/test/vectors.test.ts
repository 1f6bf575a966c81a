import { createCipheriv, createHash, randomBytes } from "node:crypto";
import { concatBytes, fromHex, toHex } from "onionwire/bytes";
import { Subcredential } from "onionwire/hscrypto";
import { Ed25519Identity, RsaIdentity, X25519PublicKey, X25519SecretKey } from "onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { corpusJson, lacks } from "../../../test/support/needs.js";
import { CELL, KEYS, KEYSTREAM, PREVIOUS_TAG } from "../src/crypto/binary.js";
import { CgoLayer } from "../src/crypto/cgo.js";
import { hopCrypto } from "../src/crypto/hop.js";
import { Tor1Layer } from "../src/crypto/tor1.js";
import { lastTag, workspace } from "../src/crypto/workspace.js";
import { fastClient, fastServer } from "../src/handshake/fast.js";
import { hsNtorClient, hsNtorService } from "../src/handshake/hs-ntor.js";
import { kdfTor } from "../src/handshake/kdf.js";
import { ntorV3Client, ntorV3Server } from "../src/handshake/ntor-v3.js";
import { ntorClient, ntorKeys, ntorServer } from "../src/handshake/ntor.js";

const vectors = (name) => corpusJson(`vectors/${name}.json`);
const bytesOf = (vector) =>
  Object.fromEntries(Object.entries(vector).map(([k, v]) => [k, typeof v === "string" ? fromHex(v) : v]));
function each(list, check) {
  expect(list.length).toBeGreaterThan(0);
  for (const vector of list) check(bytesOf(vector));
}
const same = (a, b) => expect(toHex(a)).toBe(toHex(b));
const flipped = (bytes, at) => bytes.map((byte, i) => byte ^ +(i === at));
const refusesEveryChange = (bytes, attempt) => {
  for (let at = 0; at < bytes.length; at += 3) {
    expect(() => attempt(flipped(bytes, at))).toThrow(expect.objectContaining({ code: "HandshakeFailed" }));
    expect(() => attempt(bytes.subarray(0, at))).toThrow(expect.objectContaining({ code: "HandshakeFailed" }));
  }
};

describe.skipIf(lacks("corpus", "handshake and relay cipher vectors"))("published vectors", () => {
  test("key derivation", () => {
    each(vectors("kdf").kdfTor, (v) => same(kdfTor(v.input)(v.output.length), v.output));
    each(vectors("kdf").ntorHkdf, (v) => same(ntorKeys(v.input)(v.output.length), v.output));
  });

  test("CREATE_FAST", () =>
    each(vectors("create-fast").cases, (v) => {
      const finish = (reply) => fastClient(() => v.clientHandshake).finish(reply);
      same(finish(v.serverHandshake)(v.keys.length), v.keys);
      same(fastServer(v.clientHandshake, () => v.serverHandshake.slice(0, 20)).reply, v.serverHandshake);
      refusesEveryChange(v.serverHandshake, finish);
    }));

  test("ntor", () =>
    each(vectors("ntor").cases, (v) => {
      const id = RsaIdentity.fromBytes(v.rsaIdentity);
      const client = () => ntorClient(id, X25519PublicKey.fromBytes(v.relayPublic), () => v.clientSecret);
      const server = ntorServer(
        v.clientHandshake,
        id,
        X25519SecretKey.fromBytes(v.relaySecret),
        () => v.relayEphemeralSecret,
      );
      same(client().request, v.clientHandshake);
      same(server.reply, v.serverHandshake);
      for (const keys of [server.keys, client().finish(v.serverHandshake)]) same(keys(v.keys.length), v.keys);
      refusesEveryChange(v.serverHandshake, (reply) => client().finish(reply));
    }));

  test("ntor-v3", () =>
    each(vectors("ntor-v3").cases, (v) => {
      const [id, key] = [Ed25519Identity.fromBytes(v.ed25519Identity), X25519SecretKey.fromBytes(v.relaySecret)];
      const client = () => ntorV3Client(id, key.publicKey, v.clientMessage, () => v.clientSecret, v.verification);
      const respond = (message) => (same(message, v.clientMessage), v.serverMessage);
      const server = (request) => ntorV3Server(request, id, key, respond, () => v.relayEphemeralSecret, v.verification);
      same(client().request, v.clientHandshake);
      same(server(v.clientHandshake).reply, v.serverHandshake);
      same(client().finish(v.serverHandshake).message, v.serverMessage);
      for (const { keys } of [server(v.clientHandshake), client().finish(v.serverHandshake)]) same(keys(256), v.keys);
      refusesEveryChange(v.serverHandshake, (reply) => client().finish(reply));
      refusesEveryChange(v.clientHandshake, server);
    }));

  test("hs-ntor", () =>
    each(vectors("hs-ntor").cases, (v) => {
      const context = {
        authKey: v.introAuthKey,
        subcredential: Subcredential.fromBytes(v.subcredential),
        header: v.introHeader,
      };
      const key = X25519SecretKey.fromBytes(v.serviceNtorSecret);
      const client = () => hsNtorClient(key.publicKey, v.introPlaintext, { ...context, random: () => v.clientSecret });
      const service = (encrypted) =>
        hsNtorService(key, encrypted, { ...context, random: () => v.serviceEphemeralSecret });
      same(concatBytes(v.introHeader, client().encrypted), v.introduce1Body);
      same(client().finish(v.rendezvousHandshake), v.ntorKeySeed);
      expect(service(client().encrypted)).toEqual({
        plaintext: v.introPlaintext,
        reply: v.rendezvousHandshake,
        keySeed: v.ntorKeySeed,
      });
      refusesEveryChange(v.rendezvousHandshake, (reply) => client().finish(reply));
      refusesEveryChange(client().encrypted, service);
    }));

  test("tor1, from the client to the third relay", () => {
    const { hopKeys, cells } = vectors("tor1-relay-crypto");
    const [client, relays] = [true, false].map((side) =>
      hopKeys.map((keys) => hopCrypto("tor1", () => fromHex(keys), side)),
    );
    each(cells, (v) => {
      workspace.cell.set(v.plaintext);
      client[2].sending.originate(3);
      for (const hop of [1, 0]) client[hop].sending.wrap(3);
      if (v.ciphertext) same(workspace.cell, v.ciphertext);
      expect(relays.map((relay) => relay.receiving.unwrap(3))).toEqual([false, false, true]);
      same(workspace.cell.fill(0, 5, 9), v.plaintext);
    });
  });

  const layerOf = ({ keys, nonce = "", tag = "" }, isClient) => {
    const layer = new CgoLayer(fromHex(keys + nonce), isClient);
    layer.state.set(fromHex(tag), PREVIOUS_TAG - KEYS);
    return layer;
  };
  const stateOf = ({ state }) => toHex(state.subarray(0, 80)) + toHex(state.subarray(-16));
  const flat = ({ keys, nonce, tag }) => toHex(fromHex(keys + nonce + tag));
  const load = (keys, tag = new Uint8Array(16)) =>
    workspace.memory.set(layerOf({ keys: toHex(keys), tag: toHex(tag) }, true).state, KEYS);

  test("CGO's parts", () => {
    const { et, prf, uiv, uivUpdate } = vectors("cgo");
    each(et, (v) => {
      load(v.keys, v.tweak.subarray(0, 16));
      workspace.cell.set(concatBytes(v.input, v.tweak.subarray(17)));
      workspace.ops[v.encrypt ? "etEncrypt" : "etDecrypt"](v.tweak[16]);
      same(workspace.cell.subarray(0, 16), v.output);
    });
    each(prf, (v) => {
      load(concatBytes(new Uint8Array(32), v.keys));
      workspace.cell.set(v.tweak);
      workspace.ops.prf(CELL, v.t);
      same(workspace.memory.subarray(KEYSTREAM, KEYSTREAM + v.output.length), v.output);
    });
    each(uiv, (v) => {
      load(v.keys, v.tweak.subarray(0, 16));
      workspace.cell.set(concatBytes(v.left, v.right));
      workspace.ops[v.encrypt ? "uivEncrypt" : "uivDecrypt"](v.tweak[16]);
      same(workspace.cell, concatBytes(v.outLeft, v.outRight));
    });
    each(uivUpdate, (v) => {
      load(v.keys, v.nonce);
      workspace.ops.rekey(PREVIOUS_TAG);
      same(workspace.memory.subarray(KEYS, KEYS + 80), concatBytes(v.outKeys, v.outNonce));
    });
  });

  test("CGO's layers", () => {
    const { relay, relayOriginate, clientOriginate } = vectors("cgo");
    each([...relay, ...relayOriginate], (v) => {
      const layer = layerOf(v.state, false);
      workspace.cell.set(concatBytes(v.t ?? new Uint8Array(16), v.c ?? v.message));
      layer[v.message ? "originate" : v.inbound ? "wrap" : "unwrap"](v.ad[0]);
      same(workspace.cell, concatBytes(v.outT, v.outC));
      expect(stateOf(layer)).toBe(flat(v.outState));
    });
    each(clientOriginate, (v) => {
      const layers = v.states.map((state) => layerOf(state, true));
      workspace.cell.set(v.message, 16);
      for (let hop = v.hop; hop > 0; hop--) layers[hop - 1][hop === v.hop ? "originate" : "wrap"](v.ad[0]);
      same(workspace.cell, concatBytes(v.outT, v.outC));
      expect(layers.map(stateOf)).toEqual(v.outStates.map(flat));
    });
  });
});

test.each([
  ["sha1", 20, 16],
  ["sha3-256", 32, 32],
])("tor1 with %s agrees with OpenSSL at every alignment", (name, seedBytes, keyBytes) => {
  const [seed, key] = [randomBytes(seedBytes), randomBytes(keyBytes)];
  const layer = new Tor1Layer(seed, key);
  const [digest, cipher] = [
    createHash(name).update(seed),
    createCipheriv(`aes-${8 * keyBytes}-ctr`, key, Buffer.alloc(16)),
  ];
  for (let i = 0; i < 300; i++) {
    const body = Buffer.alloc(509, i).fill(0, 5, 9);
    workspace.cell.set(body);
    layer.originate();
    const expected = digest.update(body).copy().digest();
    expected.copy(body, 5, 0, 4);
    same(workspace.cell, cipher.update(body));
    same(lastTag(20), expected.subarray(0, 20));
  }
});
