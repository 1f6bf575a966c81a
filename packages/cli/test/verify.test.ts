import { encode, u32 } from "onionwire/bytes";
import { Digest } from "onionwire/llcrypto";
import { parseNetdocs, ServerDescriptor } from "onionwire/netdoc";
import { expect, test } from "vitest";
import { sample, samplePath, sampleText, trustFlags } from "../../../test/support/samples.js";
import { DescriptorIndex, indexEntryOf } from "../src/descriptor-index.js";
import { command } from "./command.js";

const verify = (input, ...flags) => command(["verify", "--at", "published", ...trustFlags, ...flags], { input });
const tallyOf = ({ stdout }) => stdout.trim().split("\n").at(-1);

/** The samples' descriptors, the second with the Ed25519 signature of the first. */
function withOneForged() {
  const [first, second] = sampleText("server-descriptors").match(/^router-sig-ed25519 .*/gm);
  return sampleText("server-descriptors").replace(second, first);
}

test.each([[[]], [["--batch"]]])("with %j, a forged descriptor fails", async (flags) => {
  const result = await verify(withOneForged(), ...flags);
  expect([result.status, tallyOf(result)]).toEqual([1, "7 good descriptors, 1 bad descriptor"]);
});

test("a forged descriptor vouches for no extra-info", async () => {
  const result = await verify(withOneForged() + sampleText("extra-infos"));
  expect(tallyOf(result)).toContain("1 unchecked extra-info ");
});

test("documents are checked at the present time, unless another is given", async () => {
  const result = await command(["verify", samplePath("consensus"), "--certs", samplePath("certs"), ...trustFlags]);
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("use --at published") });
});

test("what cannot be checked fails only with --strict", async () => {
  for (const name of ["microdescs", "extra-infos"]) {
    const results = [await verify(sample(name)), await verify(sample(name), "--strict")];
    expect(results.map(({ status }) => status)).toEqual([0, 1]);
  }
});

test("a consensus waits for certificates that come later, and says so if none do", async () => {
  expect(await verify(sampleText("consensus") + sampleText("certs"))).toMatchObject({ status: 0 });
  expect(await verify(sample("consensus"))).toMatchObject({ status: 1, stderr: expect.stringContaining("--certs") });
});

test("no more than 8 MiB wait", async () => {
  const filler = `x-filler ${"x".repeat(50_000)}\n`.repeat(60);
  const large = sampleText("consensus").replace("known-flags", `${filler}known-flags`);
  const isGoodAfter = async (count) => {
    // Threads need the built command.
    const result = await verify(large.repeat(count) + sampleText("consensus") + sampleText("certs"), "--jobs", "1");
    expect(tallyOf(result)).toMatch(/\d+ good authority-certs/);
    return tallyOf(result).includes("1 good consensus");
  };
  expect([await isGoodAfter(1), await isGoodAfter(3)]).toEqual([true, false]);
});

test("no more than 4,096 certificates are kept", async () => {
  const [first] = sampleText("certs").split(/^(?=dir-key-certificate-version)/m);
  const statusAfter = async (count) =>
    (await verify(first.repeat(count), samplePath("certs"), samplePath("consensus"), "--certs", "-")).status;
  expect([await statusAfter(1), await statusAfter(4096)]).toEqual([0, 1]);
});

test("the latest 40,000 descriptors are remembered", () => {
  const descriptor = parseNetdocs(ServerDescriptor, sample("server-descriptors"))[0].dangerouslyAssumeValid();
  const { identityKey, extraInfoDigest, fingerprint, nickname } = descriptor;
  const digestOf = (number) =>
    Digest.fromBytes(encode(u32, number).reduce((all, byte, i) => all.with(i, byte), extraInfoDigest.bytes));
  const numbered = (number) => ({
    identityKey,
    extraInfoDigest: digestOf(number),
    digest: digestOf(number),
    fingerprint,
    nickname,
    published: new Date(number),
  });
  const index = new DescriptorIndex();
  for (let number = 0; number <= 40_000; number++) index.add(indexEntryOf(numbered(number)));
  expect([0, 1].map((number) => index.find(numbered(number))?.nickname)).toEqual([undefined, nickname]);
});
