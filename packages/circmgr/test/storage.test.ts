import {
  chmodSync,
  chownSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { folderStorage } from "../src/node/storage.js";

function scratch() {
  const parent = mkdtempSync(join(tmpdir(), "onionwire-storage-"));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  return join(parent, "cache");
}
const modeOf = (path) => statSync(path).mode & 0o777;
const content = Buffer.from("content");

test("the folder and its files are private", async () => {
  const folder = scratch();
  const storage = folderStorage(folder);
  expect(await storage.read("cached-certs")).toBeUndefined();
  await storage.write("cached-certs", content);
  expect(await storage.read("cached-certs")).toEqual(content);
  expect([modeOf(folder), modeOf(join(folder, "cached-certs"))]).toEqual([0o700, 0o600]);
  chmodSync(folder, 0o755);
  await storage.read("cached-certs");
  expect(modeOf(folder)).toBe(0o700);
});

test("a folder that others can write to is refused and left as it is", async () => {
  const folder = scratch();
  mkdirSync(folder);
  chmodSync(folder, 0o777);
  await expect(folderStorage(folder).read("a")).rejects.toThrow("others can write");
  await expect(folderStorage(folder).write("a", content)).rejects.toThrow("others can write");
  expect([modeOf(folder), readdirSync(folder)]).toEqual([0o777, []]);
});

test.runIf(process.getuid() === 0)("another user's folder is refused (needs root)", async () => {
  const folder = scratch();
  mkdirSync(folder, 0o700);
  chownSync(folder, 12_345, 12_345);
  await expect(folderStorage(folder).read("a")).rejects.toThrow("another user");
});

test.each(["", "..", "../a", "a/b", "a\\b", ".a", "a\0"])("the name %j is refused", async (name) => {
  const storage = folderStorage(scratch());
  await expect(storage.read(name)).rejects.toMatchObject({ code: "InvalidArgument" });
  await expect(storage.write(name, content)).rejects.toMatchObject({ code: "InvalidArgument" });
});

test("a reader never sees a mix of two writers", async () => {
  const folder = scratch();
  const versions = [Buffer.alloc(1 << 20, 1), Buffer.alloc(1 << 19, 2)];
  await folderStorage(folder).write("a", versions[0]);
  const writing = versions.map(async (version) => {
    for (let i = 0; i < 5; i++) await folderStorage(folder).write("a", version);
  });
  for (let i = 0; i < 30; i++) {
    const seen = await folderStorage(folder).read("a");
    expect(versions.some((version) => version.equals(seen))).toBe(true);
  }
  await Promise.all(writing);
  expect(readdirSync(folder)).toEqual(["a"]);
});

test("temporary files go when a write fails or was abandoned, but not while in use", async () => {
  const folder = scratch();
  mkdirSync(join(folder, "taken"), { recursive: true, mode: 0o700 });
  const [old, young] = [1, 2].map(() => `cached-onionwire-${randomUUID()}.tmp`);
  for (const name of [old, young]) writeFileSync(join(folder, name), "");
  utimesSync(join(folder, old), 0, 0);
  await expect(folderStorage(folder).write("taken", content)).rejects.toThrow("EISDIR");
  await expect(folderStorage(folder).read("taken")).rejects.toThrow("not a regular file");
  expect(readdirSync(folder).sort()).toEqual([young, "taken"]);
});

test.each([
  ["", "no text"],
  ["a\0b", "a NUL in it"],
])("%j is not taken for a folder", (path, found) => expect(() => folderStorage(path)).toThrow(`found ${found}`));

test("a file that is too large is not read", async () => {
  const folder = scratch();
  const storage = folderStorage(folder);
  await storage.write("cached-certs", content);
  truncateSync(join(folder, "cached-certs"), (256 << 20) + 1);
  const outcome = await storage.read("cached-certs").then(
    () => "read",
    (error) => error.code,
  );
  expect(outcome).toBe("LimitExceeded");
});
