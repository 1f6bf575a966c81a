import { toJson } from "@onionwire/bytes";
import { hash, SigningKey } from "@onionwire/llcrypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as n from "../src/index.js";
import { arg, encodeNetdoc, integer, item, object, parseNetdoc, parseNetdocs, struct, word } from "../src/index.js";
import { Host, Notice, NoticeSignature, Rate, REPORT, Report } from "./formats.js";

test("every multiplicity, with unknown items and arguments kept", () => {
  expect(toJson(parseNetdoc(Report, REPORT))).toEqual({
    version: 2,
    rate: { average: 10, burst: 20, extraArguments: [{ field: "average", index: 0, text: "30" }] },
    note: "two  words\t",
    blobs: [{ name: "a", data: "010203" }, { name: "b" }],
    tags: { tags: ["red", "green"] },
    seen: ["2024-02-29T23:59:59Z"],
    retries: 3,
    urgent: true,
    network: { rules: ["allow:x", "deny:y"] },
    cache: "untouched",
    hosts: [
      {
        name: "alpha",
        ports: [80, 443],
        inbound: 1,
        outbound: 2,
        extraArguments: [{ field: "inbound", index: 0, text: "Later=3" }],
      },
      { name: "beta", ports: [], unknownItems: [{ keyword: "rate", arguments: "1", section: 0 }] },
    ],
    total: 2,
    unknownItems: [{ keyword: "future", arguments: "1 2", section: 0, object: { label: "ANYTHING", data: "ff" } }],
  });
});

test.each([
  ["rate x", "InvalidValue", 2, 6, "rate.average"],
  ["rate 1 9007199254740992", "InvalidValue", 2, 8, "rate.burst"],
  ["rate", "MissingArgument", 2, 5, "rate.average"],
  ["rate 1\nrate 2", "ItemRepeated", 3, 1, "rate"],
  ["blob a\nblob b c", "UnexpectedArgument", 3, 8, "blobs.1"],
  ["tags a a", "InvalidValue", 2, 8, "tags.tags"],
  ["seen 2024-01-01 00:00:00\nseen 2024-01-01 00:00:00", "ItemRepeated", 3, 1, "seen.1"],
  ["seen 2023-02-29 00:00:00", "InvalidValue", 2, 6, "seen.0"],
  ["allow", "MissingArgument", 2, 6, "network.rules.0"],
  ["host a\nhost b\nw Out=1", "MissingArgument", 4, 8, "hosts.1.inbound"],
  ["total 1\nhost a", "ItemMisplaced", 3, 1, ""],
  ["urgent\n-----BEGIN X-----\n-----END X-----", "UnexpectedObject", 3, 1, "urgent"],
  ["blob a\n-----BEGIN X-----\n-----END X-----", "UnexpectedObject", 3, 12, "blobs.0.data"],
  ["blob a\n-----BEGIN BLOB-----\nA\n-----END BLOB-----", "InvalidValue", 3, 1, "blobs.0.data"],
  ["blob a\n-----BEGIN BLOB-----\n-----END X-----", "BadSyntax", 4, 1, ""],
  ["blob a\n-----BEGIN BLOB-----\nAAAA", "Truncated", 3, 1, ""],
  [" indented", "BadSyntax", 2, 1, ""],
  ["\x1b[2J", "BadSyntax", 2, 1, ""],
  ["ké", "BadSyntax", 2, 1, ""],
  ["report-version 1", "MultipleDocuments", 2, 1, ""],
])("%j is %s at %i:%i", (lines, code, line, column, path) => {
  const error = thrown(() => parseNetdoc(Report, `report-version 1\n${lines}\n`));
  expect([error.code, error.line, error.column, error.path.join(".")]).toEqual([code, line, column, path]);
  expect(error.message).toMatch(/^[ -~é]*$/);
});

test("several documents, with annotations and blank lines", () => {
  const reports = parseNetdocs(
    Report,
    "\n@type report 1.0\n@x\nreport-version 1\n\n\nreport-version 2\nhost a\n@y z\nreport-version 3",
  );
  expect(
    reports.map((report) => [report.version, n.originOf(report).line, n.originOf(report).annotations.length]),
  ).toEqual([
    [1, 4, 2],
    [2, 7, 0],
    [3, 10, 1],
  ]);
  expect(Buffer.from(n.originOf(reports[0]).bytes).toString()).toBe("report-version 1\n");
  expect(thrown(() => parseNetdocs(Report, "report-version 1\nreport-version 2\nrate x\n")).line).toBe(3);
  expect(thrown(() => parseNetdoc(Report, "rate 1\n")).code).toBe("WrongDocumentType");
});

test("a lenient item costs a warning, and is kept", () => {
  const report = parseNetdoc(Report, "report-version 1\nload 1 x\nurgent\n");
  expect([report.load, report.urgent, n.originOf(report).warnings[0].line]).toEqual([undefined, true, 2]);
  expect(n.unknownItems(report)).toEqual([{ keyword: "load", arguments: "1 x", section: 0 }]);
});

test("times are read as Date reads them", () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 253_402_300_799 }), (seconds) => {
      const time = new Date(1000 * seconds);
      expect([
        ...parseNetdoc(Report, `report-version 1\nseen ${time.toISOString().slice(0, 19).replace("T", " ")}`).seen,
      ]).toEqual([time]);
    }),
    { numRuns: 2000 },
  );
});

test("a subclass adds, replaces and switches off fields, and leaves its parent alone", () => {
  class Special extends Host {
    @item("special-host", integer) name;
    @item.optional("owner", word) owner;
  }
  class Quiet extends Report {
    @n.skip() urgent = false;
  }
  expect(toJson(parseNetdoc(Special, "special-host 7 80\nowner me\n"))).toEqual({ name: 7, ports: [80], owner: "me" });
  expect(n.unknownItems(parseNetdoc(Host, "host a\nowner me\n"))).toHaveLength(1);
  expect(parseNetdoc(Quiet, "report-version 1\nurgent\n").urgent).toBe(false);
});

test("a custom parser's exception is placed like any other error", () => {
  class Link {
    @item("link", n.argumentType({ expected: "a URL", parse: (text) => new URL(text) })) url;
  }
  expect(parseNetdoc(Link, "link https://example.com/a").url.pathname).toBe("/a");
  expect(thrown(() => parseNetdoc(Link, "link nope\n")).message).toBe(
    'line 1, column 6: url: expected a URL, found "nope": Invalid URL',
  );
});

describe("signatures", () => {
  const signer = SigningKey.fromSeed(new Uint8Array(32));
  const options = { at: "published", key: signer.verifyingKey };
  const body = "notice hello\nto you\n";
  const line = `signature ${signer.sign(hash("sha256", "notice v1", body)).toBase64()}\n`;

  test("the content is hidden until verified, and one hash serves all signatures", () => {
    const notice = parseNetdoc(Notice, `@x\n${body}${line}${line}`);
    expect(JSON.stringify(notice)).toBe("{}");
    const { signatures } = notice.verify(options);
    expect(signatures[0].digest).toBe(signatures[1].digest);
    expect(thrown(() => parseNetdoc(Notice, body.replace("you", "all") + line).verify(options))).toMatchObject({
      code: "BadSignature",
      check: "signature",
    });
    expect(thrown(() => notice.verify({ key: options.key })).code).toBe("InvalidArgument");
  });

  test("nothing unsigned may follow, and nothing required be missing", () => {
    for (const after of ["to all\n", "unknown\n"])
      expect(thrown(() => parseNetdoc(Notice, body + line + after))).toMatchObject({ code: "ItemMisplaced", line: 4 });
    expect(thrown(() => parseNetdoc(Notice, `notice hello\n${line}`))).toMatchObject({
      code: "MissingItem",
      expected: "to",
    });
    expect(thrown(() => parseNetdoc(Notice, body)).code).toBe("Truncated");
  });

  test("a class cannot be signed without checking", () => {
    class Unchecked {
      @item("notice", word) text;
      @n.signature("signature", NoticeSignature) signature;
    }
    class Idle extends Unchecked {
      checkSignatures() {}
    }
    expect(() => parseNetdoc(Unchecked, body + line)).toThrow(/needs a checkSignatures method/);
    expect(thrown(() => parseNetdoc(Idle, body + line).verify(options)).code).toBe("Unverifiable");
  });
});

const blob = n.objectBytes("X");
test.each([
  [[arg.many(word), arg(word)], /second cannot follow first, which takes all/],
  [[arg(n.restOfLine), arg.optional(word)], /second cannot follow first, which takes all/],
  [[arg.optional(word), arg(word)], /second is required/],
  [[object(blob), object.optional(blob)], /second is a second object/],
  [[arg(word), arg.many(n.restOfLine)], /second is a list/],
  [[arg(word), object(word)], /second needs an object type/],
  [[arg(word), item("a", word)], /second cannot follow the argument first/],
  [[item("a", word), item("a", word)], /second has the same keyword/],
  [[item.many("a", word), arg(word)], /second cannot continue/],
  [[item("a", Rate), arg(word)], /second cannot follow first/],
  [[item("a", word), item("b c", word)], /second: its keyword/],
  [[item("a", word), item("b", Host)], /second: Host is used as an item/],
  [[item("a", word), item("b", NoticeSignature)], /second: .*@signature/],
  [[item("a", word), n.signature("s", word), item("b", word)], /third cannot follow the signature second/],
])("an impossible declaration fails when the class is defined: %#", (decorators, message) => {
  class Broken {}
  const error = thrown(() =>
    decorators.forEach((decorate, i) => decorate(Broken.prototype, ["first", "second", "third"][i])),
  );
  expect(error.code).toBe("InvalidDeclaration");
  expect(error.message).toMatch(message);
});

test("a struct is declared by the same functions as a class, and refuses what a class would", () => {
  const Pair = struct({ low: arg(integer), high: arg.optional(integer) });
  const Service = struct({ name: item("service", word), pairs: item.many("pair", Pair) });
  const text = "service www\npair 1 2\npair 3\n";
  const service = parseNetdoc(Service, text);
  expect(JSON.stringify(service)).toBe('{"name":"www","pairs":[{"low":1,"high":2},{"low":3}]}');
  expect(new TextDecoder().decode(encodeNetdoc(service, { canonical: true }))).toBe(text);
  expect(() => struct({ a: item("a", word), b: item("a", word) })).toThrow("b has the same keyword as a");
  expect(() => struct({ a: word })).toThrow('fields.a must be a declaration, such as item("keyword", word)');
});
