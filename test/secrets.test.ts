// Gives every secret, in every form, to everything that takes text, bytes or a file, and looks for it in what comes out.
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { readArchive } from "onionwire/archive";
import { callables } from "./misuse/callables.js";
import { callerOf, exportOf, isCalledByParser } from "./misuse/calling.js";
import { asInteger, secretFiles, seed, TEXTS, traceIn, VALUES } from "./support/secrets.js";

const everythingOf = (value) =>
  inspect(value, { depth: 9, showHidden: true, maxStringLength: null, maxArrayLength: null });

test("the search finds a secret in each form", () => {
  for (const value of [...Object.values(TEXTS), seed, new Uint8Array(seed), asInteger(seed)])
    expect(traceIn(everythingOf(new Error("", { cause: { value } })))).toBeDefined();
});

/** Their errors are made of what they are given, on purpose. */
const QUOTING = /^(Reader#invalid|checkReadable|checkNetdoc)$/;

test.each(callables.filter((each) => !isCalledByParser(each) && !QUOTING.test(each.id)))(
  "no error of $entry $id holds a secret",
  async (callable) => {
    const call = await callerOf(callable, await exportOf(callable));
    const leaks: string[] = [];
    for (const [index, { name }] of callable.parameters.entries()) {
      for (const [form, secret] of Object.entries(VALUES)) {
        const { error, value } = await call(
          (args) => (args[index] = ArrayBuffer.isView(secret) ? Buffer.from(secret) : secret),
        );
        if (traceIn(everythingOf(error ?? value?.value?.error))) leaks.push(`${name} as ${form}`);
      }
    }
    expect(leaks.length, leaks.join()).toBe(0);
  },
);

test("files with secrets give errors without them", async () => {
  const { folder, paths } = secretFiles();
  const errors: Error[] = [];
  for await (const { error } of readArchive(folder)) if (error) errors.push(error);
  expect(errors.length).toBeGreaterThan(paths.length);
  expect(traceIn(everythingOf(errors))).toBeUndefined();
});
