// What each side of a circuit's handshakes refuses. The published vectors, which need the corpus, show that they agree with tor.
import { encode } from "onionwire/bytes";
import { CircuitRequestExtensions, CircuitResponseExtensions } from "onionwire/cell";
import { Subcredential } from "onionwire/hscrypto";
import { randomBytes, X25519SecretKey } from "onionwire/llcrypto";
import { ClientCirc, hsNtorClient, hsNtorService } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { ntorV3Client, ntorV3Server } from "../src/handshake/ntor-v3.js";
import { ntorClient, ntorServer } from "../src/handshake/ntor.js";
import { failsWith, network, pattern } from "./network.js";
import { flipped, tap } from "./tap.js";

const NOTHING = new Uint8Array(0);
const parametersWith = (values) => ({ parameter: (name) => values[name] });

/** A channel to relay 0, and a way to make a first hop on it. */
async function setUp(options = {}) {
  const net = network(2, options);
  const channel = await net.channel();
  await net.settle();
  const create = (choices = {}, target = net.targets[0]) => ClientCirc.build(channel, [target], choices);
  return { ...net, create, channel, up: net.wires[0], down: net.wires[0].peer };
}

describe("a client", () => {
  test.each([
    ["fast", 0, "wrong key digest"],
    ["fast", 39, "wrong key digest"],
    ["ntor", 0, "does not prove"],
    ["ntor", 63, "does not prove"],
    ["ntor-v3", 0, "does not prove"],
    ["ntor-v3", 63, "does not prove"],
    ["ntor-v3", -1, "does not prove"],
  ])("refuses a reply to %s whose byte %i was changed", async (handshake, at, text) => {
    const { create, down, channel } = await setUp();
    tap(down, (cell) => (cell.handshake = flipped(cell.handshake, at)));
    await expect(create({ handshake })).rejects.toEqual(failsWith("HandshakeFailed", text));
    expect(channel.circuitCount).toBe(0);
  });

  test.each(["ntor", "ntor-v3"])(
    "refuses a reply to %s that is short, or has a key of small order",
    async (handshake) => {
      const { create, down } = await setUp();
      tap(down, (cell) => (cell.handshake = cell.handshake.subarray(0, 63)));
      await expect(create({ handshake })).rejects.toEqual(failsWith("HandshakeFailed", "has 63 bytes, not 64"));
      tap(down, (cell) => cell.handshake.fill(0, 0, 32));
      await expect(create({ handshake })).rejects.toMatchObject({
        code: "HandshakeFailed",
        cause: { name: "CryptoError" },
      });
    },
  );

  test.each(["fast", "ntor", "ntor-v3"])("and a relay each bring a new secret to %s", async (handshake) => {
    const { create, up, down } = await setUp();
    const directions = [tap(up), tap(down)];
    await Promise.all([create({ handshake }), create({ handshake })]);
    for (const [first, second] of directions) {
      const secretOf = (cell) => (cell.command === "CREATE2" ? cell.handshake : cell.handshake.subarray(0, 20));
      expect(secretOf(first)).not.toEqual(secretOf(second));
    }
  });

  test.each([
    [{ handshake: "ntor", cipher: "cgo" }, {}, "InvalidArgument", "need the ntor-v3 handshake"],
    [{ handshake: "ntor" }, { ntorKey: undefined }, "InvalidArgument", "ntorKey"],
    [{ handshake: "ntor" }, { fingerprint: undefined }, "Unsupported", "fingerprint"],
    [{ handshake: "ntor-v3" }, { ed25519Identity: undefined }, "Unsupported", "Ed25519 identity"],
    [{ cipher: "cgo", congestionControl: false }, {}, "InvalidArgument", "CGO needs congestion control"],
  ])("does not offer %j to a relay with %o", async (choices, change, code, text) => {
    const { create, targets, channel } = await setUp();
    await expect(create(choices, { ...targets[0], ...change })).rejects.toEqual(failsWith(code, text));
    expect(channel.circuitCount).toBe(0);
  });

  test("asks for no congestion control where the consensus has none", async () => {
    const { create } = await setUp();
    const { path } = await create({ parameters: parametersWith({ cc_alg: 0 }) });
    expect(path).toMatchObject([{ cipher: "tor1", congestionControl: false }]);
  });

  /** Makes a first hop with a relay that has the right keys, and answers with this increment whatever it is asked. */
  async function createWith(sendmeIncrement, choices) {
    const { create, up, down, keys, targets } = await setUp();
    const requests = tap(up);
    const extensions = sendmeIncrement === undefined ? [] : [{ type: "congestion-control", sendmeIncrement }];
    const respond = () => encode(CircuitResponseExtensions, extensions);
    tap(down, (cell) => {
      const { ed25519Identity } = targets[0];
      cell.handshake = ntorV3Server(requests[0].handshake, ed25519Identity, keys[0].ntor, respond, randomBytes).reply;
    });
    return create(choices);
  }

  test.each([
    [undefined, {}, "declined congestion control"],
    [undefined, { cipher: "tor1", congestionControl: true }, "declined congestion control"],
    [31, { congestionControl: false }, "unasked"],
    [29, {}, "every 29 cells"],
    [33, {}, "every 33 cells"],
    [0, { parameters: parametersWith({ cc_sendme_inc: 1 }) }, "every 0 cells"],
  ])("refuses an increment of %s after asking with %j", async (increment, choices, text) => {
    await expect(createWith(increment, choices)).rejects.toEqual(failsWith("HandshakeFailed", text));
  });

  test.each([30, 32])("takes an increment of %i", async (increment) => {
    expect((await createWith(increment, {})).state).toBe("open");
  });
});

describe("a relay", () => {
  test("refuses a request for another identity or onion key, or with the wrong MAC", () => {
    const { targets, keys } = network(2);
    const [own, other] = targets;
    const ntor = ({ fingerprint, ntorKey }) =>
      ntorServer(ntorClient(fingerprint, ntorKey, randomBytes).request, own.fingerprint, keys[0].ntor, randomBytes);
    const ntorV3 = ({ ed25519Identity, ntorKey }, edit = (bytes) => bytes) => {
      const { request } = ntorV3Client(ed25519Identity, ntorKey, NOTHING, randomBytes);
      return ntorV3Server(edit(request), own.ed25519Identity, keys[0].ntor, () => NOTHING, randomBytes);
    };
    for (const answer of [ntor, ntorV3]) {
      expect(() => answer({ ...other, ntorKey: own.ntorKey })).toThrow(failsWith("HandshakeFailed", "another relay"));
      expect(() => answer({ ...own, ntorKey: other.ntorKey })).toThrow(
        failsWith("HandshakeFailed", "another onion key"),
      );
    }
    expect(() => ntorV3(own, (bytes) => flipped(bytes, -1))).toThrow(failsWith("HandshakeFailed", "wrong MAC"));
  });

  const congestionControl = { type: "congestion-control" };
  const asking = (name, version) => ({ type: "subprotocols", protocols: [{ name, version }] });
  test.each([
    ["CREATED2", "NTOR_V3", [congestionControl, asking("Relay", 6)], 2],
    ["DESTROY", 9, [], 2],
    ["DESTROY", "NTOR_V3", [congestionControl, asking("Relay", 5)], 2],
    ["DESTROY", "NTOR_V3", [congestionControl, asking("Link", 6)], 2],
    ["DESTROY", "NTOR_V3", [asking("Relay", 6)], 2],
    ["DESTROY", "NTOR_V3", [congestionControl, asking("Relay", 6)], 0],
  ])("answers %s to handshake %s with %j when cc_alg is %i", async (command, handshakeType, extensions, algorithm) => {
    const { create, up, down, targets } = await setUp({ parameters: parametersWith({ cc_alg: algorithm }) });
    const message = encode(CircuitRequestExtensions, extensions);
    const { request } = ntorV3Client(targets[0].ed25519Identity, targets[0].ntorKey, message, randomBytes);
    tap(up, (cell) => Object.assign(cell, { handshakeType, handshake: request }));
    const answers = tap(down);
    await create().catch(() => {});
    expect(answers[0].command).toBe(command);
  });
});

describe("hs-ntor", () => {
  const key = X25519SecretKey.generate();
  const context = { authKey: pattern(32), subcredential: Subcredential.fromBytes(pattern(32)), header: pattern(9) };
  const client = () => hsNtorClient(key.publicKey, pattern(5), context);

  test("a client takes only the service's own reply", () => {
    const { encrypted, finish } = client();
    const { reply, keySeed } = hsNtorService(key, encrypted, context);
    const toAnother = hsNtorService(key, client().encrypted, context).reply;
    for (const wrong of [flipped(reply, 0), flipped(reply, -1), toAnother])
      expect(() => finish(wrong)).toThrow(failsWith("HandshakeFailed", "does not prove"));
    expect(finish(reply)).toEqual(keySeed);
  });

  test("a service takes only an introduction that is whole, and meant for it", () => {
    const { encrypted } = client();
    const refusal = failsWith("HandshakeFailed", "wrong MAC");
    expect(() => hsNtorService(key, flipped(encrypted, 33), context)).toThrow(refusal);
    for (const change of [
      { header: pattern(8) },
      { authKey: flipped(pattern(32), 0) },
      { subcredential: Subcredential.fromBytes(flipped(pattern(32), 0)) },
    ])
      expect(() => hsNtorService(key, encrypted, { ...context, ...change })).toThrow(refusal);
  });
});
