// Right arguments for everything that users can call. The test spoils them one at a time.
import { join } from "node:path";
import * as bytes from "onionwire/bytes";
import * as cell from "onionwire/cell";
import * as circmgr from "onionwire/circmgr";
import { Controller } from "onionwire/control";
import * as hs from "onionwire/hscrypto";
import * as linkspec from "onionwire/linkspec";
import * as ll from "onionwire/llcrypto";
import * as maybenot from "onionwire/maybenot";
import * as netdoc from "onionwire/netdoc";
import * as proto from "onionwire/proto";
import { authority, mockNetwork } from "../../packages/circmgr/test/mock-network.js";
import { mockTor } from "../../packages/control/test/mock-tor.js";
import { later, published, relayFields, relayKeys } from "../../packages/netdoc/test/keys.js";
import { wire } from "../../packages/proto/test/network.js";
import { facts, root, sample, samplePath, sampleText, trust } from "../support/samples.js";

const filled = (length) => new Uint8Array(length).fill(1);
const key = ll.SigningKey.generate();
const keys = await relayKeys();
const serverKeys = await proto.generateRelayKeys();
const content = (type, name) => {
  const [document] = netdoc.parseNetdocs(type, sample(name));
  return document.dangerouslyAssumeValid?.() ?? document;
};
const certified = { type: "IDENTITY_V_SIGNING", expires: later(1), certifiedKey: key.verifyingKey };
const certificate = ll.Ed25519Certificate.create(certified, key);
const crossCertificate = ll.RsaCrossCertificate.create(key.verifyingKey.toIdentity(), later(1), keys.identityKey);
const identity = hs.HsIdKeypair.generate();
const period = hs.TimePeriod.at(published);
const clientKey = hs.HsClientDescEncKeypair.generate();
const onion = new hs.OnionAddress(identity.publicKey);
const onionContents = { identity, period, revisionCounter: 1n, introPoints: [] };
const machine = maybenot.Machine.from({ states: [{}] });
const address = bytes.SocketAddress.parse("192.0.2.1:443");
const hsContext = {
  authKey: filled(32),
  subcredential: hs.Subcredential.fromBytes(filled(32)),
  header: filled(8),
};
const [consensus, vote] = [content(netdoc.Consensus, "consensus"), content(netdoc.Vote, "vote")];
const relayCells = [...cell.explainCells(sample("relay-stream.bin"))].map((each) => each.cell);
const choices = { integer: (_min, max) => Math.min(max, Math.max(_min, 1)), bytes: filled, pick: ([first]) => first };

class Note {}
netdoc.item("note", netdoc.word)(Note.prototype, "text");
class Ping {
  type = "ping";
}
bytes.field(bytes.u8)(Ping.prototype, "value");

const READABLE = [
  filled(600),
  key.verifyingKey.bytes,
  new Uint8Array(600),
  certificate.toBytes(),
  keys.identityKey.publicKey.bytes,
  bytes.encode(maybenot.Machine, machine),
];

const BYTES = [
  ...[32, 64, 20, 16, 1, 4].map(filled),
  new Uint8Array(32),
  key.verifyingKey.bytes,
  key.toKeypairBytes(),
  certificate.toBytes(),
  crossCertificate.toBytes(),
  keys.identityKey.publicKey.bytes,
  keys.identityKey.toBytes(),
  ll.encodeSecretKeyFile(key),
  ll.encodePublicKeyFile(key.verifyingKey),
  ll.encodeCertificateFile(certificate),
  cell.encodeRelayCell({ streamId: 0, command: "DROP" }),
  relayCells.find(({ command }) => command === "CERTS").certs.find(({ type }) => type === "RSA_ID_X509").body,
  sample("relay-stream.bin"),
  sample("consensus"),
];

const TEXTS = [
  "aa",
  "192.0.2.1",
  "::1",
  "192.0.2.1:443",
  "AB".repeat(20),
  key.verifyingKey.toBase64(),
  key.sign(filled(1)).toBase64(),
  key.verifyingKey.toHex(),
  "00".repeat(32),
  "Link=5",
  "accept *:80",
  "accept 80",
  "0.4.9.1",
  "/tor/keys/all",
  "bwweightscale",
  "DROP",
  String(onion),
  String(machine),
  String(keys.identityKey.publicKey),
  keys.identityKey.toPem(),
  hs.formatAuthorizedClient(clientKey.publicKey),
  hs.formatClientKey(onion, clientKey),
];

const tunnel = () => ({ isClosing: false, closeWhenIdle() {}, waitForClose: () => new Promise(() => {}) });
const builder = { plan: (usage) => ({ plan: 0, supports: usage }), build: async () => tunnel() };

const INFO = {
  dir: sampleText("consensus"),
  desc: sampleText("server-descriptors").split(/(?<=END SIGNATURE-----\n)/)[0],
  md: sampleText("microdescs").split(/(?=^onion-key\n)/m)[0],
  ns: /^r [^]*?(?=^r )/m.exec(sampleText("consensus"))[0],
};
const serviceKey = hs.HsIdKeypair.generate();

/** A control port that says yes to everything. */
function obliging(line) {
  const [keyword, key = ""] = line.split(" ");
  if (keyword === "GETINFO") return `250+${key}=\n${INFO[key.split("/")[0]] ?? ""}.\n250 OK\n`;
  return `250 ServiceID=${String(new hs.OnionAddress(serviceKey.publicKey)).slice(0, 56)}\n`;
}

/** Makers of a new value of each type. Where there are several, the first that works is taken. */
export function validValues() {
  const network = mockNetwork();
  const { clock } = network;
  let tor;
  const controlPort = async () => (await (tor ??= mockTor(obliging))).port;
  const targets = network.relays.map(({ target }) => target);
  const channel = () => proto.Channel.connect(network.options.connector, targets[0], { clock });
  const circuit = async (path = [0, 1, 7]) =>
    proto.ClientCirc.build(
      await channel(),
      path.map((i) => targets[i]),
    );
  const stream = async () => (await circuit()).beginStream("example.com", 80);
  const open = async () => (await circuit([0])).beginDirStream({ optimistic: true });
  const directoryOptions = { clock, authorities: network.options.authorities };
  const keeper = () => circmgr.DirectoryKeeper.bootstrap(open, directoryOptions);
  const constants = {
    number: [1, 4, 443, 0],
    bigint: [1n],
    string: TEXTS,
    BytesLike: BYTES,
    Uint8Array: [filled(1)],
    Date: [published],
    Choices: [choices],
    Cursor: [0],
    ByteType: [bytes.u8],
    IntegerCodec: [bytes.u8],
    LengthType: [bytes.u8],
    IpAddress: [address.address],
    Ipv4Address: [address.address],
    Ipv6Address: [bytes.Ipv6Address.parse("::1")],
    SocketAddress: [address],
    HashAlgorithm: ["sha256"],
    "0 | 1": [0],
    CertificateContents: [certified],
    CertificateType: ["IDENTITY_V_SIGNING"],
    Ed25519Signer: [key],
    SigningKey: [key],
    ExpandedSecretKey: [key.toExpanded()],
    VerifyingKey: [key.verifyingKey],
    Ed25519Identity: [key.verifyingKey.toIdentity()],
    Signature: [key.sign(filled(1))],
    Prehash: [ll.prehash(filled(1)), ll.hazardousEd25519Sha3.prehash(filled(1))],
    Ed25519Certificate: [certificate],
    RsaCrossCertificate: [crossCertificate],
    RsaPrivateKey: [keys.identityKey],
    RsaPublicKey: [keys.identityKey.publicKey],
    RsaIdentity: [keys.identityKey.publicKey.identity],
    Digest: [ll.Digest.fromBytes(filled(20))],
    Scalar: [ll.Scalar.ONE],
    "readonly Scalar[]": [[ll.Scalar.ONE]],
    Iterable: [[ll.Scalar.ONE], [ll.EdwardsPoint.BASE], [ll.RistrettoPoint.BASE], []],
    EdwardsPoint: [ll.EdwardsPoint.BASE],
    CompressedEdwardsY: [ll.EdwardsPoint.BASE.compress()],
    MontgomeryPoint: [ll.EdwardsPoint.BASE.toMontgomery()],
    RistrettoPoint: [ll.RistrettoPoint.BASE],
    CompressedRistretto: [ll.RistrettoPoint.BASE.compress()],
    X25519SecretKey: [keys.ntorKey],
    X25519PublicKey: [keys.ntorKey.publicKey],
    "readonly BatchEntry[]": [[{ key: key.verifyingKey, message: filled(1), signature: key.sign(filled(1)) }]],
    LinkSpecifier: [{ type: "ipv4", ...address }],
    RelayLocation: [targets[0]],
    CircuitTarget: [targets[2]],
    "readonly CircuitTarget[]": [[targets[0]]],
    ProtocolName: ["Link"],
    Protocols: [linkspec.Protocols.parse("Link=5")],
    DocumentClass: [Note, netdoc.Consensus],
    "new () => T": [Note],
    "new () => object": [Note],
    object: [consensus],
    NetdocSource: [sample("certs")],
    ContentSource: [samplePath("certs")],
    ArchiveSource: [samplePath("certs")],
    VerifyOptionsOf: [trust],
    "readonly Unverified[]": [netdoc.parseNetdocs(netdoc.Consensus, sample("consensus"))],
    Unverified: netdoc.parseNetdocs(netdoc.Consensus, sample("consensus")),
    Keywords: ["note"],
    ItemType: [netdoc.word],
    ValueType: [netdoc.word],
    Word: ["yes"],
    TextFormat: [{ expected: "text", parse: String }],
    ObjectFormat: [{ labels: ["A"], expected: "bytes", parse: String, format: () => filled(1) }],
    Family: [netdoc.Family.EMPTY],
    FamilyClaims: [content(netdoc.ServerDescriptor, "server-descriptors")].map(
      ({ fingerprint, family, familyIds }) => ({ fingerprint, family, familyIds }),
    ),
    ExitPolicy: [netdoc.ExitPolicy.parse("accept *:*")],
    ExitRule: [netdoc.ExitRule.parse("accept *:*")],
    PortPolicy: [netdoc.PortPolicy.REJECT_ALL],
    TorVersion: [netdoc.TorVersion.parse("0.4.9.1")],
    Consensus: [consensus],
    Vote: [vote],
    Microdescriptor: [content(netdoc.Microdescriptor, "microdescs")],
    ServerDescriptor: [content(netdoc.ServerDescriptor, "server-descriptors")],
    RelayDescriptor: [content(netdoc.ServerDescriptor, "server-descriptors")],
    BridgeDescriptor: [Object.assign(new netdoc.BridgeDescriptor(), relayFields)],
    BandwidthFile: [new netdoc.BandwidthFile()],
    OnionDescriptorContents: [onionContents],
    RelayMessage: [{ streamId: 0, command: "DROP" }],
    RelayFormat: [0],
    ChannelCellOptions: [{ linkVersion: 5 }],
    OnionAddress: [onion],
    TimePeriod: [period],
    Subcredential: [hsContext.subcredential],
    HsDirRing: [new hs.HsDirRing([], period)],
    Machine: [machine],
    "readonly Machine[]": [[machine]],
    MachineDefinition: [{ states: [{}] }],
    FrameworkOptions: [{ now: 0 }],
    "readonly TriggerEvent[]": [[]],
    Connector: [network.options.connector],
    TlsSession: [{ serverCertificate: filled(3) }],
    HsNtorContext: [hsContext],
    RelayServerOptions: [{ keys: serverKeys }],
    TorClientOptions: [network.options],
    TargetUsage: [{ kind: "directory" }],
    TunnelBuilder: [builder],
    OpenDirectoryStream: [open],
    RelayServer: [network.servers[0]],
    Partial: [{}],
  };
  for (const [name, type] of Object.entries(hs).filter(([name]) => name.endsWith("Keypair") && name[0] === "H")) {
    constants[name] = [type.generate()];
    constants[name.replace("pair", "")] = [constants[name][0].publicKey];
  }
  const makers = Object.fromEntries(
    Object.entries(constants).map(([name, values]) => [name, values.map((value) => () => value)]),
  );
  const fresh = {
    Writer: () => new bytes.Writer(),
    Capture: () => cell.Capture.from(sample("relay-stream.bin")),
    Controller: async () => Controller.connect({ port: await controlPort() }),
    StreamDecoder: () => new bytes.StreamDecoder(bytes.u8),
    Prehasher: () => new ll.Prehasher(),
    BatchPool: () => new ll.BatchPool({ workers: 1 }),
    Framework: () => new maybenot.Framework([machine], { now: 0 }),
    RateLimitedFramework: () => new maybenot.RateLimitedFramework(fresh.Framework()),
    SimulatedClock: () => new proto.SimulatedClock(),
    Channel: channel,
    ClientCirc: circuit,
    "readonly ClientCirc[]": () => Promise.all([circuit()]),
    ConfluxTunnel: async () => (await proto.ConfluxTunnel.link([await circuit()])).tunnel,
    DataStream: stream,
    RelayCircuit: () => stream().then(() => network.begun.at(-1).circuit),
    TorClient: () => network.client(),
    TunnelManager: () => new circmgr.TunnelManager(builder, { clock }),
    Directory: async () => (await keeper()).current,
    DirectoryKeeper: keeper,
    DirectoryFetcher: () => new circmgr.DirectoryFetcher(open, directoryOptions),
  };
  for (const [name, make] of Object.entries(fresh)) makers[name] = [make];
  makers.Reader = READABLE.map((each) => () => bytes.Reader.from(each));

  function dialled() {
    const [near, far] = wire(clock);
    network.servers[0].accept(far).catch(() => {});
    return near;
  }

  function dialling() {
    const [near, far] = wire(clock);
    proto.Channel.open(near, {}, { clock }).catch(() => {});
    return far;
  }

  const authorityKeys = { certificate: authority.certificate, signingKey: authority.signingKey };
  const { familyKeys: _, ...signingKeys } = keys;
  /** Whole lists of arguments, where no choice by type fits. */
  const calls = {
    "Reader#invalid": () => ["a", "b"],
    exportTables: () => [sample("microdescs"), { out: join(root, "build/misuse-tables"), jobs: 1 }],
    formatKey: () => [serviceKey, "tor"],
    "Controller.connect": async () => [{ port: await controlPort() }],
    "Controller#setConf": () => [{ A: 1 }, undefined],
    "Controller#signal": () => ["DUMP", undefined],
    "Controller#events": () => [["BW"], undefined],
    "Controller#addOnion": () => [{ ports: { 80: 80 }, key: serviceKey }],
    "Reader#readAt": () => [0, bytes.restBytes, undefined],
    "Reader#range": () => [0, 0],
    "Writer#write": () => [bytes.u8, 1],
    "Writer#field": () => ["a", bytes.u8, 1],
    encode: () => [bytes.u8, 1],
    bits: () => [{ a: 8 }, undefined],
    mapped: () => [bytes.u8, { decode: Number, encode: Number }],
    setCodeGeneration: () => ["never"],
    checksum: () => [bytes.u8, () => 1, undefined],
    countedBy: () => ["a", bytes.u8],
    sizedBy: () => ["a", bytes.u8],
    compressible: () => [bytes.u8, { pointer: bytes.u8, mark: 0x80 }],
    decodeStream: () => [bytes.u8, [filled(1)], undefined],
    "bytes struct": () => [{ a: bytes.u8 }],
    "netdoc struct": () => [{ a: netdoc.item("a", netdoc.word) }],
    taggedUnion: () => [bytes.u8, "type", {}, undefined],
    variants: () => [bytes.u8, { a: [1] }, undefined],
    "Digest.writeTo": () => [new bytes.Writer(), ll.Digest.fromBytes(filled(32))],
    "Reader#readNested": () => [1, (r) => r.takeRest()],
    "Reader#readNestedU8Len": () => [(r) => r.takeRest()],
    "Reader#readNestedU16Len": () => [(r) => r.takeRest()],
    "Reader#readNestedU32Len": () => [(r) => r.takeRest()],
    "Ed25519Certificate#verify": () => [{ at: published }],
    "RsaCrossCertificate#verify": () => [{ at: published, signedBy: keys.identityKey.publicKey }],
    computed: () => [() => 1],
    parseNetdoc: () => [Note, "note a\n"],
    parseNetdocs: () => [Note, "note a\n"],
    encodeNetdoc: () => [Note, { text: "a" }],
    signNetdoc: () => [Note, { text: "a" }, {}],
    signAuthorityCert: () => [
      { published, expires: later(1) },
      { identityKey: keys.identityKey, signingKey: keys.tapKey },
    ],
    signServerDescriptor: () => [relayFields, signingKeys],
    signExtraInfo: () => [{ nickname: "a", published }, signingKeys],
    signVote: () => [{ ...vote }, authorityKeys],
    signConsensus: () => [
      { ...consensus, authorities: [{ ...consensus.authorities[0], fingerprint: authority.fingerprint }] },
      [authorityKeys],
    ],
    applyConsensusDiff: () => [sampleText("consensus-previous"), sample("consensus-diff")],
    makeConsensusDiff: () => [sample("consensus"), sample("consensus")],
    readTrace: () => [sample("onion-trace.jsonl")],
    consensusDiffDigest: () => [sample("consensus")],
    openOnionDescriptor: () => [netdoc.signOnionDescriptor(onionContents), { address: onion, at: published }],
    verifyCerts: () => [
      relayCells.find(({ command }) => command === "CERTS"),
      { tlsCertificate: sample("tls-cert.der"), at: new Date(facts.validAt) },
    ],
    hsNtorService: () => [
      keys.ntorKey,
      proto.hsNtorClient(keys.ntorKey.publicKey, filled(9), hsContext).encrypted,
      hsContext,
    ],
    streamTransport: () => [new TransformStream(), { serverCertificate: filled(3) }],
    "Channel.open": () => [dialled(), {}],
    "RelayServer#accept": () => [dialling()],
    "ClientCirc#receive": () => ["DROP"],
    "TunnelManager#take": () => [tunnel()],
    "DirectoryKeeper.bootstrap": () => [open, directoryOptions],
    "TorClient#connect": () => ["example.com", 80],
    listenTls: () => [network.servers[0], { host: "127.0.0.1", port: 0 }],
    // Aborted, so that nothing is dialled.
    connectTls: () => [bytes.SocketAddress.parse("127.0.0.1:1"), { signal: AbortSignal.abort() }],
    "ClientCirc#createFirstHop": () => [targets[0]],
  };
  for (const name of [
    "ExitPolicy",
    "PortPolicy",
    "Microdescriptor",
    "RelayDescriptor",
    "ServerDescriptor",
    "BridgeDescriptor",
  ])
    calls[`${name}#allows`] = () => ["192.0.2.1", 80];
  const selves = {
    "Reader#range"() {
      const r = bytes.Reader.from(filled(1));
      r.cursor();
      return r;
    },
    "ClientCirc#createFirstHop": async () => new proto.ClientCirc(await channel()),
  };
  return { makers, calls, selves };
}
