// One step off the path of clean input and correct calls.
import { describe, expect, test } from "vitest";
import { toJson } from "onionwire/bytes";
import { SigningKey } from "onionwire/llcrypto";
import * as netdoc from "onionwire/netdoc";
import { thrown } from "../../../test/support/errors.js";
import { facts, sample, sampleText, trust } from "../../../test/support/samples.js";
import { published, relayFields, relayKeys } from "./keys.js";
import { ODD_EDITS, ODD_LINES, oddDescriptor, resigned } from "./odd-relays.js";

const { arg, Consensus, ExitPolicy, item, originOf, parseNetdoc, PortPolicy, ServerDescriptor, word } = netdoc;
const keys = await relayKeys();
const at = { at: published };
const readAll = async (source) => {
  const results: netdoc.NetdocResult[] = [];
  for await (const result of netdoc.readNetdocs(source)) results.push(result);
  return results;
};
const content = (document) => document.dangerouslyAssumeValid?.() ?? document;

/** A document class with one item and these methods. */
function noteWith(methods, type = word) {
  class Note {}
  Object.assign(Note.prototype, methods);
  item("note", type)(Note.prototype, "text");
  return Note;
}

describe("verification fails closed", () => {
  const verify = (type) => () => parseNetdoc(type, "note a\n").verify(at);
  const passing = (check) => check.require("signer", true, "");

  test.each([
    ["an async checkSignatures", verify(noteWith({ checkSignatures: async (check) => passing(check) }))],
    [
      "a promise from checkSignatures",
      verify(noteWith({ checkSignatures: (check) => Promise.reject(passing(check)) })),
    ],
    ["an async validate", verify(noteWith({ async validate() {} }))],
    ["a generator for validate", verify(noteWith({ *validate() {} }))],
    ["a promise from validate", verify(noteWith({ validate: () => Promise.resolve() }))],
    ["an async parse", () => netdoc.argumentType({ expected: "", parse: async () => 1 })],
    [
      "a promise from parse",
      verify(noteWith({}, netdoc.restType({ expected: "", parse: () => Promise.resolve("") }) as never)),
    ],
    ["an async read", () => noteWith({}, { ...word, read: async () => "" } as never)],
    ["an async computed field", () => netdoc.computed(async () => 1)],
    ["an async covered field", () => netdoc.covered(async () => 1)],
  ])("%s is refused", (_, action) => expect(thrown(action).code).toBe("InvalidDeclaration"));

  test.each([
    ["a promise for a condition", (check) => check.require("a", Promise.resolve(false), "")],
    ["an empty code", (check) => check.require("a", false, "", "")],
    ["an invalid time", (check) => check.period("a", published, undefined, new Date(NaN))],
    [
      "a promise for a key",
      (check) => check.ed25519("a", Promise.resolve(), new Uint8Array(1), keys.signingKey.sign(new Uint8Array(1))),
    ],
  ])("%s is misuse", (_, makeCheck) => {
    const checkSignatures = (check) => void [passing(check), makeCheck(check)];
    expect(thrown(verify(noteWith({ checkSignatures }))).code).toBe("InvalidArgument");
  });

  test("a check that comes after checkSignatures has returned is an error", () => {
    let late;
    verify(noteWith({ checkSignatures: (check) => passing((late = check)) }))();
    expect(thrown(() => late.require("a", false, "")).message).toMatch(/after checkSignatures had returned/);
  });

  test("a descriptor needs an Ed25519 identity from March 2021 on", () => {
    const verdictAt = (time) => {
      const fields = {
        ...relayFields,
        published: new Date(time),
        identityKey: keys.identityKey.publicKey,
        ntorKey: keys.ntorKey.publicKey,
      };
      const signature = (text) => ({ signature: keys.identityKey.sign(text.hash("sha1", "line")) });
      const bytes = netdoc.signNetdoc(ServerDescriptor, fields, { signature });
      return parseNetdoc(ServerDescriptor, bytes).check({ at: "published" }).error?.check;
    };
    expect(["2021-02-28T23:59:59Z", "2021-03-01T00:00:00Z"].map(verdictAt)).toEqual([undefined, "identity-ed25519"]);
  });

  test("iterators among a batch's options serve every document", () => {
    const documents = netdoc.parseNetdocs(Consensus, sampleText("consensus").repeat(2));
    const certs = netdoc.parseNetdocs(netdoc.AuthorityCert, sample("certs")).values();
    const verdicts = netdoc.verifyNetdocBatch(documents, { ...trust, certs, authorities: facts.authorities.values() });
    expect(verdicts.map(({ error }) => error)).toEqual([undefined, undefined]);
  });
});

describe("one relay cannot spoil the rest", () => {
  const plain = oddDescriptor((body) => body, keys);

  test.each(Object.entries(ODD_EDITS))("a descriptor with %s verifies, as do those after it", async (_, edit) => {
    const odd = oddDescriptor(edit, keys);
    expect(odd).not.toEqual(plain);
    const results = await readAll(Buffer.concat([plain, odd, plain, plain]));
    expect(results.map(({ type, error }) => error?.message ?? type)).toEqual(Array(4).fill("server-descriptor"));
    const descriptor = results[1].document.verify(at);
    expect([descriptor.allows("198.51.100.1", 443), descriptor.allows("198.51.100.1", 25)]).toEqual([true, false]);
    expect(Buffer.from(netdoc.encodeNetdoc(descriptor))).toEqual(odd);
  });

  test.each([...Object.values(ODD_LINES), "router a", "onion-key"])(
    "an extra-info with %j is one document",
    async (line) => {
      const whole = netdoc.signExtraInfo({ nickname: "odd", published }, keys);
      const results = await readAll(Buffer.concat([resigned(whole, (body) => `${body}${line}\n`, keys), whole]));
      expect(results.map(({ type, error }) => error?.message ?? type)).toEqual(["extra-info", "extra-info"]);
    },
  );

  test("a descriptor that is cut short does not take another kind of document with it", async () => {
    const cut = plain.subarray(0, plain.indexOf("bandwidth"));
    const results = await readAll(Buffer.concat([cut, sample("consensus"), sample("certs"), plain]));
    expect(results.map(({ type }) => type)).toEqual([
      "error",
      "consensus",
      ...Array(3).fill("authority-cert"),
      "server-descriptor",
    ]);
    expect(results[1].line).toBe(cut.toString().split("\n").length);
  });

  test.each([
    ["Link=3-4 Relay=2 Link=5", "Link=3-5 Relay=2"],
    ["Link=003-05", "Link=3-5"],
    ["Link=99", undefined],
    [Array.from({ length: 200 }, (_, i) => `P${i}=1`).join(" "), undefined],
  ])("a pr line costs at most its own field, with a warning (%#)", (text, expected) => {
    for (const [type, name] of [
      [Consensus, "consensus"],
      [netdoc.Vote, "vote"],
    ]) {
      const status = content(parseNetdoc(type, sampleText(name).replace(/^pr .*/m, `pr ${text}`)));
      expect(status.relays.map(({ protocols }) => protocols?.toString())[0]).toBe(expected);
      expect(status.relays[1].protocols.supports("Link", 5)).toBe(true);
      expect(originOf(status).warnings).toHaveLength(1);
    }
  });

  test("warnings beyond a thousand are counted", () => {
    const flood = (body) => body + "eventdns x\n".repeat(1200);
    const { warnings } = originOf(parseNetdoc(ServerDescriptor, oddDescriptor(flood, keys)));
    expect([warnings.length, warnings.at(-1).message]).toEqual([1001, "200 further items had warnings too"]);
  });

  test("an authority's own documents keep to the specification", () => {
    expect(thrown(() => parseNetdoc(Consensus, sampleText("consensus").replace("\ns ", "\n s "))).code).toBe(
      "BadSyntax",
    );
  });
});

describe("ordinary JavaScript", () => {
  test("relays are found however the list has been changed", () => {
    const consensus = parseNetdoc(Consensus, sample("consensus")).verify(trust);
    const findsAll = () => consensus.relays.every((relay) => consensus.relay(relay.fingerprint) === relay);
    expect(findsAll()).toBe(true);
    consensus.relays.reverse();
    expect(findsAll()).toBe(true);
    const removed = consensus.relays.shift();
    expect([findsAll(), consensus.relay(removed.fingerprint)]).toEqual([true, undefined]);
    consensus.relays[0] = removed;
    expect(findsAll()).toBe(true);
  });

  const SAMPLES = ["consensus", "vote", "microdescs", "server-descriptors", "extra-infos", "certs", "onion-open"];
  const documentsIn = async (name) => (await readAll(sample(name))).map(({ document }) => content(document));

  test.each(SAMPLES)("JSON.stringify loses no set or map of %s", async (name) => {
    const [document] = await documentsIn(name);
    (function compare(value, json) {
      if (value instanceof Set || value instanceof Map) return expect(json).toEqual(toJson(value));
      if (typeof value === "object" && typeof json === "object" && !ArrayBuffer.isView(value))
        for (const member in json) compare(value[member], json[member]);
    })(document, JSON.parse(JSON.stringify(document)));
    if (document.knownFlags) expect(document.knownFlags).toStrictEqual(new Set(document.knownFlags));
  });

  /** Changes everything within reach that can be changed. */
  function vandalize(value, seen = new Set()) {
    if (typeof value !== "object" || value === null || seen.has(value)) return;
    seen.add(value);
    if (value instanceof Uint8Array) return void value.fill(0xee);
    for (const change of [() => value.setTime(0), () => value.clear(), () => value.push("junk")]) {
      try {
        change();
      } catch {
        // It is frozen, or not of that kind.
      }
    }
    for (const name of Object.keys(value)) {
      vandalize(value[name], seen);
      Reflect.set(value, name, 0);
    }
  }

  test.each(SAMPLES)("nothing done to one reading of %s changes another", async (name) => {
    const [first, second] = [await documentsIn(name), await documentsIn(name)];
    const before = toJson(second);
    vandalize([first, netdoc.NETWORK_PARAMETERS]);
    expect([toJson(second), toJson(await documentsIn(name))]).toEqual([before, before]);
    expect(netdoc.NETWORK_PARAMETERS.circwindow).toEqual([1000, 100, 1000]);
  });

  test("each document has a default of its own", () => {
    const Note = noteWith({});
    item.default("since", netdoc.time, new Date(5))(Note.prototype, "since");
    item.default("weights", netdoc.integerPairs, new Map([["a", 1]]))(Note.prototype, "weights");
    vandalize(parseNetdoc(Note, "note a\n"));
    expect(parseNetdoc(Note, "note a\n")).toMatchObject({ since: new Date(5), weights: new Map([["a", 1]]) });
  });

  test("each of forty named arguments is required", () => {
    const names = Array.from({ length: 40 }, (_, i) => `K${i}`);
    class Counts {}
    for (const name of names) arg(netdoc.named(name, netdoc.integer))(Counts.prototype, name);
    const Note = noteWith({}, Counts as never);
    const without = (missing) => `note ${names.flatMap((name) => (name === missing ? [] : `${name}=1`)).join(" ")}\n`;
    expect(parseNetdoc(Note, without("")).text.K39).toBe(1);
    expect(names.map((name) => thrown(() => parseNetdoc(Note, without(name))).path.at(-1))).toEqual(names);
  });

  test("a lenient field that would not read back is not written", () => {
    const fields = { ...relayFields, readHistory: { end: published, seconds: -1, values: [] } };
    expect(thrown(() => netdoc.signServerDescriptor(fields, keys)).code).toBe("Unencodable");
  });

  test("a secret key is not written in an identity's place", () => {
    const Note = noteWith({}, netdoc.ed25519Identity as never);
    expect(thrown(() => netdoc.encodeNetdoc(Note, { text: SigningKey.generate() })).code).toBe("Unencodable");
  });

  test("every policy takes the same calls", () => {
    const descriptor = content(
      parseNetdoc(
        ServerDescriptor,
        oddDescriptor((body) => body, keys),
      ),
    );
    const microdescriptor = Object.assign(new netdoc.Microdescriptor(), { exitPolicy: PortPolicy.parse("accept 443") });
    const policies = [PortPolicy.parse("accept 443"), ExitPolicy.parse("accept *:443, reject *:*")];
    for (const policy of [...policies, descriptor, microdescriptor])
      expect([443, 80].flatMap((port) => [policy.allows(port), policy.allows("192.0.2.1", port)])).toEqual([
        true,
        true,
        false,
        false,
      ]);
    expect(policies.flatMap((policy) => [policy.allowsPort(443), policy.allowsPort(80)])).toEqual([
      true,
      false,
      true,
      false,
    ]);
    expect(thrown(() => policies[0].allows(443, "192.0.2.1")).code).toBe("InvalidArgument");
  });
});
