// Computes, from our documents, the values that corpus/expected.json records.
import { createHash } from "node:crypto";
import { toBase64, toHex, toJson } from "onionwire/bytes";
import { originOf } from "onionwire/netdoc";

const sha256 = (data) => createHash("sha256").update(data).digest("hex");
const listDigest = (values) => sha256(values.map(String).sort().join("\n"));
const sum = (values, of) => values.reduce((total, value) => total + Number(of(value) ?? 0), 0);
const padded = (bytes) => bytes && toBase64(bytes, { padded: true });
const range = (entries) =>
  [Math.min, Math.max].map((pick) => new Date(pick(...entries.map(({ published }) => published))));
const orAddresses = (entry) => entry.orAddresses?.map(({ address, port }) => [address, port, address.family === 6]);
const withCommon = (entry) => ({ ...entry, orAddresses: orAddresses(entry), exitPolicyV6: entry.ipv6Policy });
const ends = (entries, describe) => ({
  first: withCommon(describe(entries[0])),
  last: withCommon(describe(entries.at(-1))),
});
const identified = (entries) => ({ fingerprintsSha256: listDigest(entries.map(({ fingerprint }) => fingerprint)) });
const digested = (entries) => ({ digestsSha256: listDigest(entries.map(({ digest }) => digest)) });

function status(document) {
  const { relays } = document;
  const flags = {};
  for (const relay of relays) for (const flag of relay.flags) flags[flag] = (flags[flag] ?? 0) + 1;
  return {
    ...document,
    ...identified(relays),
    ...ends(relays, (relay) => ({
      ...relay,
      digest: relay.microdescDigest ?? relay.descriptorDigest,
      microdescriptorDigest: relay.microdescDigest?.toBase64(),
    })),
    relays: relays.length,
    flags,
    bandwidthSum: sum(relays, (relay) => relay.bandwidth),
    measuredSum: sum(relays, (relay) => relay.measured),
    authorities: document.authority ? 1 : document.authorities?.length,
    signatures: document.signatures?.length ?? 1,
    sharedRandCurrent: padded((document.authority ?? document).sharedRandCurrent?.value),
    sharedRandPrevious: padded((document.authority ?? document).sharedRandPrevious?.value),
  };
}

function descriptor(d) {
  const contact = /^(?:opt )?contact ([^\n]*)/m.exec(Buffer.from(originOf(d).bytes).toString("latin1"))?.[1];
  const raw = Buffer.from(contact ?? "", "latin1");
  return {
    ...d,
    averageBandwidth: d.bandwidth.average,
    burstBandwidth: d.bandwidth.burst,
    observedBandwidth: d.bandwidth.observed,
    ed25519MasterKey: d.ed25519Identity,
    ntorOnionKey: padded(d.ntorKey?.bytes),
    familySize: new Set(d.family.entries).size,
    // The parsed value must be these very bytes, in one of the two encodings.
    ...([raw.toString("utf8"), contact].includes(d.contact) && {
      contactBytes: raw.length,
      contactSha256: sha256(raw),
    }),
  };
}

const descriptors = (all) => ({
  ...identified(all),
  ...digested(all),
  ...ends(all, descriptor),
  publishedRange: range(all),
  bandwidthSum: sum(all, (d) => d.bandwidth.observed),
  withEd25519: sum(all, (d) => d.identityCertificate !== undefined),
  familySizeSum: sum(all, (d) => new Set(d.family.entries).size),
  exitsTo443: sum(all, (d) => d.exitPolicy.allowsPort(443)),
});

const extraInfo = (e) => ({
  ...e,
  readHistoryEnd: e.readHistory?.end,
  readHistoryInterval: e.readHistory?.seconds,
  readHistorySum: sum(e.readHistory?.values ?? [], Number),
  transports: e.transports.map(({ name }) => name),
});
const extraInfos = (all) => ({
  ...identified(all),
  ...digested(all),
  ...ends(all, extraInfo),
  publishedRange: range(all),
});

function exitList([{ relays }]) {
  const entry = (relay) => ({
    ...relay,
    exitAddresses: relay.exitAddresses.map(({ address, time }) => [address, time]),
  });
  return {
    ...identified(relays),
    ...ends(relays, entry),
    documents: relays.length,
    publishedRange: range(relays),
    exitAddresses: sum(relays, (relay) => relay.exitAddresses.length),
  };
}

function bandwidthFile([file]) {
  const { relays } = file;
  const entry = (r) => ({
    ...Object.fromEntries(r.values),
    node_id: `$${r.fingerprint}`,
    bw: String(r.bandwidth),
    nick: r.nickname,
    master_key_ed25519: r.ed25519Identity,
  });
  return {
    ...file,
    header: new Map([...file.header, ["version", file.version]]),
    ...identified(relays),
    ...ends(relays, entry),
    relays: relays.length,
    bandwidthSum: sum(relays, (relay) => relay.bandwidth),
  };
}

const detached = ([d]) => ({
  ...d,
  additionalDigests: d.additionalDigests.map(({ flavor, algorithm, digest }) => [
    flavor,
    algorithm,
    toHex(digest).toUpperCase(),
  ]),
  signatures: d.signatures.length,
  additionalSignatures: d.additionalSignatures.length,
});

/** For each kind in expected.json: our name for the type, and its values. */
export const KINDS = {
  consensus: ["consensus", ([document]) => status(document)],
  "consensus-microdesc": ["consensus", ([document]) => status(document)],
  vote: ["vote", ([document]) => status(document)],
  "bridge-status": ["bridge-status", ([document]) => status(document)],
  "network-status-v2": ["network-status-v2", ([document]) => status(document)],
  "bridge-descriptors": ["bridge-descriptor", descriptors],
  "extra-infos": ["extra-info", extraInfos],
  "bridge-extra-infos": ["bridge-extra-info", extraInfos],
  "exit-list": ["exit-list", exitList],
  "bandwidth-file": ["bandwidth-file", bandwidthFile],
  "detached-signatures": ["detached-signatures", detached],
  "onion-descriptor-v2": ["onion-descriptor-v2", ([document]) => document],
  "onion-descriptor-v3": [
    "onion-descriptor-v3",
    ([d]) => ({
      ...d,
      lifetime: d.lifetimeMinutes,
      revisionCounter: Number(d.revisionCounter),
      signingCertExpires: d.signingKeyCertificate.expires,
      blindedKey: d.blindedKey.bytes,
    }),
  ],
  "consensus-diff": ["consensus-diff", () => ({})],
  "server-descriptors": ["server-descriptor", descriptors],
  "authority-certs": [
    "authority-cert",
    (all) => ({
      ...identified(all),
      ...ends(all, (cert) => ({ ...cert, address: cert.address?.address, dirPort: cert.address?.port })),
      publishedRange: range(all),
    }),
  ],
  microdescriptors: [
    "microdescriptor",
    (all) => ({
      ...digested(all),
      ...ends(all, (m) => ({
        ...m,
        ntorOnionKey: padded(m.ntorKey?.bytes),
        identifiers: new Map(m.ids.map((id) => [id.kind, id.identity.toBase64()])),
        familySize: m.family.entries.length,
      })),
      withEd25519: sum(all, (m) => m.ed25519Identity !== undefined),
      familySizeSum: sum(all, (m) => m.family.entries.length),
      exitsTo443: sum(all, (m) => m.exitPolicy.allows(443)),
    }),
  ],
};

export const observe = (kind, documents) => toJson({ documents: documents.length, ...KINDS[kind][1](documents) });

/** What expected.json says about the content, as opposed to the file or stem. */
export function comparable({
  validAt: _a,
  kind: _b,
  bytes: _c,
  sha256: _d,
  stem: _e,
  check: _f,
  crlf: _g,
  certs: _h,
  consensus: _i,
  base: _k,
  target: _l,
  verdict: _j,
  ...values
}) {
  for (const end of [values.first, values.last])
    if (end?.ntorOnionKey) end.ntorOnionKey = end.ntorOnionKey.padEnd(44, "=");
  // What is inside an onion descriptor is compared in onion.test.ts.
  if (values.blindedKey)
    for (const key of ["address", "arti", "formats", "introAuth", "isSingleService", "introPoints"]) delete values[key];
  // Where a consensus has no params line, stem reports defaults of its own.
  if (values.params?.HiddenServiceEnableIntroDoSDefense === 0 && values.params.cbtrecentcount) delete values.params;
  return values;
}

/** Where `actual` differs from `expected`, which may leave members out. */
export function differences(actual, expected, path = "") {
  if (typeof expected === "object" && !Array.isArray(expected))
    return Object.entries(expected).flatMap(([key, value]) => differences(actual?.[key], value, `${path}.${key}`));
  return JSON.stringify(actual) === JSON.stringify(expected)
    ? []
    : [`${path}: ${JSON.stringify(actual)} is not ${JSON.stringify(expected)}`];
}
