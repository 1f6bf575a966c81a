// The targets that read directory documents.
import { concatBytes, equalBytes, toHex } from "@onionwire/bytes";
import * as hs from "@onionwire/hscrypto";
import { Ed25519Certificate, hash } from "@onionwire/llcrypto";
import * as netdoc from "@onionwire/netdoc";
import { LayerCipher } from "../packages/netdoc/src/onion/cipher.js";
import { signedMessage } from "../packages/netdoc/src/onion/descriptor.js";
import { OnionMiddleLayer } from "../packages/netdoc/src/onion/layers.js";
import { demand, demandClean, documentLaws, json, surely } from "./oracles.js";
import { chunksOf, facts, generatedDocuments, sample, utf8 } from "./seeds.js";

const { contentOf, NetdocError, originOf, parseNetdoc, parseNetdocs } = netdoc;
const errors = [NetdocError];

const SAMPLES = new Map([
  [netdoc.Consensus, ["consensus", "consensus-microdesc"]],
  [netdoc.Vote, ["vote"]],
  [netdoc.AuthorityCert, ["certs"]],
  [netdoc.DetachedSignatures, ["detached-signatures"]],
  [netdoc.ServerDescriptor, ["server-descriptors"]],
  [netdoc.ExtraInfo, ["extra-infos"]],
  [netdoc.Microdescriptor, ["microdescs"]],
  [netdoc.ConsensusDiff, ["consensus-diff"]],
]);
const real = (type) =>
  (SAMPLES.get(type) ?? []).flatMap((name) =>
    parseNetdocs(type, sample(name))
      .slice(0, 2)
      .map((d) => originOf(d).bytes),
  );

function trust() {
  const descriptor = contentOf(parseNetdocs(netdoc.ServerDescriptor, sample("server-descriptors"))[0]);
  const certs = parseNetdocs(netdoc.AuthorityCert, sample("certs"));
  return { authorities: facts.authorities, certs, descriptor, signingKey: descriptor.ed25519Identity };
}
const timeFor = (bytes) => (bytes.length % 2 ? "published" : new Date(facts.validAt));

function parsersOf(types) {
  const options = trust();
  return types.map((type) => ({
    name: type.name,
    errors,
    seeds: () => [...real(type), ...generatedDocuments(type)],
    run: (bytes) => documentLaws(parseNetdoc(type, bytes), { ...options, at: timeFor(bytes) }),
  }));
}

const STATUSES = [netdoc.Consensus, netdoc.Vote, netdoc.DetachedSignatures, netdoc.AuthorityCert];
const RELAYS = [netdoc.ServerDescriptor, netdoc.ExtraInfo, netdoc.Microdescriptor];
export const statusDocuments = () => parsersOf(STATUSES);
export const relayDocuments = () => parsersOf(RELAYS);
export const otherDocuments = () =>
  parsersOf(netdoc.DOCUMENT_CLASSES.filter((type) => !STATUSES.includes(type) && !RELAYS.includes(type)));

async function outline(source) {
  const results = [];
  try {
    for await (const result of netdoc.readNetdocs(source)) results.push(result);
  } catch (error) {
    surely("readNetdocs throws", () => {
      throw error;
    });
  }
  return results.map(({ type, error, document, line, annotations }) => {
    if (error) demandClean(error);
    return error ? `${line} ${error.code}` : `${line} ${type} ${json([annotations, contentOf(document)])}`;
  });
}

async function readAnyhow(bytes) {
  const [whole, chunked] = [await outline(bytes), await outline(chunksOf(bytes))];
  const at = whole.findIndex((result, i) => result !== chunked[i]);
  demand(
    at < 0 && whole.length === chunked.length,
    `chunking matters: "${whole[at]?.slice(0, 80)}", "${chunked[at]?.slice(0, 80)}"`,
  );
}

function envelopes() {
  const body = utf8(real(netdoc.Microdescriptor)[0]);
  const ok = "HTTP/1.1 200 OK\r\n";
  return [
    `${ok}Content-Length: ${body.length}\r\nContent-Encoding: identity\r\n\r\n${body}`,
    `${ok}Transfer-Encoding: chunked\r\n\r\n5;x\r\n${body.slice(0, 5)}\r\n${(body.length - 5).toString(16)}\r\n${body.slice(5)}\r\n0\r\n\r\n`,
    `HTTP/1.1 302 Found\r\nLocation: /\r\n\r\n${ok}\r\n${body}`,
    `document-type consensus\nflavor ns\n\0${body}`,
    `250 OK\r\n250+md/all=\r\n${body}..x\n.\r\n250 OK\r\n`,
    body.replace(/^/gm, "> "),
    `\ufeff@last-listed 2030-01-01 00:00:00\r\n${body.replaceAll("\n", "\r\n")}`,
    Buffer.from(`\ufeff${body}`, "utf16le"),
    Buffer.from(body, "utf16le").swap16(),
    "<!doctype html><title>Not found</title>",
  ];
}

export const streams = () => [
  {
    name: "readNetdocs",
    errors: [],
    seeds: () =>
      netdoc.DOCUMENT_CLASSES.map((type) =>
        concatBytes(generatedDocuments(type, 1)[0], "@type x 1.0\n", real(netdoc.Microdescriptor)[0]),
      ),
    run: readAnyhow,
  },
  { name: "envelopes", errors: [], seeds: envelopes, run: readAnyhow },
  { name: "parseNetdocs", errors, seeds: envelopes, run: (bytes) => json(parseNetdocs(netdoc.Microdescriptor, bytes)) },
];

export function diffs() {
  const [base, target] = [sample("consensus-previous"), sample("consensus")];
  function thereAndBack(from, to) {
    const diff = netdoc.makeConsensusDiff(from, to);
    const result = surely("our own diff is refused", () => netdoc.applyConsensusDiff(from, diff));
    demand(
      equalBytes(hash("sha3-256", result), parseNetdoc(netdoc.ConsensusDiff, diff).toDigest),
      "the digest is wrong",
    );
    demand(to !== target || equalBytes(result, target), "the result is not the target");
  }
  const seeds = () => [base, target, ...generatedDocuments(netdoc.Consensus)];
  return [
    {
      name: "apply",
      errors,
      seeds: () => [sample("consensus-diff"), netdoc.makeConsensusDiff(base, target)],
      run(bytes) {
        const result = netdoc.applyConsensusDiff(base, bytes);
        demand(
          toHex(hash("sha3-256", result)) === toHex(parseNetdoc(netdoc.ConsensusDiff, bytes).toDigest),
          "the digest is wrong",
        );
      },
    },
    { name: "make-from", errors, seeds, run: (bytes) => thereAndBack(bytes, target) },
    { name: "make-to", errors, seeds, run: (bytes) => thereAndBack(base, bytes) },
  ];
}

/** Changed layers are encrypted and signed again, as their service could, so that opening reaches them. */
export function onion() {
  const fixed = (length) => new Uint8Array(length).fill(7);
  const [identity, signingKey] = [hs.HsIdKeypair.generate(fixed), hs.HsDescSigningKeypair.generate(fixed)];
  const [at, address] = [new Date(facts.validAt), new hs.OnionAddress(identity.publicKey)];
  const period = hs.TimePeriod.at(at);
  const blinded = hs.blindKeypair(identity, period);
  const subcredential = hs.Subcredential.derive(identity.publicKey, blinded.publicKey);
  const cipher = (layer) => new LayerCipher(layer, blinded.publicKey, subcredential, 1n);
  const certify = (expires) =>
    Ed25519Certificate.create(
      { type: "HS_BLINDED_ID_V_SIGNING", expires, certifiedKey: signingKey.publicKey },
      blinded,
    );
  const lasting = certify(period.end);
  const clientKey = hs.parseClientKey(utf8(sample("client.auth_private"))).key;

  const sealed = (middle, signingKeyCertificate = lasting) =>
    netdoc.signNetdoc(
      netdoc.OnionDescriptor,
      {
        signingKeyCertificate,
        revisionCounter: 1n,
        superencrypted: cipher("superencrypted").encrypt(middle, fixed(16)),
      },
      { signature: (text) => ({ signature: signingKey.sign(signedMessage(text)) }) },
    );
  const [blank] = generatedDocuments(OnionMiddleLayer, 1).map((bytes) => parseNetdoc(OnionMiddleLayer, bytes));
  const around = (inner) =>
    netdoc.encodeNetdoc(OnionMiddleLayer, { ...blank, encrypted: cipher("encrypted").encrypt(inner, fixed(16)) });
  const open = (bytes, options) => json(netdoc.openOnionDescriptor(bytes, { address, at, clientKey, ...options }));

  const ofSample = { address: facts.onions.restricted, periodMinutes: facts.periodMinutes, at: "published", clientKey };
  const { service } = netdoc.openOnionDescriptor(sample("onion-restricted"), ofSample);
  const contents = {
    identity,
    signingKey,
    period,
    revisionCounter: 1n,
    random: fixed,
    introPoints: service.introPoints,
  };
  const own = netdoc.openOnionDescriptor(netdoc.signOnionDescriptor(contents), { address, at }).service;
  const inner = originOf(own).bytes;

  return [
    ...parsersOf([OnionMiddleLayer, netdoc.OnionServiceInfo]),
    { name: "outside", errors, seeds: () => [sample("onion-restricted")], run: (bytes) => open(bytes, ofSample) },
    { name: "first-layer", errors, seeds: () => [around(inner)], run: (bytes) => open(sealed(bytes)) },
    {
      name: "second-layer",
      errors,
      seeds: () => [inner, ...generatedDocuments(netdoc.OnionServiceInfo)],
      run: (bytes) => open(sealed(around(bytes))),
    },
    {
      name: "expiry",
      binary: true,
      errors,
      seeds: () => [lasting.toBytes().subarray(2, 6)],
      run(bytes) {
        const hours = Buffer.concat([bytes], 4).readUInt32BE();
        open(sealed(around(inner), certify(new Date(Math.min(hours * 3_600_000, 8.64e15)))), { at: "published" });
      },
    },
  ];
}
