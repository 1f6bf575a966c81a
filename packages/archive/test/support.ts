import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { deflateSync } from "node:zlib";
import { readArchive } from "onionwire/archive";
import { onTestFinished } from "vitest";

export const sample = (name) => readFileSync(join(import.meta.dirname, "../../../samples", name));
export const run = (program, args, input?) => execFileSync(program, args, { input, maxBuffer: 1 << 28 });
export const text = (bytes) => Buffer.from(bytes).toString("latin1");
export const repeat = (bytes, count) => Buffer.concat(Array.from({ length: count }, () => bytes));

export const COMPRESSORS = {
  gzip: (bytes) => run("gzip", [], bytes),
  zlib: (bytes) => deflateSync(bytes),
  xz: (bytes) => run("xz", ["-1"], bytes),
  lzma: (bytes) => run("xz", ["-1", "--format=lzma"], bytes),
  zstd: (bytes) => run("zstd", ["-q"], bytes),
  bzip2: (bytes) => run("bzip2", ["-1"], bytes),
};

export function folder(files) {
  const root = mkdtempSync(join(tmpdir(), "onionwire-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, bytes] of Object.entries<Uint8Array>(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), bytes);
  }
  return root;
}

export const tar = (files, ...flags) => run("tar", ["-cf", "-", ...flags, "-C", folder(files), ...Object.keys(files)]);

export function* slices(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function read(source, options?) {
  const results = [];
  for await (const result of readArchive(source, options)) results.push(result);
  return results;
}

/** Each result's type or error code, after its path if it has one. */
export const outline = async (source, options?) =>
  (await read(source, options)).map(({ path, type, error }) => `${path} ${error?.code ?? type}`.trim());
