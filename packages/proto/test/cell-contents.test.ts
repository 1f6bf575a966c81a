// What a relay finds in a client's cells besides the message, decrypted here without the package's own ciphers.
import { createCipheriv, createHash } from "node:crypto";
import { ClientCirc } from "onionwire/proto";
import { expect, test } from "vitest";
import { CgoLayer } from "../src/crypto/cgo.js";
import { Tor1Layer } from "../src/crypto/tor1.js";
import { workspace } from "../src/crypto/workspace.js";
import { network, pattern } from "./network.js";
import { tap } from "./tap.js";

const HEADER_BYTES = 11;
const DATA = 2;

/** The relay cells that `work` sends on a circuit of one hop, made with CREATE_FAST (tor-spec §5.1.5 and §6.1). */
async function sentBy(work, environment = {}) {
  const { channel, wires, settle } = network(1);
  const opened = await channel(0, environment);
  await settle();
  const [up, down] = [tap(wires[0]), tap(wires[0].peer)];
  await work(await ClientCirc.build(opened, []));
  await settle();

  const seed = Buffer.concat([up[0].handshake, down[0].handshake.subarray(0, 20)]);
  const forwardKey = createHash("sha1").update(seed).update(Uint8Array.of(3)).digest().subarray(0, 16);
  const cipher = createCipheriv("aes-128-ctr", forwardKey, Buffer.alloc(16));
  return up.slice(1).map(({ body, command: carrier }) => {
    const plain = cipher.update(body);
    const length = plain.readUInt16BE(9);
    const padding = plain.subarray(HEADER_BYTES + length);
    return { carrier, command: plain[0], streamId: plain.readUInt16BE(3), length, padding };
  });
}

test("a message is followed by four zeros, and then by random bytes that are never used again", async () => {
  const cells = await sentBy((circuit) => {
    for (let i = 0; i < 12; i++) circuit.send({ streamId: 0, command: "DROP" });
  });
  expect(cells.map(({ padding }) => padding.readUInt32BE(0))).toEqual(Array(12).fill(0));
  const blocks = cells.flatMap(({ padding }) => padding.subarray(4).toString("hex").match(/.{26}/g));
  expect(new Set(blocks).size).toBe(12 * 38);
});

test("of the cells that one SENDME acknowledges, one has at least 16 random bytes", async () => {
  const cells = await sentBy(async (circuit) => (await circuit.beginStream("x", 1)).write(new Uint8Array(130_000)));
  const data = cells.filter(({ command }) => command === DATA);
  const unguessable = ({ padding }) => padding.length >= 4 + 16 && padding.subarray(4).some(Boolean);
  expect([data.slice(0, 100).some(unguessable), data.slice(100, 200).some(unguessable)]).toEqual([true, true]);
});

test("stream ids start at a random number", async () => {
  const random = (length) => new Uint8Array(length).fill(0x12);
  const cells = await sentBy((circuit) => circuit.beginStream("x", 1), { random });
  expect(cells).toMatchObject([{ carrier: "RELAY", streamId: 0x1213 }]);
});

test("tor1 recognizes a cell only if both its zeros and its digest are right", () => {
  const isRecognized = (spoilBefore, spoilAfter) => {
    const [sender, receiver] = [0, 1].map(() => new Tor1Layer(pattern(20), pattern(16)));
    workspace.cell.fill(0);
    if (spoilBefore) workspace.cell[spoilBefore] ^= 1;
    sender.originate();
    if (spoilAfter) workspace.cell[spoilAfter] ^= 1;
    return receiver.unwrap();
  };
  expect([isRecognized(), isRecognized(1), isRecognized(2), isRecognized(0, 8)]).toEqual([true, false, false, false]);
});

test("CGO recognizes a cell only if every byte of its nonce is right", () => {
  const isRecognized = (nonceByte) => {
    const keys = pattern(80);
    const receiver = new CgoLayer(keys, false);
    if (nonceByte !== undefined) keys[64 + nonceByte] ^= 1;
    const sender = new CgoLayer(keys, true);
    workspace.cell.fill(0);
    sender.originate(3);
    return receiver.unwrap(3);
  };
  expect([undefined, ...Array(16).keys()].map(isRecognized)).toEqual([true, ...Array(16).fill(false)]);
});
