import { readFileSync } from "node:fs";
import { isTrace, readTrace } from "onionwire/cell";
import { expect, test } from "vitest";

// Written by 0.2.0. Never remake it: every later release must read it.
const stored = readFileSync(new URL("trace-version-1.jsonl", import.meta.url), "utf8");
const [header, ...lines] = stored.trimEnd().split("\n");
const eventsOf = (text) => [...readTrace(text).events()];
const failsWith = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

test("a stored trace of version 1 opens whole", () => {
  expect(readTrace(Buffer.from(stored))).toMatchObject({ version: 1, streamData: false, isCut: false });
  const events = eventsOf(stored);
  expect(events.length).toBe(lines.length);
  expect(new Set(events.map(({ type }) => type))).toEqual(
    new Set(["cell", "message", "channel", "hop", "leg", "window", "close"]),
  );
  for (const [i, { bytes, cell, message, ...rest }] of events.entries()) {
    const { bytes: _, length, command, stream, ...written } = JSON.parse(lines[i]);
    expect(rest).toEqual(written);
    expect([bytes?.length, (cell ?? message)?.command, message?.streamId]).toEqual([length, command, stream]);
  }
  expect(events[0].cell.versions).toEqual([4, 5]);
});

test("a cut last line is left out, and a missing newline loses nothing", () => {
  expect(readTrace(stored.slice(0, -9)).isCut).toBe(true);
  expect(eventsOf(stored.slice(0, -9)).length).toBe(lines.length - 1);
  for (const whole of [stored.trimEnd(), stored.replaceAll("\n", "\r\n"), `\ufeff${stored}`, `${stored}\n\n`]) {
    expect(readTrace(whole).isCut).toBe(false);
    expect(eventsOf(whole).length).toBe(lines.length);
  }
});

test("a later version is refused, but new types and fields are passed over", () => {
  const later = stored.replace('"version":1', '"version":2');
  expect(isTrace(later)).toBe(true);
  expect(() => readTrace(later)).toThrow(failsWith("UnsupportedVersion", "version 2"));
  expect(eventsOf(`${header}\n{"type":"new"}\n${lines[0].replace("{", '{"more":1,')}\n`).length).toBe(1);
});

test.each(["", "{}", "network-status-version 3\n", header.slice(0, 40)])("%j is no trace", (text) => {
  expect(() => readTrace(text)).toThrow(failsWith("BadTrace", "line 1"));
});

const changed = (fields) => JSON.stringify({ ...JSON.parse(lines[0]), ...fields });
test.each([
  ["it is not JSON", "{"],
  ["expected a JSON object", "null"],
  ["it is longer than 131072 bytes", changed({ more: "x".repeat(131_072) })],
  ['expected "length"', changed({ length: 515 })],
  ['expected "length"', changed({ length: 1 })],
  ['expected "type"', changed({ type: "CELL" })],
  ['expected "time"', changed({ time: "soon" })],
  ['expected "redacted"', changed({ redacted: [[0, 999]] })],
  ['expected "redacted"', changed({ redacted: Array.from({ length: 17 }, () => [0, 0]) })],
  ['expected "hop"', changed({ type: "window", hop: 32 })],
  ["", changed({ bytes: "!" })],
  ["", changed({ linkVersion: 5 })],
])("a bad line is named, after the events before it: %s", (problem, line) => {
  const events = readTrace(`${header}\n${lines[0]}\n${line}\n`).events();
  expect(events.next().value.type).toBe("cell");
  expect(() => events.next()).toThrow(failsWith("BadTrace", `line 3: ${problem}`));
});

test("a trace that was saved as UTF-16 is refused with that reason, in either byte order", () => {
  const little = Buffer.from(`\ufeff${stored}`, "utf16le");
  for (const bytes of [little, Buffer.from(little).swap16()])
    expect(() => readTrace(bytes)).toThrow(failsWith("BadTrace", "found UTF-16"));
});
