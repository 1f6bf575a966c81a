// Suites that need something from outside the project say so when it is missing. CI makes that a failure instead.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { delimiter, join } from "node:path";
import { gunzipSync, inflateSync } from "node:zlib";

export const onPath = (...names) =>
  names.flatMap((name) => process.env.PATH.split(delimiter).map((dir) => join(dir, name))).find(existsSync);
export const chromiumPath = () =>
  process.env.ONIONWIRE_CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome");
/** Debian installs stem for its own Python, which need not be the first on the path. */
export const stemPython = () =>
  ["/usr/bin/python3", "python3"].find((python) => spawnSync(python, ["-c", "import stem, cryptography"]).status === 0);

/** Whether nothing that this process or its children send can leave the machine. */
export const hasOnlyLoopback = () => Object.keys(networkInterfaces()).join() === "lo";

const NEEDS = {
  corpus: [() => process.env.ONIONWIRE_CORPUS, "ONIONWIRE_CORPUS does not name a corpus folder"],
  tor: [() => onPath("tor") && onPath("tor-gencert"), "tor and tor-gencert are not installed"],
  namespace: [hasOnlyLoopback, "this is not a network namespace with only loopback, as scripts/isolated.js makes"],
  chromium: [chromiumPath, "Chromium is not installed (or set ONIONWIRE_CHROMIUM)"],
  stem: [stemPython, "Python's stem and cryptography are not installed"],
  "ssh-keygen": [() => onPath("ssh-keygen"), "ssh-keygen is not installed"],
  compressors: [
    () => ["xz", "zstd", "bzip2", "tar"].every((name) => onPath(name)),
    "xz, zstd, bzip2 and tar are not all installed",
  ],
};

/** For `describe.skipIf`. */
export function lacks(need, suite) {
  const [present, reason] = NEEDS[need];
  if (present()) return false;
  if (process.env.ONIONWIRE_REQUIRE?.split(",").includes(need)) throw new Error(`${suite} must run, but ${reason}`);
  process.stderr.write(`SKIPPED ${suite}: ${reason}\n`);
  return true;
}

export const corpusPath = (path) => join(process.env.ONIONWIRE_CORPUS, path);

/** A corpus file, out of its gzip or zlib wrapping. */
export function corpus(path) {
  const bytes = readFileSync(corpusPath(path));
  return new Uint8Array(bytes[0] === 0x1f ? gunzipSync(bytes) : path.endsWith(".z") ? inflateSync(bytes) : bytes);
}

/** Empty without a corpus, so that a skipped suite can still list its cases. */
export const corpusJson = (path) =>
  process.env.ONIONWIRE_CORPUS ? JSON.parse(readFileSync(corpusPath(path), "utf8")) : {};
