// Generated code and closures must be one parser: the same values, bytes, positions and errors.
import { nearlyValidBytes, validBytes } from "@onionwire/testing";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { Code } from "../src/compile/generate.js";
import * as b from "../src/public.js";
import { build, recipe } from "./declarations.js";

function attempt(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (!(error instanceof b.BytesError)) throw error;
    const { code, message, offset, deficit, path } = error;
    return { code, message, offset, deficit, path };
  }
}

/** The value with one of its members, at any depth, replaced by something that may not fit. */
function spoiled(value, seed) {
  const keys = value && typeof value === "object" && !ArrayBuffer.isView(value) ? Object.keys(value) : [];
  if (keys.length === 0 || seed % 7 === 0) return [undefined, -1, 2 ** 32, 1.5, "1", 300, null, NaN, 1n][seed % 9];
  const key = keys[seed % keys.length];
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: spoiled(value[key], seed >> 2) });
}

function behaviour(declaration, inputs, seed, mode) {
  b.setCodeGeneration(mode);
  const type = build(b, declaration);
  return inputs.flatMap((input, index) =>
    ["from", "fromPossiblyIncomplete"].map((kind) => {
      const r = b.Reader[kind](input, { maxDepth: index % 4 === 3 ? 4 : 200 });
      const read = attempt(() => r.extract(type));
      const writes = [read.value, spoiled(read.value, seed + index)].flatMap((value) =>
        [new b.Writer(), b.Writer.into(new Uint8Array(6))].map((w) => attempt(() => w.write(type, value).toBytes())),
      );
      return { read, consumed: r.consumed, remaining: r.remaining, writes, json: JSON.stringify(b.toJson(read.value)) };
    }),
  );
}

function inputsFor(type, seed) {
  const random = fc.sample(fc.uint8Array({ max: 3, maxLength: 30 }), { seed, numRuns: 3 });
  try {
    const valid = fc.sample(validBytes(type), { seed, numRuns: 3 });
    const cut = valid.map((bytes) => bytes.slice(0, seed % (bytes.length || 1)));
    return [...valid, ...cut, ...fc.sample(nearlyValidBytes(type), { seed, numRuns: 4 }), ...random];
  } catch {
    // Some declarations have no values, such as a list of empty elements that may not be empty.
    return random;
  }
}

test("both back ends agree on random declarations and inputs", () => {
  const generated = vi.spyOn(Code.prototype, "finish");
  onTestFinished(() => generated.mockRestore());
  let compiled = 0;
  fc.assert(
    fc.property(recipe, fc.nat(1e6), (declaration, seed) => {
      b.setCodeGeneration("never");
      generated.mockClear();
      const inputs = inputsFor(build(b, declaration), seed);
      const byClosures = behaviour(declaration, inputs, seed, "never");
      expect(generated).not.toHaveBeenCalled();
      expect(behaviour(declaration, inputs, seed, "always")).toEqual(byClosures);
      compiled += Math.min(1, generated.mock.calls.length);
    }),
    { numRuns: Number(process.env.ONIONWIRE_RUNS ?? 250) },
  );
  expect(compiled).toBeGreaterThan(100);
});

test("a declaration is compiled once it is hot, and not before", () => {
  const generated = vi.spyOn(Code.prototype, "finish");
  b.setCodeGeneration("hot");
  const type = b.struct({ a: b.u8 });
  b.decode(type, Uint8Array.of(1));
  expect(generated).not.toHaveBeenCalled();
  for (let i = 0; i < 1000; i++) expect(b.decode(type, Uint8Array.of(i))).toEqual({ a: i & 255 });
  expect(generated).toHaveBeenCalledOnce();
});
