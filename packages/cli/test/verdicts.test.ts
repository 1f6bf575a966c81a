// How `verify` words and counts what it cannot simply call good or bad.
import { piecesIn } from "@onionwire/archive";
import { signServerDescriptor } from "onionwire/netdoc";
import { expect, test, vi } from "vitest";
import { facts, sample, samplePath, sampleText } from "../../../test/support/samples.js";
import { relayFields, relayKeys } from "../../netdoc/test/keys.js";
import { taskRunner } from "../src/verify/task.js";
import { Verifier } from "../src/verify/verifier.js";
import { command } from "./command.js";

const verify = (input, ...flags) => command(["verify", "--at", "published", ...flags], { input });

test("a document of a kind that is not signed is unchecked, not good", async () => {
  expect((await verify(sample("microdescs"))).stdout).toMatch(/^\d+ unchecked microdescriptors \(not signed\)\n$/);
});

test("signatures by authorities that are not trusted are a reason to give --authority", async () => {
  expect(await verify(sample("consensus"), "--certs", samplePath("certs"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("; for a private network, name each authority with --authority"),
  });
});

test("a descriptor needs no extra-info to be good", async () => {
  const descriptor = signServerDescriptor(relayFields, await relayKeys());
  expect(await verify(descriptor)).toMatchObject({ status: 0, stdout: "1 good descriptor\n", stderr: "" });
});

test("once 8 MiB wait, a thread's verdict on a consensus stands, and the work is not done again", async () => {
  const settings = { at: "published", authorities: facts.authorities, now: new Date(), limits: {} };
  const failures = [];
  const verifier = new Verifier(settings, [], { fail: (text) => failures.push(text) });
  const pieceOf = async (text) => (await piecesIn(Buffer.from(text), verifier.reader, {}).next()).value;
  const piece = await pieceOf(sampleText("consensus"));
  const [outcomes] = taskRunner(settings)({ pieces: [piece], certificates: [] });

  verifier.takeOutcomes(piece, outcomes, 0);
  expect(failures).toEqual([]);

  const filler = `x-filler ${"x".repeat(50_000)}\n`.repeat(170);
  verifier.take(await pieceOf(sampleText("consensus").replace("known-flags", `${filler}known-flags`)));
  const checkAgain = vi.spyOn(verifier, "take");
  verifier.takeOutcomes(piece, outcomes, 0);
  expect(failures).toEqual([expect.stringContaining("--certs"), outcomes[0].report.failure]);
  expect(checkAgain).not.toHaveBeenCalled();
});
