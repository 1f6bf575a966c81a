// The kinds and the wrappings that users bring, and what the specifications say to ignore.
import { toJson } from "@onionwire/bytes";
import * as hs from "@onionwire/hscrypto";
import { Ed25519Identity, hash, RsaIdentity, RsaPrivateKey, X25519SecretKey } from "@onionwire/llcrypto";
import { generateKeyPairSync } from "node:crypto";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { sampleText, text, trust } from "../../../test/support/samples.js";
import { electorateOf } from "../src/documents/authorities.js";
import * as n from "../src/index.js";
import { later, published } from "./keys.js";

async function readAll(source) {
  const results = [];
  for await (const result of n.readNetdocs(source)) results.push(result);
  return results;
}

async function readOne(source) {
  const [result, ...others] = await readAll(source);
  expect([result.error?.message, others]).toEqual([undefined, []]);
  return { ...result, json: toJson(n.contentOf(result.document)) };
}

const [A, B] = ["AB".repeat(20), "CD".repeat(20)];
const descriptors = sampleText("server-descriptors")
  .split(/(?=^router )/m)
  .filter((each) => each.startsWith("router "))
  .map((each) => each.replace(/^@.*\n/gm, ""));
const block = (label, data) =>
  `-----BEGIN ${label}-----\n${Buffer.from(data).toString("base64")}\n-----END ${label}-----\n`;

describe("other kinds", () => {
  test("bare status entries, in any order", async () => {
    const entries = sampleText("consensus").match(/^r [^]*?(?=^r |^directory-footer)/gm);
    const { type, json } = await readOne(entries.toReversed().join(""));
    const { relays } = toJson(n.parseNetdoc(n.Consensus, sampleText("consensus")).verify(trust));
    expect([type, json.relays]).toEqual(["status-entries", relays.toReversed()]);
  });

  test("a consensus without its head is not taken for status entries", async () => {
    const [{ error }] = await readAll(sampleText("consensus").replace(/^[^]*?(?=^r )/m, ""));
    expect(error.code).toBe("NotADocument");
  });

  test("a version 1 directory is verified, and one bad descriptor costs only itself", async () => {
    const key = await RsaPrivateKey.generate();
    const head = `signed-directory\npublished 2006-01-02 03:04:05\nrecommended-software 0.1.0.15,0.1.0.16\nrouter-status !a=$${A} $${B}\ndir-signing-key\n${key.publicKey}\n`;
    const signed = (middle) => {
      const body = `${head}${middle}directory-signature example\n`;
      return body + block("SIGNATURE", key.sign(hash("sha1", body)));
    };
    const { document, json, warnings } = await readOne(
      signed(descriptors[0] + descriptors[1].replace(/^bandwidth \d+/m, "bandwidth x") + descriptors[2]),
    );
    expect(json.routerStatus).toEqual([
      { nickname: "a", fingerprint: A, isRunning: false },
      { fingerprint: B, isRunning: true },
    ]);
    expect(document.verify({ at: "published" }).descriptors.map(({ nickname }) => nickname)).toEqual(
      [0, 2].map((i) => descriptors[i].split(" ")[1]),
    );
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining("descriptors[1].bandwidth.average"),
    ]);
    const failed = (source) => n.parseNetdoc(n.DirectoryV1, source).check({ at: "published" }).error.check;
    expect(failed(signed(descriptors[0]).replace("0.1.0.15", "0.1.0.14"))).toBe("directory-signature");
    expect(failed(signed(descriptors[0].replace(/^uptime /m, "uptime 1")))).toBe("router-signature");
    expect(n.parseNetdoc(n.DirectoryV1, signed("")).check({ at: published }).error.code).toBe("Expired");
    expect(
      n.parseNetdoc(n.DirectoryV1, signed("").replace(/dir-signing-key[^]*KEY-----\n/, "")).check({ at: "published" })
        .error.code,
    ).toBe("Unverifiable");
  });

  test("tor's fallback list, with an entry that is commented out and one that is malformed", async () => {
    const { json, warnings } =
      await readOne(`/* type=fallback */\n/* version=2.0.0 */\n/* ===== */\n/*\n"192.0.2.9:80 orport=1 id=${A}"\n,\n*/
"192.0.2.1:80 orport=443 id=${A}"\n" ipv6=[2001:db8::1]:9001"\n" weight=10"\n/* nickname=one */\n/* extrainfo=1 */\n/* ===== */\n,
"192.0.2.2 orport=x id=${B}"\n,\n"192.0.2.3 orport=9001 id=${B}"\n/* nickname= */\n,\n`);
    expect(json).toEqual({
      type: "fallback-list",
      syntax: "tor",
      header: { version: "2.0.0" },
      relays: [
        {
          nickname: "one",
          fingerprint: A,
          addresses: ["192.0.2.1:443", "[2001:db8::1]:9001"],
          dirPort: 80,
          cachesExtraInfo: true,
        },
        { fingerprint: B, addresses: ["192.0.2.3:9001"] },
      ],
    });
    expect(warnings.map(({ line }) => line)).toEqual([16]);
  });

  test("Arti's fallback list", async () => {
    const identity = "A".repeat(43);
    const { json } = await readOne(
      `/* type=fallback */\n//\nvec![\n    // Nickname: one\n    fallback(\n        "${A}",\n        "${identity}",\n        &[\n            "192.0.2.1:443",\n            "[2001:db8::1]:443"\n        ],\n    ),\n]\n`,
    );
    expect(json.relays).toEqual([
      { nickname: "one", fingerprint: A, ed25519Identity: identity, addresses: ["192.0.2.1:443", "[2001:db8::1]:443"] },
    ]);
  });

  const period = { end: "2021-02-03T04:05:06Z", seconds: 86_400 };
  test.each([
    [
      "bridge-pool-assignment",
      `bridge-pool-assignment 2021-02-03 04:05:06\n${A.toLowerCase()} https ring=2 flag=stable\n`,
      { published: period.end, relays: [{ fingerprint: A, pool: "https", details: ["ring=2", "flag=stable"] }] },
    ],
    [
      "snowflake-stats",
      "snowflake-stats-end 2021-02-03 04:05:06 (86400 s)\nsnowflake-ips ??=7,DE=2\nsnowflake-ips-total 9\nclient-sqs-ips \n",
      { period, snowflakeIps: { "??": 7, DE: 2 }, snowflakeIpsTotal: 9, clientSqsIps: {} },
    ],
    [
      "bridgedb-metrics",
      "bridgedb-metrics-end 2021-02-03 04:05:06 (86400 s)\nbridgedb-metrics-version 2\nbridgedb-metric-count moat.obfs4.??.success.none 10\n",
      { period, version: "2", counts: [{ key: "moat.obfs4.??.success.none", count: 10 }] },
    ],
    [
      "bridgestrap-stats",
      `bridgestrap-stats-end 2021-02-03 04:05:06 (86400 s)\nbridgestrap-cached-requests 4\nbridgestrap-test true ${A}\nbridgestrap-test false\n`,
      { period, cachedRequests: 4, tests: [{ isReachable: true, fingerprint: A }, { isReachable: false }] },
    ],
  ])("%s, twice in a file", async (type, source, fields) => {
    const results = await readAll(`@type ${type} 1.0\n${source}${source}`);
    expect(results.map(({ document }) => toJson(document))).toEqual([
      { type, ...fields },
      { type, ...fields },
    ]);
  });

  test("an unsupported @type gives one error, and other documents are still read", async () => {
    const results = await readAll(
      `${"@type torperf 1.1\nSTART=1\n".repeat(3)}@type server-descriptor 1.0\n${descriptors[0]}`,
    );
    expect(results.map(({ type, error }) => error?.reason ?? type)).toEqual([
      expect.stringContaining("@type torperf are not supported"),
      "server-descriptor",
    ]);
  });
});

describe("what is to be ignored", () => {
  const consensus = sampleText("consensus");

  test.each(["before", "after"])("a signature of a new algorithm and form, %s the others", (where) => {
    const future = `directory-signature future ${A} ${"AB".repeat(32)}\n${block("NEW SIGNATURE", new Uint8Array(64))}`;
    const source = where === "after" ? consensus + future : consensus.replace("directory-signature", `${future}$&`);
    const verified = n.parseNetdoc(n.Consensus, source).verify(trust);
    expect([verified.signatures.length, n.unknownItems(verified).length, n.originOf(verified).warnings]).toEqual([
      3,
      1,
      [],
    ]);
    expect(text(n.encodeNetdoc(verified, { canonical: true }))).toContain("directory-signature future");
  });

  test("but not a malformed signature of a known algorithm", () => {
    expect(
      thrown(() =>
        n.parseNetdoc(n.Consensus, `${consensus}directory-signature sha256 ${A} AB\n${block("SIGNATURE", [1])}`),
      ).code,
    ).toBe("InvalidValue");
  });

  test("a detached digest of a new algorithm, and an id of a new kind in a vote", () => {
    const detached = sampleText("detached-signatures").replace(
      "additional-digest",
      "additional-digest ns future AB\nadditional-signature ns future x\n$&",
    );
    expect(n.parseNetdoc(n.DetachedSignatures, detached).check({ ...trust, at: "published" }).error).toBeUndefined();
    const vote = n.parseNetdoc(n.Vote, sampleText("vote").replace("\nid ed25519", "\nid future x$&"));
    expect([n.contentOf(vote).relays[0].ed25519Identity instanceof Ed25519Identity, n.originOf(vote).warnings]).toEqual(
      [true, []],
    );
  });

  test("keys of new types in an introduction point, and a point that has no other", () => {
    const identity = hs.HsIdKeypair.generate();
    const point = {
      linkSpecifiers: [{ type: "rsa", identity: RsaIdentity.parse(A) }],
      ntorKey: X25519SecretKey.generate().publicKey,
      authKey: hs.HsIntroPtSessionIdKeypair.generate().publicKey,
      encryptionKey: hs.HsSvcNtorKeypair.generate().publicKey,
    };
    const signed = n.signOnionDescriptor({
      identity,
      period: hs.TimePeriod.at(published),
      revisionCounter: 1n,
      introPoints: [point, point],
    });
    const inner = text(
      n.originOf(
        n.openOnionDescriptor(signed, { address: new hs.OnionAddress(identity.publicKey), at: later(0) }).service,
      ).bytes,
    );
    const counts = (source) => {
      const layer = n.parseNetdoc(n.OnionServiceInfo, source);
      return [n.contentOf(layer).introPoints.length, n.originOf(layer).warnings.length];
    };
    expect(counts(inner.replace("\nonion-key", "\nonion-key future x\nenc-key future y$&"))).toEqual([2, 0]);
    expect(counts(inner.replace("\nauth-key", "\nonion-key future x$&"))).toEqual([2, 0]);
    expect(counts(inner.replace("onion-key ntor", "onion-key future"))).toEqual([1, 1]);
  });

  test("odd lines and values in a bandwidth file cost only themselves, and are written again", () => {
    const source = `1900000000\nversion=1.4.0\nsomething else\n=====\nnode_id=$${A} bw=1 master_key_ed25519=odd\nnode_id=$${B} bw=x\n`;
    const file = n.parseNetdoc(n.BandwidthFile, source);
    expect(toJson(file.relays)).toEqual([{ fingerprint: A, bandwidth: 1, values: { master_key_ed25519: "odd" } }]);
    expect(n.originOf(file).warnings.map(({ line }) => line)).toEqual([3, 5, 6]);
    expect(text(n.encodeNetdoc(file, { canonical: true }))).toBe(source);
  });

  test("a version 2 onion key may have any exponent", () => {
    const { publicKey } = generateKeyPairSync("rsa", { modulusLength: 1024, publicExponent: 16_777_259 });
    const id = "a".repeat(32);
    const source = `rendezvous-service-descriptor ${id}\nversion 2\npermanent-key\n${publicKey.export({ type: "pkcs1", format: "pem" })}secret-id-part ${id}\npublication-time 2015-01-01 00:00:00\nprotocol-versions 2\nsignature\n${block("SIGNATURE", [1])}`;
    expect(n.contentOf(n.parseNetdoc(n.OnionDescriptorV2, source)).permanentKey.exponent).toBe(16_777_259);
  });

  test("a consensus that lacks only its signatures is not called cut short", () => {
    expect(thrown(() => n.parseNetdoc(n.Consensus, consensus.split("directory-signature")[0]))).toMatchObject({
      code: "MissingItem",
      reason: expect.stringContaining("but for its signatures"),
    });
  });
});

describe("saved control replies", () => {
  const microdescs = sampleText("microdescs").replace(/^@.*\n/gm, "");
  const digests = (results) => results.map(({ document, error }) => error?.code ?? String(document.digest));
  const reply = `250 OK\nGETINFO md/all\n250+md/all=\n${microdescs}.\n250 OK\n`.replaceAll("\n", "\r\n");

  test.each([1, 7, Infinity])("give the right digests, in chunks of %d", async (size) => {
    const chunks = size === Infinity ? [reply, reply] : (reply + reply).match(new RegExp(`[^]{1,${size}}`, "g"));
    expect(digests(await readAll(chunks))).toEqual(digests(await readAll(microdescs + microdescs)));
  });

  test("have their dots unescaped, and keep their line numbers", async () => {
    const { json, line } = await readOne(
      `250+x=\r\n${microdescs.split(/(?=onion-key\n)/)[0]}..dotted 1\n.\r\n250 OK\r\n`.replace(/\r/g, ""),
    );
    expect([json.unknownItems[0].keyword, line]).toEqual([".dotted", 2]);
  });

  test.each([
    [reply.slice(0, 900), "Truncated", "before its closing dot"],
    ['552 Unrecognized key "desc/name/x"\r\n', "NotADocument", "552 Unrecognized key"],
  ])("say what is wrong: %#", async (source, code, reason) => {
    expect((await readAll(source)).at(-1).error).toMatchObject({ code, reason: expect.stringContaining(reason) });
  });
});

test.each([
  ["has been indented", (source) => source.replace(/^(?=.)/gm, "    ")],
  ["has been quoted", (source) => source.replace(/^(?=.)/gm, "> ")],
  ["trailing spaces", (source) => source.replaceAll("\n", " \n")],
  ["no-break spaces", (source) => source.replaceAll(" ", "\u00a0")],
  ["a no-break space", (source) => source.replace(/^(published \S+) |^(valid-after \S+) /m, "$1$2\u00a0")],
  ["code fence", (source) => `\`\`\`\n${source}\`\`\`\n`],
])("a pasted document that %s is told so", async (cause, paste) => {
  for (const [type, source] of [
    [n.ServerDescriptor, descriptors[0]],
    [n.Consensus, sampleText("consensus")],
  ]) {
    expect((await readAll(paste(source)))[0].error.message).toContain(cause);
    expect(thrown(() => n.parseNetdoc(type, paste(source))).message).toContain(cause);
  }
});

describe("the public authorities", () => {
  const seatsAt = (date) => electorateOf({}, new Date(date));

  test.each([
    ["2007-01-01", 0],
    ["2008-02-01", 6],
    ["2012-07-12", 8],
    ["2015-09-15", 9],
    ["2017-01-01", 8],
    ["2022-07-01", 9],
    ["2023-06-01", 8],
    ["2026-01-01", 9],
  ])("on %s there were %i", (date, count) => {
    expect([n.publicAuthoritiesAt(new Date(date)).length, seatsAt(date).size]).toEqual([count, count]);
  });

  test("a retired key does not count for a document that outlives it", () => {
    const oldMoria = "D586D18309DED4CD6D57C18FDB97EFA96D330566";
    expect(["2022-11-28", "2022-11-29", "2030-01-01"].map((date) => seatsAt(date).seats.has(oldMoria))).toEqual([
      true,
      false,
      false,
    ]);
    expect([...seatsAt("2030-01-01").seats.keys()]).toEqual(n.PUBLIC_AUTHORITIES.map(String));
  });

  test("an old key and the one that follows it are one authority", () => {
    const { seats, size } = seatsAt("2022-11-01");
    expect([seats.size, new Set(seats.values()).size]).toEqual([size + 1, size]);
  });
});

test.each([
  `$${A}~example`,
  `$${A}=example`,
  `example ${A}\n`,
  `beef ${A.replace(/.{4}/g, "$& ")}`,
  `v3ident=${A}`,
  A.match(/../g).join(":"),
])("%j is a fingerprint", (spelling) => {
  expect(String(RsaIdentity.parse(spelling))).toBe(A);
});
