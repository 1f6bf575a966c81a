import { readFileSync } from "node:fs";
import { constants, deflateSync, inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { inflateArrived } from "../src/directory/inflate.js";

const text = readFileSync(new URL("../../../samples/microdescs", import.meta.url));
const packed = deflateSync(text);
const { signal } = new AbortController();

test("keeps as much of a truncated answer as node:zlib does", async () => {
  for (let cut = packed.length - 1; cut > 0; cut -= cut > packed.length - 8 ? 1 : 37) {
    const part = packed.subarray(0, cut);
    const { bytes, isTruncated } = await inflateArrived(Buffer.concat([packed, part]), Infinity, signal);
    const arrived = inflateSync(part, { finishFlush: constants.Z_SYNC_FLUSH });
    expect(Buffer.concat([text, arrived]).equals(bytes)).toBe(true);
    expect(isTruncated).toBe(true);
  }
  expect((await inflateArrived(packed, Infinity, signal)).isTruncated).toBe(false);
});

test("keeps nothing of an answer whose checksum is wrong", async () => {
  const damaged = Buffer.from(packed);
  damaged[damaged.length - 1] ^= 1;
  await expect(inflateArrived(damaged, Infinity, signal)).rejects.toMatchObject({ code: "DirectoryFailed" });
});

test("can be aborted in a long answer", async () => {
  const controller = new AbortController();
  const inflating = inflateArrived(deflateSync(Buffer.alloc(4 << 20)), Infinity, controller.signal);
  controller.abort("why");
  await expect(inflating).rejects.toBe("why");
});
