// The targets that read cells, keys and short values.
import * as bytes from "@onionwire/bytes";
import * as cell from "@onionwire/cell";
import * as hs from "@onionwire/hscrypto";
import { LinkSpecifiers, LinkspecError, Protocols } from "@onionwire/linkspec";
import * as ll from "@onionwire/llcrypto";
import { ExitPolicy, NetdocError, PortPolicy, TorVersion } from "@onionwire/netdoc";
import { codecLaws, demand, json, surely, textLaws } from "./oracles.js";
import { chunksOf, facts, generatedBytes, sample, utf8 } from "./seeds.js";

const { BytesError, equalBytes } = bytes;
const at = new Date(facts.validAt);
const certsCell = () => new bytes.StreamDecoder(cell.channelStream()).push(sample("relay-stream.bin"))[1];
const linkCertificate = (type) => certsCell().certs.find((cert) => cert.type === type).body;

const binary = (name, errors, seeds, run) => ({ name, errors, seeds, run, binary: true });
const codec = (name, type, count) =>
  binary(
    name,
    [BytesError],
    () => generatedBytes(type, count),
    (input) => codecLaws(type, input),
  );

function cellsIn(chunks) {
  const [decoder, found] = [new bytes.StreamDecoder(cell.channelStream()), []];
  try {
    for (const chunk of chunks) decoder.feed(chunk, (message) => found.push(message));
    decoder.end();
  } catch (error) {
    if (!(error instanceof BytesError)) throw error;
    found.push(error.code);
  }
  return json(found);
}

function relayBody(format) {
  const type = cell.relayCell({ format });
  return binary(
    `relay-${format}`,
    [BytesError],
    () => generatedBytes(type, 200),
    (input) => {
      const body = new Uint8Array(Buffer.concat([input], cell.CELL_BODY_BYTES));
      const fast = cell.decodeRelayCell(body, { format });
      const slow = surely("only the fast path accepts it", () => codecLaws(type, body));
      demand(
        json([fast.streamId, fast.command, fast.data]) === json([slow.streamId, slow.command, slow.data]),
        "the paths disagree",
      );
    },
  );
}

/** For each kind of line in the sample, a trace of that line alone. */
function traceSeeds() {
  const [header, ...lines] = Buffer.from(sample("onion-trace.jsonl")).toString().trimEnd().split("\n");
  const kinds = new Map(lines.map((line) => [`${JSON.parse(line).type} ${JSON.parse(line).command}`, line]));
  return [...kinds.values()].map((line) => new TextEncoder().encode(`${header}\n${line}\n`));
}

export const cells = () => [
  codec("channel-3", cell.channelCell({ linkVersion: 3 }), 80),
  codec("channel-5", cell.channelCell({ linkVersion: 5 }), 80),
  relayBody(0),
  relayBody(1),
  codec("IntroducePayload", cell.IntroducePayload),
  codec("CircuitRequestExtensions", cell.CircuitRequestExtensions),
  codec("CircuitResponseExtensions", cell.CircuitResponseExtensions),
  codec("LinkSpecifiers", LinkSpecifiers),
  binary("trace", [cell.CellError], traceSeeds, (input) => {
    for (const { bytes: recorded, redacted = [] } of cell.readTrace(input).events())
      demand(
        redacted.every(([, end]) => end <= recorded.length),
        "a redacted range lies outside the bytes",
      );
  }),
  binary(
    "stream",
    [BytesError],
    () => [
      sample("relay-stream.bin"),
      ...generatedBytes(cell.relayCell(), 4).map((body) =>
        bytes.concatBytes(bytes.fromHex("000007000200050000000103"), body),
      ),
    ],
    (input) => {
      demand(cellsIn([input]) === cellsIn(chunksOf(input)), "chunking matters");
      json([...cell.explainCells(input, { relayFormat: input.length % 2 })].map((explained) => explained.cell));
    },
  ),
];

export async function keys() {
  const { CryptoError, Ed25519Certificate, RsaCrossCertificate, RsaPrivateKey, RsaPublicKey } = ll;
  const secret = ll.SigningKey.fromSeed(new Uint8Array(32));
  const rsa = await RsaPrivateKey.generate();
  const identity = RsaPublicKey.fromX509(linkCertificate("RSA_ID_X509"));
  const channel = cell.channelCell({ linkVersion: 5, accept: ["CERTS"] });
  const certificate = Ed25519Certificate.fromBytes(linkCertificate("IDENTITY_V_SIGNING"));
  const digest = new Uint8Array(20);
  function useRsa(key) {
    const signature = new Uint8Array(Math.ceil(key.bits / 8)).fill(1, 1);
    demand(!surely("verification throws", () => key.verify(digest, signature)), "a made-up signature holds");
    textLaws((text) => RsaPublicKey.fromPem(text), String(key));
  }
  const keyFile = (name, decode, encode, value) =>
    binary(
      name,
      [CryptoError],
      () => [encode(value)],
      (input) => {
        const written = encode(decode(input));
        demand(equalBytes(written.subarray(32), input.subarray(32)), "writing changes it");
      },
    );
  return [
    binary(
      "der",
      [CryptoError],
      () => [identity.bytes, RsaPublicKey.fromX509(sample("tls-cert.der")).bytes],
      (input) => useRsa(RsaPublicKey.fromDer(input)),
    ),
    binary(
      "x509",
      [CryptoError],
      () => [sample("tls-cert.der"), linkCertificate("RSA_ID_X509")],
      (input) => useRsa(RsaPublicKey.fromX509(input)),
    ),
    binary(
      "private-der",
      [CryptoError],
      () => [rsa.toBytes()],
      (input) => RsaPrivateKey.fromDer(input).sign(digest),
    ),
    {
      name: "pem",
      errors: [CryptoError],
      seeds: () => [String(identity)],
      run: (input) => useRsa(RsaPublicKey.fromPem(utf8(input))),
    },
    binary(
      "certificate",
      [BytesError, CryptoError],
      () => [certificate.toBytes(), ...generatedBytes(Ed25519Certificate)],
      (input) => codecLaws(Ed25519Certificate, input).verify({ at }),
    ),
    binary(
      "cross-certificate",
      [BytesError, CryptoError],
      () => [linkCertificate("RSA_ID_V_IDENTITY")],
      (input) => codecLaws(RsaCrossCertificate, input).verify({ at, signedBy: identity }),
    ),
    binary(
      "certs-cell",
      [BytesError, cell.CellError],
      () => [bytes.encode(channel, certsCell())],
      (input) => {
        const proved = cell.verifyCerts(bytes.decode(channel, input), { at, tlsCertificate: sample("tls-cert.der") });
        demand(String(proved.fingerprint) === facts.linkRelay, "another identity is proved");
      },
    ),
    keyFile("secret-key-file", ll.decodeSecretKeyFile, ll.encodeSecretKeyFile, secret),
    keyFile("public-key-file", ll.decodePublicKeyFile, ll.encodePublicKeyFile, secret.verifyingKey),
    keyFile("certificate-file", ll.decodeCertificateFile, ll.encodeCertificateFile, certificate),
  ];
}

export function values() {
  const text = (name, error, parse, seeds, format) => ({
    name,
    errors: [error],
    seeds: () => seeds,
    run: (input) => textLaws(parse, utf8(input), format),
  });
  const parsed = (type, error, ...seeds) => text(type.name, error, (given) => type.parse(given), seeds);
  const data = sample("tls-cert.der").subarray(0, 32);
  const clientFile = utf8(sample("client.auth_private"));
  return [
    text("hex", BytesError, bytes.fromHex, [bytes.toHex(data)], bytes.toHex),
    text("base32", BytesError, bytes.fromBase32, [bytes.toBase32(data)], bytes.toBase32),
    text("base64", BytesError, bytes.fromBase64, [bytes.toBase64(data, { padded: true })], bytes.toBase64),
    text("ip", BytesError, bytes.parseIpAddress, ["192.0.2.1", "[2001:db8::1]", "::ffff:192.0.2.1", "1:2:3:4:5:6:7:8"]),
    parsed(bytes.SocketAddress, BytesError, "192.0.2.1:443", "[2001:db8::1]:1"),
    parsed(ll.RsaIdentity, ll.CryptoError, `$${facts.linkRelay}`, bytes.toBase64(data.subarray(12))),
    parsed(ll.Ed25519Identity, ll.CryptoError, `ed25519:${bytes.toBase64(data)}`),
    parsed(ll.Digest, ll.CryptoError, facts.linkRelay, bytes.toBase64(data)),
    parsed(hs.OnionAddress, hs.HsError, facts.onions.open, `http://a@www.${facts.onions.open}.:80/?x`),
    parsed(Protocols, LinkspecError, "Link=1-5,7 Relay= x_y=63"),
    parsed(PortPolicy, NetdocError, "accept 80,443,1000-2000"),
    parsed(
      ExitPolicy,
      NetdocError,
      "reject 10.0.0.0/255.0.0.0:*, accept [2001:db8::]/32:1-2\naccept *4:80, reject *:*",
    ),
    parsed(TorVersion, NetdocError, "Tor 0.4.9.1-alpha-dev (git-abc) on Linux", "0.0.9rc2"),
    text("client-key", hs.HsError, (given) => hs.parseClientKey(given).key.toBytes(), [clientFile], bytes.toBase32),
    text(
      "authorized-client",
      hs.HsError,
      hs.parseAuthorizedClient,
      [`# a\ndescriptor:x25519:${bytes.toBase32(data)}\n`],
      hs.formatAuthorizedClient,
    ),
  ];
}

export function hexDumps() {
  const pairs = bytes.toHex(sample("relay-stream.bin").subarray(0, 16)).match(/../g);
  const [spaced, grouped] = [pairs.join(" "), pairs.join("").replace(/.{4}/g, "$& ")];
  return {
    name: "hex-dump",
    errors: [cell.CellError],
    seeds: () => [
      pairs.join(":"),
      `unsigned char a[] = { /* x */\n 0x${pairs.join(", 0x")} };\nunsigned int a_len = 16;\n`,
      `"\\x${pairs.join("\\x")}" # x`,
      `00000000  ${spaced}  |................|\n*\n00000030  00 01  |..|\n00000032\n`,
      `00000000: ${grouped} ................\n00000010: 0001  ..\n`,
      `\t0x0000:  ${grouped}\n\t0x0010:  0001\n`,
      Buffer.from(`\ufeff0000   ${spaced}   ....\r\n`, "utf16le"),
    ],
    run: (input) => cell.captureBytes(input),
  };
}

const unlessRefused = (work) => {
  try {
    return work();
  } catch {
    return [];
  }
};

export function captures() {
  const hex = bytes.toHex(sample("relay-stream.bin").subarray(0, 11));
  const row = `00000000  ${hex.replace(/../g, "$& ")}   ...........\n`;
  return {
    name: "captures",
    errors: [cell.CellError, BytesError],
    seeds: () => [
      `${row}    ${row}`,
      `Follow: tls,raw\nNode 0: a\n${hex}\n\t${hex}\n`,
      "char peer0_0[] = { /* Packet 1 */\n0x00, 0x00, 0x07 };\nchar peer1_0[] = {\n0x00 };\n",
      "packets:\n  - packet: 1\n    peer: 1\n    data: !!binary |\n      AAAHAAIABA==\n",
      "0000000 0000 0007 0006 0003 0004 0005\n000000b\n",
      "b'\\x00\\x00\\x07\\n\\'a'",
      "<Buffer 00 00 07 00 02 00 04>",
      "Uint8Array(3) [ 0, 0, 7 ]",
    ],
    run: (input) => [...cell.Capture.from(input).cells()],
  };
}

export function keyForms() {
  const [ed25519, x25519] = [
    ll.SigningKey.fromSeed(new Uint8Array(32)),
    ll.X25519SecretKey.fromBytes(new Uint8Array(32)),
  ];
  const all = [ed25519, ed25519.toExpanded(), ed25519.verifyingKey, x25519, x25519.publicKey];
  const forms = ["tor", "add-onion", "openssh", "pkcs8", "jwk"];
  const files = all.flatMap((key) => forms.flatMap((form) => unlessRefused(() => [hs.formatKey(key, form)])));
  const unarmored = files.flatMap(
    (file) =>
      /-----\n([^-]+)/
        .exec(Buffer.from(file))
        ?.slice(1)
        .map((body) => Buffer.from(body, "base64")) ?? [],
  );
  return binary(
    "key-forms",
    [hs.HsError, ll.CryptoError],
    () => [...files, ...unarmored],
    (input) => {
      const { secretKey, publicKey } = hs.parseKey(input);
      const again = surely("what was written is refused", () =>
        hs.parseKey(hs.formatKey(secretKey ?? publicKey, "openssh")),
      );
      demand(again.publicKey.equals(publicKey), "converting changes the key");
    },
  );
}
