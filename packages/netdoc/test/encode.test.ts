import { spawnSync } from "node:child_process";
import { toJson } from "@onionwire/bytes";
import { Ed25519Certificate, SigningKey } from "@onionwire/llcrypto";
import { beforeAll, describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { lacks, stemPython } from "../../../test/support/needs.js";
import { sample, sampleText, text, trust } from "../../../test/support/samples.js";
import * as n from "../src/index.js";
import { Consensus, encodeNetdoc, ExtraInfo, parseNetdoc, parseNetdocs, ServerDescriptor, Vote } from "../src/index.js";
import { Notice, REPORT, Report } from "./formats.js";
import { authorityKeys, later, published, relayFields, relayKeys } from "./keys.js";

test("an unchanged document gives its own bytes, and a changed one keeps what was unknown", () => {
  const report = parseNetdoc(Report, REPORT);
  expect(text(encodeNetdoc(report))).toBe(REPORT);
  report.hosts[0].ports.push(8080);
  const written = text(encodeNetdoc(report));
  expect(written).toContain("rate 10 20 30\n");
  expect(written).toContain(
    "-----END ANYTHING-----\nhost alpha 80 443 8080\nw In=1 Out=2 Later=3\nhost beta\nrate 1\ntotal 2\n",
  );
  expect(toJson(parseNetdoc(Report, written))).toEqual(toJson(report));
  expect(text(encodeNetdoc(Report, { ...report }))).toBe(written);
  expect(text(encodeNetdoc(Report, { version: 1, retries: 3, urgent: false }))).toBe("report-version 1\n");
});

test.each([
  [{ note: "a\nurgent" }, "note"],
  [{ note: "a\rb" }, "note"],
  [{ note: "a\0" }, "note"],
  [{ note: " a" }, "note"],
  [{ blobs: [{ name: "a b" }] }, "blobs.0.name"],
  [{ blobs: [{ name: "" }] }, "blobs.0.name"],
  [{ blobs: [{ name: "a", data: "text" }] }, "blobs.0.data"],
  [{ hosts: [{ name: "a\tb" }] }, "hosts.0.name"],
  [{ hosts: [{ name: "a", ports: [65536] }] }, "hosts.0.ports"],
  [{ hosts: [{ name: "a", outbound: 1 }] }, "hosts.0.outbound"],
  [{ network: { rules: ["total:1"] } }, "network.rules.0"],
  [{ version: undefined }, "version"],
  [{ version: "1" }, "version"],
  [{ version: 1.5 }, "version"],
  [{ rate: { burst: 1 } }, "rate.average"],
  [{ seen: new Set([new Date(NaN)]) }, "seen.0"],
  [{ seen: new Set([new Date(-1000)]) }, "seen.0"],
])("refuses %j", (change, path) => {
  const error = thrown(() => encodeNetdoc(Report, { version: 1, ...change }));
  expect([error.code, error.path.join(".")]).toEqual(["Unencodable", path]);
});

test("a separator inside a list of Tor's is refused too", () => {
  const consensus = parseNetdoc(Consensus, sample("consensus")).verify(trust);
  for (const change of [
    { knownFlags: new Set(["Fast Guard"]) },
    { params: new Map([["a=1 b", 2]]) },
    { clientVersions: ["1,2"] },
  ]) {
    expect(thrown(() => encodeNetdoc(Consensus, { ...consensus, ...change })).code).toBe("Unencodable");
  }
  const relays = [{ fingerprint: consensus.relays[0].fingerprint, bandwidth: 1, nickname: "a bw=9" }];
  expect(thrown(() => encodeNetdoc(n.BandwidthFile, { timestamp: published, relays })).code).toBe("Unencodable");
});

test("a format of one's own is signed from its declaration", () => {
  const key = SigningKey.generate();
  const make = (signed) => ({ signature: key.sign(signed.hash("sha256", "body", "notice v1")) });
  const bytes = n.signNetdoc(Notice, { text: "hi", recipients: ["you"] }, { signatures: [make, make] });
  expect(parseNetdoc(Notice, bytes).verify({ at: "published", key: key.verifyingKey }).signatures).toHaveLength(2);
});

describe("builders", () => {
  const built = {};
  let keys, authorities;
  const at = published;

  beforeAll(async () => {
    [keys, ...authorities] = await Promise.all([
      relayKeys(),
      authorityKeys(),
      authorityKeys(later(1)),
      authorityKeys(later(2)),
    ]);
    built.extraInfo = n.signExtraInfo(
      {
        nickname: "built",
        published,
        dirreqV3Ips: new Map([["de", 8]]),
        readHistory: { end: published, seconds: 900, values: [1, 2] },
      },
      keys,
    );
    const { digest, sha256 } = parseNetdoc(ExtraInfo, built.extraInfo).dangerouslyAssumeValid();
    built.descriptor = n.signServerDescriptor(
      { ...relayFields, extraInfoDigest: digest, extraInfoSha256: sha256 },
      keys,
    );
    const times = {
      published,
      validAfter: published,
      freshUntil: later(1),
      validUntil: later(3),
      clientVersions: ["0.4.9.11"],
      serverVersions: ["0.4.9.11"],
    };
    const from = (type, name) => ({ ...parseNetdoc(type, sample(name)).dangerouslyAssumeValid(), ...times });
    const listing = (fields) => ({
      ...fields,
      authorities: authorities.map(({ fingerprint }, i) => ({ ...fields.authorities[i], fingerprint })),
    });
    built.vote = n.signVote(from(Vote, "vote"), authorities[0]);
    built.consensus = n.signConsensus(listing(from(Consensus, "consensus")), authorities);
    built.microdescConsensus = n.signConsensus(listing(from(Consensus, "consensus-microdesc")), authorities);
    built.certs = Buffer.concat(authorities.map(({ certificate }) => encodeNetdoc(certificate)));
  });

  test("what they make verifies", () => {
    const descriptor = parseNetdoc(ServerDescriptor, built.descriptor).verify({ at });
    expect([
      descriptor.contact,
      descriptor.familyIds,
      descriptor.allows("192.0.2.1", 443),
      descriptor.allows("::1", 443),
    ]).toEqual([relayFields.contact, [`ed25519:${keys.familyKeys[0].verifyingKey}`], true, false]);
    expect(parseNetdoc(ExtraInfo, built.extraInfo).verify({ at, descriptor }).dirreqV3Ips.get("de")).toBe(8);
    const options = { at, certs: built.certs, authorities: authorities.map(({ fingerprint }) => fingerprint) };
    expect(parseNetdoc(Vote, built.vote).verify(options).relays).toHaveLength(8);
    for (const bytes of [built.consensus, built.microdescConsensus]) {
      // The second of the three certificates expires after one hour, and the third after two.
      expect(
        [0, 1.5, 2.5].map(
          (hours) => parseNetdoc(Consensus, bytes).check({ ...options, at: later(hours) }).error?.check,
        ),
      ).toEqual([undefined, undefined, "signing certificates"]);
    }
  });

  test("the master key may be offline, and the TAP key absent", () => {
    const certificate = Ed25519Certificate.create(
      { type: "IDENTITY_V_SIGNING", expires: later(1), certifiedKey: keys.signingKey.verifyingKey },
      keys.ed25519Identity,
    );
    const bytes = n.signServerDescriptor(relayFields, { ...keys, ed25519Identity: certificate, tapKey: undefined });
    expect(
      [0, 2].map((hours) => parseNetdoc(ServerDescriptor, bytes).check({ at: later(hours) }).error?.check),
    ).toEqual([undefined, "identity-ed25519 lifetime"]);
    expect(
      thrown(() =>
        n.signServerDescriptor(relayFields, {
          ...keys,
          ed25519Identity: certificate,
          signingKey: SigningKey.generate(),
        }),
      ).code,
    ).toBe("InvalidArgument");
  });

  test.skipIf(lacks("stem", "stem reading our documents"))(
    "stem reads them, and checks the signatures that it can",
    () => {
      const program = `
import io, json, sys, stem.descriptor
given = {name: text.encode("latin1") for name, text in json.load(sys.stdin).items()}
read = lambda name, kind: list(stem.descriptor.parse_file(io.BytesIO(given[name]), kind + " 1.0", validate=True, document_handler="DOCUMENT"))
descriptor, = read("descriptor", "server-descriptor")
extra, = read("extraInfo", "extra-info")
consensus, = read("consensus", "network-status-consensus-3")
consensus.validate_signatures(read("certs", "dir-key-certificate-3"))
vote, = read("vote", "network-status-vote-3")
vote.validate_signatures([vote.directory_authorities[0].key_certificate])
micro, = read("microdescConsensus", "network-status-microdesc-consensus-3")
print(json.dumps([descriptor.contact.decode(), descriptor.extra_info_digest == extra.digest(), extra.dir_v3_ips, [len(d.routers) for d in (consensus, vote, micro)], len(read("microdescs", "microdescriptor"))]))`;
      const microdescs = Buffer.concat(
        parseNetdocs(n.Microdescriptor, sampleText("microdescs")).map((document) =>
          encodeNetdoc(document, { canonical: true }),
        ),
      );
      const input = JSON.stringify(
        Object.fromEntries(Object.entries({ ...built, microdescs }).map(([name, bytes]) => [name, text(bytes)])),
      );
      const { stdout, stderr } = spawnSync(stemPython(), ["-W", "ignore", "-c", program], { input, encoding: "utf8" });
      expect(stderr).toBe("");
      expect(JSON.parse(stdout)).toEqual([relayFields.contact, true, { de: 8 }, [8, 8, 8], 8]);
    },
  );
});

test("a signature that covers its own line covers the arguments on it", async () => {
  const { identityKey } = await relayKeys();
  const signingKey = identityKey.publicKey;
  const fields = {
    version: 2,
    hostname: "a",
    address: relayFields.address,
    dirPort: 80,
    fingerprint: signingKey.identity,
    published,
    signingKey,
    relays: [],
  };
  const sign = (name) =>
    n.signNetdoc(n.NetworkStatusV2, fields, {
      signature: (signed) => ({ nickname: name(), signature: identityKey.sign(signed.hash("sha1", "line")) }),
    });
  expect(
    parseNetdoc(
      n.NetworkStatusV2,
      sign(() => "moria"),
    ).verify({ at: published }).signature.nickname,
  ).toBe("moria");
  // Until the arguments are known, the line ends where the keyword does. Asking for both must not confuse them.
  const afterAnotherHash = n.signNetdoc(n.NetworkStatusV2, fields, {
    signature(signed) {
      signed.hash("sha1", "keyword");
      return { nickname: "moria", signature: identityKey.sign(signed.hash("sha1", "line")) };
    },
  });
  expect(parseNetdoc(n.NetworkStatusV2, afterAnotherHash).check({ at: published }).error).toBeUndefined();
  let count = 0;
  expect(thrown(() => sign(() => `name${count++}`)).code).toBe("Unencodable");
});

test.each([
  ["\x02odd 1", "\x02odd"],
  ["opt @odd 1", "@odd"],
])("the damaged line %j is written again from the fields", (line, keyword) => {
  const text = sampleText("extra-infos")
    .split(/^(?=extra-info )/m)
    .find((part) => part.startsWith("extra-info "));
  const document = parseNetdoc(n.ExtraInfo, text.replace(/^published .*\n/m, `$&${line}\n`)).dangerouslyAssumeValid();
  const again = parseNetdoc(n.ExtraInfo, n.encodeNetdoc(document, { canonical: true })).dangerouslyAssumeValid();
  expect(n.unknownItems(again).map((item) => item.keyword)).toContain(keyword);
});

test("a bandwidth file's header ends at its terminator, even with a space after that", () => {
  const text = `1000000000\nversion=1.4.0\n===== \nnode_id=$${"0".repeat(40)} bw=1\n`;
  const written = n.encodeNetdoc(parseNetdoc(n.BandwidthFile, text), { canonical: true });
  expect(Buffer.from(written).toString()).toBe(text.replace("===== ", "====="));
});
