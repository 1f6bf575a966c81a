import { randomUUID } from "node:crypto";
import { constants } from "node:fs";
import { chmod, lstat, mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { be, quote } from "@onionwire/bytes";
import { CircmgrError, misuse, must } from "../error.js";
import type { ClientStorage } from "../storage.js";

const SAFE_NAME = /^[a-z\d][\w.-]{0,99}$/i;
/** Readers of tor's folders skip a name that begins with `cached-` and ends in `.tmp`, so every temporary file has one. */
const TEMPORARY_NAME = /^cached-onionwire-[\da-f-]{36}\.tmp$/;
/** A younger temporary file may belong to another process that is still writing it. */
const ABANDONED_AFTER = 600_000;
const MAX_FILE_BYTES = 256 << 20;
const OTHERS_ACCESS = 0o077;
const OTHERS_WRITE = 0o022;

const isAbsent = (error: unknown): boolean => error instanceof Error && "code" in error && error.code === "ENOENT";

/** Windows has no such owners or modes. */
const ownUser = (): number | undefined => process.getuid?.();

/** Makes the folder, or makes it private. Throws if others could have put files in it. */
async function secureFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  if (ownUser() === undefined) return;
  const { uid, mode } = await stat(folder);
  if (uid !== ownUser()) throw misuse(`the cache folder ${folder} belongs to another user`);
  if (mode & OTHERS_WRITE)
    throw misuse(`others can write to the cache folder ${folder}; choose another, or make it private with chmod 700`);
  if (mode & OTHERS_ACCESS) await chmod(folder, 0o700);
}

async function removeAbandonedFiles(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    if (!TEMPORARY_NAME.test(name)) continue;
    const path = join(folder, name);
    const found = await lstat(path).catch(() => undefined);
    if (found && Date.now() - found.mtimeMs > ABANDONED_AFTER) await rm(path, { force: true });
  }
}

async function readWhole(path: string): Promise<Uint8Array> {
  // Opening a pipe would otherwise wait for a writer.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const found = await file.stat();
    if (!found.isFile()) throw new CircmgrError("DirectoryFailed", `${path} is not a regular file`);
    if (found.size > MAX_FILE_BYTES)
      throw new CircmgrError("LimitExceeded", `${path} is larger than ${MAX_FILE_BYTES} bytes`);
    return await file.readFile();
  } finally {
    await file.close();
  }
}

async function replaceWhole(folder: string, name: string, content: Uint8Array): Promise<void> {
  const temporary = join(folder, `cached-onionwire-${randomUUID()}.tmp`);
  try {
    const file = await open(temporary, "wx", 0o600);
    try {
      await file.writeFile(content);
      // Without this, a power cut could leave the new name on an empty file.
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, join(folder, name));
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

function requireSafeName(name: string): void {
  must(name, be.string, "name");
  if (!SAFE_NAME.test(name)) throw misuse(`expected a plain file name, found ${quote(name)}`);
}

/**
 * Keeps a client's state in a folder that is private to its user, and that several processes may share. The folder is
 * made on first use. If another user owns it or can write to it, reads and writes reject with `InvalidArgument`.
 */
export function folderStorage(path: string): ClientStorage {
  must(path, be.string, "path");
  if (path === "" || path.includes("\0"))
    throw misuse(`expected the path of a folder, found ${path === "" ? "no text" : "a NUL in it"}`);
  const folder = resolve(path);
  return {
    async read(name) {
      requireSafeName(name);
      await secureFolder(folder);
      try {
        return await readWhole(join(folder, name));
      } catch (error) {
        if (isAbsent(error)) return undefined;
        throw error;
      }
    },
    async write(name, content) {
      requireSafeName(name);
      must(content, be.bytes, "content");
      await secureFolder(folder);
      await removeAbandonedFiles(folder);
      await replaceWhole(folder, name, content);
    },
  };
}
