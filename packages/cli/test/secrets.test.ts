import { expect, test } from "vitest";
import { facts, samplePath } from "../../../test/support/samples.js";
import { secretFiles, TEXTS, traceIn } from "../../../test/support/secrets.js";
import { command } from "./command.js";

/** The calls that print a part of the secret. */
async function leaking(calls) {
  const leaks = [];
  for (const args of calls) {
    const { stdout, stderr } = await command(args);
    expect(stdout + stderr, args[0]).not.toBe("");
    if (traceIn(stdout + stderr)) leaks.push(args);
  }
  return leaks;
}

test("no command prints a secret that it is given as a file", async () => {
  const { folder, paths } = secretFiles();
  const calls = [
    ["parse", folder, "--json"],
    ["verify", ...paths],
    ...paths.flatMap((path) => [
      ["verify", samplePath("consensus"), "--certs", path],
      ["cells", path],
      ["key", path],
      ["diff", "apply", samplePath("consensus"), path],
      ["onion", facts.onions.open, "--descriptor", path],
    ]),
  ];
  expect(await leaking(calls)).toEqual([]);
});

test("nor one that it is given as an argument", async () => {
  const calls = [TEXTS.ADD_ONION, TEXTS["a client key"], TEXTS.hex, TEXTS.base64].flatMap((secret) => [
    [secret],
    ["parse", secret],
    ["onion", secret],
    ["verify", "--authority", secret],
    ["get", secret, "--from", "127.0.0.1:1"],
  ]);
  expect(await leaking(calls)).toEqual([]);
});
