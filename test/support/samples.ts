import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

export const root = join(import.meta.dirname, "../..");
export const samplePath = (name) => join(root, "samples", name);
export const sample = (name) => new Uint8Array(readFileSync(samplePath(name)));
export const sampleText = (name) => readFileSync(samplePath(name), "utf8");
export const facts = JSON.parse(sampleText("facts.json"));
export const trust = { at: new Date(facts.validAt), certs: sample("certs"), authorities: facts.authorities };
export const trustFlags = facts.authorities.flatMap((fingerprint) => ["--authority", fingerprint]);
export const cliPath = join(root, "dist/node/cli.js");
export const text = (bytes) => Buffer.from(bytes).toString("latin1");

/** Runs the built command. */
export function cli(args, input) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cliPath, ...args], {
    input,
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  return {
    status,
    stdout,
    stderr,
    json: () =>
      stdout
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
  };
}
