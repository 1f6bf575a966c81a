// Calls every export with each kind of argument that its declaration forbids, as plain JavaScript can.
import { expect, test } from "vitest";
import { SigningKey } from "onionwire/llcrypto";
import { callables } from "./callables.js";
import { callerOf, describe, exportOf, isCalledByParser, REFUSED_ANYWAY } from "./calling.js";

const secretKey = SigningKey.generate();
const JUNK = {
  undefined: undefined,
  null: null,
  boolean: true,
  number: 1,
  string: "1",
  bigint: 1n,
  symbol: Symbol("junk"),
  object: { stray: 1 },
  array: [Symbol("junk")],
  set: new Set([Symbol("junk")]),
  function: () => Symbol("junk"),
  bytes: new Uint8Array(32).fill(1),
  promise: Promise.resolve(),
  key: secretKey,
};

/** What is taken although the declaration forbids it, and why. */
const TOLERATED = [
  // `list.map(toBase64)` passes an index.
  /^(toBase64|encodeNetdoc)\((options|fields): number\)/,
  // Any list is as good as an array.
  /^Scalar.batchInvert\(scalars: set/,
  // The second argument of a class decorator is the compiler's.
  /\(_context/,
  // A source of choices need only have the methods that the type calls.
  /\(choices\./,
  // The keyword defaults to the field's name.
  /^(item|signature)\S*\(keyword: (undefined|null)/,
  // A type that only reads can be declared, as long as nothing is written.
  /\((type\.write|mapping\.encode): (undefined|null)/,
  // A builder makes these from the keys and the text, whatever it is given.
  /^sign\w+\(fields\.(type|signatures?|certificate|digest|fingerprint|authority):/,
  // Only the identities are looked at, and only which tunnel it is.
  /^(Channel.open\(expected.addresses|TunnelManager#take\(tunnel\.)/,

  // A reader's errors are made of whatever they are given.
  /^Reader#invalid/,
];

const isOurs = (error) =>
  /^(Bytes|Crypto|Hs|Linkspec|Netdoc|Cell|Archive|Testing|Maybenot|Proto|Circmgr|Control|Export)Error$/.test(
    error?.name,
  ) &&
  typeof error.code === "string" &&
  !(error.cause instanceof TypeError && error.code !== "Unencodable");

test("the declarations list what can be called", () => expect(callables.length).toBeGreaterThan(600));

test.each(callables.filter((each) => !isCalledByParser(each)))("$entry $id", async (callable) => {
  const call = await callerOf(callable, await exportOf(callable));
  const faults = new Map();
  async function expectRefusal(place, kind, change) {
    if (TOLERATED.some((pattern) => pattern.test(`${callable.id}(${place}: ${kind})`))) return;
    const spoil = (args) => {
      change(args);
      // A decorator can tell only from its field whether a type was needed.
      args.isSpoiled = place === "type";
    };
    // A refusal ends the wait at once, so only a failing test takes this long.
    const { error } = await call(spoil, 5000);
    if (isOurs(error) && !REFUSED_ANYWAY[callable.id]?.test(describe(error))) return;
    const fault = `${place}: ${error ? `${error.name} ${error.message}`.slice(0, 50) : "no error"}`;
    faults.set(fault, [...(faults.get(fault) ?? []), kind]);
  }
  for (const [index, { name: parameter, forbidden, members }] of callable.parameters.entries()) {
    for (const kind of forbidden) await expectRefusal(parameter, kind, (args) => (args[index] = JUNK[kind]));
    let valid;
    await call((args) => (valid = args[index]));
    if (valid !== undefined && valid.constructor !== Object) continue;
    if (valid === undefined && members.some(({ isOptional }) => !isOptional)) continue;
    for (const member of members) {
      if (parameter === "fields" && valid[member.name] === undefined) continue;
      for (const kind of member.forbidden) {
        const change = (args) => (args[index] = { ...args[index], [member.name]: JUNK[kind] });
        await expectRefusal(`${parameter}.${member.name}`, kind, change);
      }
    }
  }
  const report = Array.from(faults, ([fault, kinds]) => `${fault} (${kinds.join()})`).join("; ");
  expect(faults.size, report).toBe(0);
});
