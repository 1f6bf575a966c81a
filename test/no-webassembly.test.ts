// Parsing needs no WebAssembly, and whatever does need it says so in an error of ours.
import { spawnSync } from "node:child_process";
import { ed25519, ED25519_TORSION_SUBGROUP } from "@noble/curves/ed25519.js";
import fc from "fast-check";
import { VerifyingKey } from "onionwire/llcrypto";
import { expect, test } from "vitest";
import { hasPrimeOrder, isPoint } from "../packages/llcrypto/src/curve/without-core.js";
import { root } from "./support/samples.js";

const PROGRAM = `
import { readdirSync, readFileSync } from "node:fs";
import { readArchive } from "onionwire/archive";
import { decode, toJson } from "onionwire/bytes";
import { explainCells } from "onionwire/cell";
import { OnionAddress } from "onionwire/hscrypto";
import { Scalar, SigningKey, VerifyingKey } from "onionwire/llcrypto";
import { readNetdocs } from "onionwire/netdoc";

const sample = (name) => readFileSync("samples/" + name);
const parsed = [];
for (const name of readdirSync("samples").filter((each) => !each.includes(".")))
  for await (const { document, error } of readNetdocs(sample(name)))
    parsed.push(error?.message ?? toJson(document.dangerouslyAssumeValid?.() ?? document));
const { key } = OnionAddress.parse(JSON.parse(sample("facts.json")).onions.open);
parsed.push(toJson(explainCells(sample("relay-stream.bin"))), decode(VerifyingKey, key.bytes), decode(Scalar, new Uint8Array(32)));
const xz = Uint8Array.of(0xfd, 0x37, 0x7a, 0x58, 0x5a, 0, 0, 0);
const needy = [() => SigningKey.generate().sign(xz), () => key.isWeak(), async () => { throw (await readArchive(xz).next()).value.error; }];
const refusals = [];
for (const work of needy) try { await work(); } catch (error) { refusals.push(error.code + ": " + error.message); }
console.log(JSON.stringify({ parsed, refusals }));
`;

function run(...flags) {
  const options = { cwd: root, encoding: "utf8", maxBuffer: 1 << 26 };
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [...flags, "--input-type=module", "-e", PROGRAM],
    options,
  );
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test("every sample parses to the same without it", () => {
  const { parsed, refusals } = run("--jitless");
  expect(parsed.length).toBeGreaterThan(30);
  expect(parsed).toEqual(run().parsed);
  expect(refusals).toEqual([
    expect.stringMatching(/^NoWebAssembly: curve arithmetic needs WebAssembly/),
    expect.stringMatching(/^NoWebAssembly/),
    expect.stringMatching(/^Unreadable: .*xz data needs WebAssembly/),
  ]);
});

test("the checks in bigints agree with the core and with noble", () => {
  const torsion = ED25519_TORSION_SUBGROUP.map((hex) => ed25519.Point.fromHex(hex));
  const mixed = torsion.flatMap((point) => [point, point.add(ed25519.Point.BASE)]).map((point) => [point.toBytes()]);
  const examples = [...mixed, [new Uint8Array(32).fill(0xff)], [new Uint8Array(32).fill(0xff).fill(0xee, 0, 1)]];
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 32, maxLength: 32 }), (bytes) => {
      const isValid = VerifyingKey.tryFromBytes(bytes) !== undefined;
      const point = isValid ? ed25519.Point.fromBytes(bytes, true) : undefined;
      expect([isPoint(bytes), hasPrimeOrder(bytes)]).toEqual([isValid, !!point?.isTorsionFree() && !point.is0()]);
    }),
    { examples },
  );
});
