import { deflateSync, gzipSync, inflateSync } from "node:zlib";
import { BytesError, decode, encode, fromHex, toHex } from "@onionwire/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkReadable } from "../../testing/src/index.js";
import { Machine, MaybenotError } from "../src/index.js";
import { refusal, to } from "./support.js";

const stringOf = (compressed) => `02${Buffer.from(compressed).toString("base64")}`;
const parseHex = (hex) => Machine.parse(stringOf(deflateSync(fromHex(hex))));
const hexOf = (definition) => toHex(encode(Machine, Machine.from(definition)));
function f64(value) {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleLE(value);
  return bytes.toString("hex");
}
const none = (count) => "00".repeat(count);
const NO_LIMITS = none(18);
const EMPTY = `${NO_LIMITS}01${none(16)}`;
const padding = (timeout) => ({ states: [{ action: { type: "SendPadding", timeout } }] });
const moves = (NormalSent) => ({ states: [{ transitions: { NormalSent } }] });

describe("the layout", () => {
  test("Machine keeps the laws of a Readable", () => checkReadable(Machine, { numRuns: 150, seed: 1 }));

  test.each([
    [250, "fa"],
    [251, "fbfb00"],
    [65_535, "fbffff"],
    [65_536, "fc00000100"],
    [2 ** 32 - 1, "fcffffffff"],
    [2n ** 32n, "fd0000000001000000"],
    [Infinity, "fdffffffffffffffff"],
  ])("the varint of %s", (allowedPaddingPackets, hex) => {
    expect(hexOf({ allowedPaddingPackets, states: [{}] })).toBe(hex + EMPTY.slice(2));
    expect(toHex(encode(Machine, parseHex(hex + EMPTY.slice(2))))).toBe(hex + EMPTY.slice(2));
  });

  test.each([
    [0, "Uniform", "low high"],
    [1, "Normal", "mean stdev"],
    [2, "SkewNormal", "location scale shape"],
    [3, "LogNormal", "mu sigma"],
    [5, "Geometric", "probability"],
    [6, "Pareto", "scale shape"],
    [7, "Poisson", "lambda"],
    [8, "Weibull", "scale shape"],
    [9, "Gamma", "scale shape"],
    [10, "Beta", "alpha beta"],
  ])("distribution %i is %s (%s)", (tag, type, names) => {
    const parameters = [...names.split(" "), "start", "max"].map((name, i) => [name, i + 1]);
    const body = parameters.map(([, value]) => f64(value)).join("");
    expect(hexOf(padding({ type, ...Object.fromEntries(parameters) }))).toBe(
      `${NO_LIMITS}01` + `01010000${toHex(Uint8Array.of(tag))}${body}00${none(15)}`,
    );
  });

  test("the other actions, counters, binomials and special targets", () => {
    const constant = (value) => `00${f64(0)}${f64(0)}${f64(value)}${f64(0)}`;
    const Signal = [
      { to: "end", probability: 0.5 },
      { to: "signal", probability: 0.25 },
    ];
    const value = { type: "Binomial", trials: 300, probability: 0.5 };
    const definition = {
      maxPaddingFraction: 0.5,
      allowedBlockedMicroseconds: 7,
      maxBlockingFraction: 0.25,
      states: [
        { action: { type: "Cancel", timer: "internal" }, transitions: { Signal } },
        { action: { type: "BlockOutgoing", bypass: true, timeout: 1, duration: 2, limit: 3 } },
        { action: { type: "UpdateTimer", replace: true, duration: 4 } },
        { counters: { a: { operation: "set", copy: true }, b: { operation: "decrement", value } } },
      ],
    };
    const hex = [
      `00${f64(0.5)}07${f64(0.25)}04`,
      `010001${none(14)}0102fcffffffff0000003ffcfeffffff0000803e`,
      `01020100${constant(1)}${constant(2)}01${constant(3)}${none(15)}`,
      `010301${constant(4)}00${none(15)}`,
      `000102000101010104fb2c01${f64(0.5)}${none(16)}00${none(13)}`,
    ].join("");
    expect(hexOf(definition)).toBe(hex);
    expect(parseHex(hex)).toStrictEqual(Machine.from(definition));
  });

  test("as a Readable, an invalid machine is a BytesError with its path", () => {
    const read = () => decode(Machine, fromHex(`${NO_LIMITS}01${none(3)}0101050000803f${none(12)}`));
    expect(read).toThrow(BytesError);
    expect(read).toThrow("states[0].transitions.NormalRecv[0].to: expected a state from 0 to 0");
  });
});

describe("machine strings", () => {
  const machine = Machine.from(padding(5));
  const compressed = Buffer.from(String(machine).slice(2), "base64");

  test("are zlib that Node reads, and come back the same", () => {
    expect(toHex(inflateSync(compressed))).toBe(hexOf(machine));
    expect(Machine.parse(` ${machine}\n`)).toStrictEqual(machine);
    expect(JSON.stringify(machine)).toBe(`"${machine}"`);
  });

  test.each([
    ["version 1", `01${String(machine).slice(2)}`, "UnsupportedVersion"],
    ["nothing", "", "InvalidEncoding"],
    ["only a version", "02", "InvalidEncoding"],
    ["bad base64", "02e*==", "InvalidEncoding"],
    ["gzip", stringOf(gzipSync(fromHex(EMPTY))), "InvalidEncoding"],
    ["a dictionary", stringOf(deflateSync(fromHex(EMPTY), { dictionary: Buffer.alloc(9) })), "InvalidEncoding"],
    ["a wrong checksum", stringOf([...compressed.subarray(0, -1), compressed.at(-1) ^ 1]), "InvalidEncoding"],
    ["bytes after the zlib data", stringOf([...compressed, 0]), "InvalidEncoding"],
    ["no string", undefined, "InvalidArgument"],
  ])("refuse %s", (_, text, expected) => expect(refusal(() => Machine.parse(text))).toBe(expected));

  test("refuse every truncation", () => {
    for (let length = 0; length < compressed.length; length++)
      expect(refusal(() => Machine.parse(stringOf(compressed.subarray(0, length))))).toBe("InvalidEncoding");
  });

  test.each([
    [`${EMPTY}00`, "InvalidEncoding"],
    [`fe${EMPTY}`, "InvalidEncoding allowedPaddingPackets"],
    [`${NO_LIMITS}00`, "InvalidEncoding states"],
    [`${NO_LIMITS}fdffffffffffffffff`, "InvalidEncoding states"],
    [`${NO_LIMITS}0102${none(15)}`, "InvalidEncoding states.0.action"],
    [`${NO_LIMITS}010104${none(15)}`, "InvalidEncoding states.0.action.type"],
    [`${NO_LIMITS}01${none(3)}0100${none(12)}`, "InvalidEncoding states.0.transitions.NormalRecv"],
    [`00${f64(NaN)}${EMPTY.slice(18)}`, "InvalidMachine maxPaddingFraction"],
    [`${NO_LIMITS}01${none(15)}0101000000c07f`, "InvalidMachine states.0.transitions.Signal.0.probability"],
  ])("refuse the bytes %s", (hex, expected) => expect(refusal(() => parseHex(hex))).toBe(expected));

  test("stop inflating at the limit, before the damage that lies beyond it", () => {
    const large = deflateSync(Buffer.alloc(2 ** 21));
    expect(refusal(() => Machine.parse(stringOf(large.subarray(0, -9))))).toBe("LimitExceeded");
    expect(refusal(() => Machine.parse(stringOf(deflateSync(Buffer.alloc(2 ** 20 + 1)))))).toBe("LimitExceeded");
    expect(refusal(() => Machine.parse(stringOf(deflateSync(Buffer.alloc(2 ** 20)))))).toBe("InvalidEncoding states");
  });

  test("maxBytes is exact, for both ways in", () => {
    const definition = { states: Array.from({ length: 3000 }, () => ({})) };
    const size = 21 + 3000 * 16;
    const text = String(Machine.from(definition, { maxBytes: size }));
    expect(Machine.parse(text, { maxBytes: size }).states).toHaveLength(3000);
    expect(refusal(() => Machine.parse(text, { maxBytes: size - 1 }))).toBe("LimitExceeded");
    expect(refusal(() => Machine.from(definition, { maxBytes: size - 1 }))).toBe("LimitExceeded");
    expect(refusal(() => Machine.parse(text, { maxBytes: NaN }))).toBe("InvalidArgument maxBytes");
  });
});

describe("definitions", () => {
  const at = "states.0.transitions.NormalSent";
  test.each([
    [null, ""],
    [{}, "states"],
    [{ states: [] }, "states"],
    [{ states: Array.from({ length: 100_001 }) }, "states"],
    [{ states: [undefined] }, "states.0"],
    [{ states: [{}], maxPaddingFrac: 0.5 }, ""],
    [{ states: [{}], maxBlockingFraction: 1.01 }, "maxBlockingFraction"],
    [{ states: [{}], allowedPaddingPackets: 2n ** 64n }, "allowedPaddingPackets"],
    [{ states: [{}], allowedBlockedMicroseconds: 0.5 }, "allowedBlockedMicroseconds"],
    [{ states: [{ transitions: { normalSent: to(0) } }] }, "states.0.transitions"],
    [{ states: [{ action: { type: "toString" } }] }, "states.0.action.type"],
    [{ states: [{ action: { type: "Cancel" } }] }, "states.0.action.timer"],
    [{ states: [{ counters: { b: { operation: "add" } } }] }, "states.0.counters.b.operation"],
    [moves(to(1)), `${at}.0.to`],
    [moves(to(2 ** 32 - 1)), `${at}.0.to`],
    [moves([...to(0), ...to(0)]), `${at}.1.to`],
    [moves([...to(0), ...to("end")]), at],
    [moves([{ to: 0, probability: 1e-50 }]), `${at}.0.probability`],
    [padding(undefined), "states.0.action.timeout"],
    [padding(-1), "states.0.action.timeout"],
    ...[
      [{ type: "Uniform", low: 2, high: 1 }, "high"],
      [{ type: "Uniform", low: -1e308, high: 1e308 }, "high"],
      [{ type: "Normal", mean: Infinity, stdev: 1 }, "mean"],
      [{ type: "Binomial", trials: 1e9 + 1, probability: 1 }, "trials"],
      [{ type: "Geometric", probability: 1e-10 }, "probability"],
      [{ type: "Poisson", lambda: 2e42 }, "lambda"],
      [{ type: "Gamma", scale: 1, shape: 0 }, "shape"],
    ].map(([dist, name]) => [padding(dist), `states.0.action.timeout.${name as string}`]),
  ])("refusal %# names its place", (definition, path) =>
    expect(refusal(() => Machine.from(definition))).toBe(`InvalidMachine ${path as string}`.trim()),
  );

  test("probabilities are summed in 32 bits", () => {
    const even = (count, probability) => ({
      states: Array.from(
        { length: count },
        () => moves(Array.from({ length: count }, (_, i) => ({ to: i, probability }))).states[0],
      ),
    });
    expect(refusal(() => Machine.from(even(3, 1 / 3)))).toBe("accepted");
    expect(refusal(() => Machine.from(even(10, 0.1)))).toBe(`InvalidMachine ${at}`);
  });

  test("NaN is refused in every field", () => {
    const leaves = (value, path) =>
      typeof value === "object"
        ? Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...path, key]))
        : [path];
    const property = fc.property(fc.gen(), (g) => {
      const machine = Machine.sample({
        integer: (min, max) => g(fc.integer, { min, max }),
        pick: (options) => g(fc.constantFrom, ...options),
      });
      for (const path of leaves(machine, [])) {
        const copy = structuredClone(machine);
        path.slice(0, -1).reduce((inner, key) => inner[key], copy)[path.at(-1)] = NaN;
        expect(refusal(() => Machine.from(copy))).toBe(`InvalidMachine ${path.join(".")}`);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("a machine is a frozen copy", () => {
    const definition = moves(to(0));
    const machine = Machine.from(definition);
    definition.states[0].transitions.NormalSent[0].to = 9;
    expect(machine.states[0].transitions.NormalSent).toEqual(to(0));
    expect(() => (machine.states[0].transitions.NormalSent[0].to = 9)).toThrow(TypeError);
  });

  test("foreign text in an error is escaped", () => {
    const run = () => Machine.from({ states: [{ "\x1b[2J": 1 }] });
    expect(run).toThrow(MaybenotError);
    expect(run).toThrow(/^states\[0\]: expected a field among action, counters, transitions, found "[ -~]+"$/);
  });
});
