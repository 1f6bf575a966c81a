// The link handshake (tor-spec §4), as generators that yield the commands they accept and are given the next cell.
import { concatBytes, type IpAddress } from "@onionwire/bytes";
import {
  CellError,
  type ChannelCell,
  type ChannelCellOf,
  type ChannelCommand,
  type NetinfoCell,
  type RelayIdentities,
  verifyCertificateChain,
  verifyCerts,
} from "@onionwire/cell";
import type { RelayLocation } from "@onionwire/linkspec";
import { type Ed25519Identity, type RandomSource, Signature, SigningKey, VerifyingKey } from "@onionwire/llcrypto";
import type { Clock } from "../clock.js";
import { messageOf, ProtoError } from "../error.js";
import { fields, requireEqual } from "../handshake/kdf.js";
import { authenticatedFields, certificateChain, partyOf, type RelayKeys } from "./credentials.js";
import type { TlsSession } from "./transport.js";

/** What a handshake needs of its connection. */
export interface HandshakeLink {
  readonly session: TlsSession;
  readonly clock: Clock;
  readonly random: RandomSource;
  send(cell: ChannelCell): void;
  useVersion(version: 4 | 5): void;
  /** SHA-256 of all the bytes so far in each direction. */
  digests(): { sent: Uint8Array; received: Uint8Array };
}

/** What a handshake has learnt of the peer. A client proves no identity, and tells no time. */
export interface HandshakeResult {
  readonly peer: RelayIdentities | undefined;
  readonly clockSkew: number | undefined;
}

export type Handshake<Result = HandshakeResult> = Generator<readonly ChannelCommand[], Result, ChannelCell>;

const VERSIONS: ChannelCell = { circId: 0, command: "VERSIONS", versions: [4, 5] };
/** Ed25519-SHA256-RFC5705, the only method that relays still use. */
const AUTH_METHOD = 3;
/** What ends an AUTHENTICATE cell: some random bytes, and a signature of all before it. */
const NONCE_BYTES = 24;
const SIGNATURE_BYTES = 64;

/** Waits for a cell with one of these commands. The link refuses any other, so the cell has that type. */
function* next<Name extends ChannelCommand>(...accept: Name[]): Handshake<ChannelCellOf<Name>> {
  return (yield accept) as ChannelCellOf<Name>;
}

function* negotiate(): Handshake<4 | 5> {
  const { versions } = yield* next("VERSIONS");
  const version = ([5, 4] as const).find((ours) => versions.includes(ours));
  if (version) return version;
  throw new ProtoError(
    "HandshakeFailed",
    `expected link version 4 or 5, found ${versions.slice(0, 8).join(", ") || "none"}`,
  );
}

const netinfo = (link: HandshakeLink, time: Date, myAddresses: readonly IpAddress[]): NetinfoCell => ({
  circId: 0,
  command: "NETINFO",
  time,
  otherAddress: link.session.remoteAddress,
  myAddresses: [...myAddresses],
});

/** The least skew that fits: the peer read its clock, in whole seconds, at some time during the round trip. */
function skewOf({ time }: NetinfoCell, clock: Clock, started: number): number | undefined {
  if (time.getTime() === 0) return undefined;
  const most = clock.date().getTime() - time.getTime();
  const least = most - (clock.now() - started) - 1000;
  return least > 0 ? Math.round(least) : Math.min(most, 0);
}

/** Who the responder's certificates prove it to be. An expired one may be the fault of our clock, so the error says so. */
function identify(
  { session, clock }: HandshakeLink,
  certs: ChannelCellOf<"CERTS">,
  expected: Partial<RelayLocation>,
  clockSkew: number | undefined,
): RelayIdentities {
  try {
    return verifyCerts(certs, { tlsCertificate: session.serverCertificate, at: clock.date(), expected });
  } catch (cause) {
    const code = cause instanceof CellError ? cause.code : undefined;
    const hint =
      code === "Expired" && clockSkew ? `; our clock is ${Math.round(clockSkew / 1000)} s ahead of the peer's` : "";
    throw new ProtoError(code === "WrongIdentity" ? code : "HandshakeFailed", messageOf(cause) + hint, { cause });
  }
}

/** Proves to the responder that we are a relay (§4.4). `responder` is the digest of all it sent, up to its challenge. */
function authenticate(
  link: HandshakeLink,
  keys: RelayKeys,
  { certs }: ChannelCellOf<"CERTS">,
  responder: Uint8Array,
): void {
  const { clock, session, random } = link;
  const key = SigningKey.generate(random);
  link.send({ circId: 0, command: "CERTS", certs: certificateChain(keys, key, clock.date(), random) });
  const theirs = verifyCertificateChain(certs, "SIGNING_V_TLS_CERT", clock.date());
  const logs = { initiator: link.digests().sent, responder };
  const signed = concatBytes(authenticatedFields(partyOf(keys), theirs, logs, session), random(NONCE_BYTES));
  const authentication = concatBytes(signed, key.sign(signed).toBytes());
  link.send({ circId: 0, command: "AUTHENTICATE", method: AUTH_METHOD, authentication });
}

/** The side that opened the connection. With `keys` it is a relay, and proves that if it is challenged. */
export function* initiate(
  link: HandshakeLink,
  expected: Partial<RelayLocation>,
  keys: RelayKeys | undefined,
): Handshake {
  const { clock } = link;
  const started = clock.now();
  link.send(VERSIONS);
  link.useVersion(yield* negotiate());
  const certs = yield* next("CERTS");
  const challenge = yield* next("AUTH_CHALLENGE", "NETINFO");
  const responder = link.digests().received;
  const theirNetinfo = challenge.command === "NETINFO" ? challenge : yield* next("NETINFO");

  const clockSkew = skewOf(theirNetinfo, clock, started);
  const peer = identify(link, certs, expected, clockSkew);
  if (keys && challenge.command === "AUTH_CHALLENGE" && challenge.methods.includes(AUTH_METHOD))
    authenticate(link, keys, certs, responder);
  // A client's clock would tell it from others.
  link.send(netinfo(link, keys ? clock.date() : new Date(0), []));
  return { peer, clockSkew };
}

/** Throws unless an AUTHENTICATE cell has the `wanted` fields, signed with the key that the peer's chain certifies. */
function requireAuthentic(
  { method, authentication }: ChannelCellOf<"AUTHENTICATE">,
  wanted: Uint8Array,
  key: Ed25519Identity,
): void {
  const [claimed] = fields(authentication, "AUTHENTICATE", wanted.length, NONCE_BYTES, SIGNATURE_BYTES);
  requireEqual(claimed, wanted, "the peer's AUTHENTICATE cell is for another connection");
  const signed = authentication.subarray(0, -SIGNATURE_BYTES);
  const signature = Signature.fromBytes(authentication.subarray(-SIGNATURE_BYTES));
  if (method !== AUTH_METHOD || !VerifyingKey.fromIdentity(key).verify(signed, signature))
    throw new ProtoError("HandshakeFailed", "the peer's AUTHENTICATE cell has a bad signature");
}

/** The side that took the connection, which is always a relay. */
export function* respond(link: HandshakeLink, keys: RelayKeys, addresses: readonly IpAddress[]): Handshake {
  const { clock, session, random } = link;
  const version = yield* negotiate();
  const started = clock.now();
  link.send(VERSIONS);
  link.useVersion(version);
  link.send({
    circId: 0,
    command: "CERTS",
    certs: certificateChain(keys, session.serverCertificate, clock.date(), random),
  });
  link.send({ circId: 0, command: "AUTH_CHALLENGE", challenge: random(32), methods: [AUTH_METHOD] });
  const responder = link.digests().sent;
  link.send(netinfo(link, clock.date(), addresses));

  const first = yield* next("CERTS", "NETINFO");
  if (first.command === "NETINFO") return { peer: undefined, clockSkew: undefined };
  const theirs = verifyCertificateChain(first.certs, "SIGNING_V_LINK_AUTH", clock.date());
  const logs = { initiator: link.digests().received, responder };
  const wanted = authenticatedFields(theirs, partyOf(keys), logs, session);
  const proof = yield* next("AUTHENTICATE");
  requireAuthentic(proof, wanted, theirs.certified);
  const { fingerprint, ed25519Identity } = theirs;
  return { peer: { fingerprint, ed25519Identity }, clockSkew: skewOf(yield* next("NETINFO"), clock, started) };
}
