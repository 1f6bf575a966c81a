// Compiled and interpreted declarations must be one parser: the same values, warnings and errors.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { sampleText } from "../../../test/support/samples.js";

/** A copy of the library of its own, since what is compiled stays so, and lines are remembered between documents. */
async function backEnd(mode) {
  vi.resetModules();
  const bytes = await import("@onionwire/bytes");
  bytes.setCodeGeneration(mode);
  const netdoc = await import("../src/index.js");
  const { Lexer } = await import("../src/schema/lexer.js");
  // Only compiled code calls this.
  const passOver = vi.spyOn(Lexer.prototype, "passOver");
  const faultOf = ({ code, message, line, column, path, expected, found }) => ({
    code,
    message,
    line,
    column,
    path,
    expected,
    found,
  });
  function read(type, text, limits) {
    try {
      const document = netdoc.contentOf(netdoc.parseNetdoc(netdoc[type], Buffer.from(text, "latin1"), limits));
      const { bytes: source, warnings } = netdoc.originOf(document);
      return { json: JSON.stringify(bytes.toJson(document)), length: source.length, warnings: warnings.map(faultOf) };
    } catch (error) {
      if (!(error instanceof netdoc.NetdocError)) throw error;
      return { error: faultOf(error) };
    }
  }
  return { read, passOver };
}

const interpreted = await backEnd("never");
const compiled = await backEnd("always");

const ODD_TEXT = [
  ...' \t\r\n\0#!"$-=@,:.+/09Az\x7f\xff',
  "  ",
  "==",
  " x",
  " #",
  "\xc3\xa9",
  "opt ",
  "65536",
  "4294967296",
];
const OBJECT = "-----BEGIN X-----\nAAAA\n-----END X-----";

const splice = (text, at, removed, added) => text.slice(0, at) + added + text.slice(at + removed);
const editWords = (edit) => (line, choice) => {
  const words = line.split(" ");
  return edit(words, choice.place % words.length, choice).join(" ");
};

/** Ways to change a line, given a place in it, some odd text, and another line of its document. */
const EDITS = {
  insert: (line, { place, odd }) => splice(line, place % (line.length + 1), 0, odd),
  overwrite: (line, { place, odd }) => splice(line, place % (line.length + 1), 1, odd),
  dropCharacter: (line, { place }) => splice(line, place % (line.length + 1), 1, ""),
  cut: (line, { place }) => line.slice(0, place % (line.length + 1)),
  append: (line, { odd }) => line + odd,
  prepend: (line, { odd }) => odd + line,
  dropWord: editWords((words, i) => words.toSpliced(i, 1)),
  repeatWord: editWords((words, i) => words.toSpliced(i, 0, words[i])),
  moveWordLast: editWords((words, i) => [...words.toSpliced(i, 1), words[i]]),
  replaceWord: editWords((words, i, { odd }) => words.with(i, odd)),
  extendWord: editWords((words, i, { odd }) => words.with(i, words[i] + odd)),
  borrowWord: editWords((words, i, { other }) => words.with(i, other.split(" ").at(-1))),
  drop: () => "",
  repeat: (line) => `${line}\n${line}`,
  addLine: (line, { other }) => `${line}\n${other}`,
  addObject: (line) => `${line}\n${OBJECT}`,
};

function edited(text, edits) {
  const lines = text.split("\n");
  const items = [...lines.keys()].filter((i) => /^[a-z][a-z\d-]*( |$)/.test(lines[i]));
  for (const { kind, item, otherItem, place, odd } of edits) {
    const i = items[item % items.length];
    lines[i] = EDITS[kind](lines[i], { place, odd, other: lines[items[otherItem % items.length]] });
  }
  return lines.join("\n");
}

const index = fc.noBias(fc.nat(9999));
const edit = fc.record({
  kind: fc.constantFrom(...Object.keys(EDITS)),
  item: index,
  otherItem: index,
  place: index,
  odd: fc.constantFrom(...ODD_TEXT),
});

const firstOf = (name, keyword) =>
  sampleText(name)
    .replace(/^@.*\n/gm, "")
    .split(new RegExp(`^(?=${keyword}\\s)`, "m"))[0];

// The samples' network has no IPv6, families or measured relays, so lines for those are added.
const withMoreOnRelays = (name) =>
  sampleText(name)
    .replace(/^r .*\n/m, "$&a [2001:db8::1]:9001\n")
    .replace(/^w .*/m, "w Bandwidth=20 Measured=30");
const MORE_ON_MICRODESCRIPTOR = `a [2001:db8::1]:9001\nfamily $${"AB".repeat(20)} other\np6 accept 80,443\n`;

const DOCUMENTS = [
  ["Consensus", withMoreOnRelays("consensus")],
  ["Consensus", sampleText("consensus-microdesc")],
  ["Vote", withMoreOnRelays("vote")],
  ["Microdescriptor", firstOf("microdescs", "onion-key") + MORE_ON_MICRODESCRIPTOR],
  ["ServerDescriptor", firstOf("server-descriptors", "router")],
  ["ExtraInfo", firstOf("extra-infos", "extra-info")],
  ["AuthorityCert", firstOf("certs", "dir-key-certificate-version")],
  ["DetachedSignatures", sampleText("detached-signatures")],
];

const COMMONEST = [DOCUMENTS[0], DOCUMENTS[3], DOCUMENTS[4]];

function readBothWays(type, text, limits) {
  const expected = interpreted.read(type, text, limits);
  // The second time, its lines are remembered, and compiled code reads more of them.
  expect(compiled.read(type, text, limits)).toEqual(expected);
  expect(compiled.read(type, text, limits)).toEqual(expected);
  return expected;
}

test.each(DOCUMENTS)("%s (%#) is the same either way, as it is and with changed lines", (type, text) => {
  compiled.passOver.mockClear();
  expect(readBothWays(type, text).error).toBeUndefined();
  expect(compiled.passOver).toHaveBeenCalled();
  const codes = new Set();
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
      codes.add(readBothWays(type, edited(text, edits)).error?.code);
    }),
    { seed: 1, numRuns: 100 },
  );
  expect([...codes]).toEqual(expect.arrayContaining([undefined, "InvalidValue"]));
  expect(interpreted.passOver).not.toHaveBeenCalled();
});

test.each(COMMONEST)("%s meets its limits at the same place either way", (type, text) => {
  let maxItems = 0;
  while (readBothWays(type, text, { maxItems }).error?.code === "LimitExceeded") maxItems++;
  expect(maxItems).toBeGreaterThan(3);
  for (const length of new Set(text.split("\n").map((line) => line.length)))
    readBothWays(type, text, { maxLineBytes: length });
});

// Compiled code finds the ends of arguments by itself, and random changes seldom fall just there.
test.each(COMMONEST)("%s has the same arguments either way", (type, text) => {
  const keywords = new Set();
  for (const { 0: line, 1: keyword, index: start } of text.matchAll(/^([a-z][a-z\d-]*) .*\n/gm)) {
    if (keywords.has(keyword)) continue;
    keywords.add(keyword);
    const ends = Array.from(line.matchAll(/\s/g), (gap) => start + gap.index);
    for (const end of ends.slice(1, 4)) {
      readBothWays(type, splice(text, end, 1, "!"));
      readBothWays(type, splice(text, end, 0, "#"));
    }
  }
  expect(keywords.size).toBeGreaterThan(4);
});
