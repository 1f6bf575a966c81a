// The link handshake (tor-spec §4), as generators that yield the commands they accept and are given the next cell.
import { concatBytes, type IpAddress } from "@onionwire/bytes";
import {
  type ChannelCell,
  type ChannelCellOf,
  type ChannelCommand,
  type NetinfoCell,
  type RelayIdentities,
  verifyCertificateChain,
  verifyCerts,
} from "@onionwire/cell";
import type { RelayLocation } from "@onionwire/linkspec";
import { type RandomSource, Signature, SigningKey, VerifyingKey } from "@onionwire/llcrypto";
import type { Clock } from "../clock.js";
import { ProtoError } from "../error.js";
import { fields, requireEqual } from "../handshake/kdf.js";
import { authenticatedFields, certificateChain, partyOf, type RelayKeys } from "./credentials.js";
import type { TlsSession } from "./transport.js";

export interface HandshakeLink {
  readonly session: TlsSession;
  readonly clock: Clock;
  readonly random: RandomSource;
  send(cell: ChannelCell): void;
  useVersion(version: 4 | 5): void;
  /** SHA-256 of all the bytes so far in each direction. */
  digests(): { sent: Uint8Array; received: Uint8Array };
}

export interface HandshakeResult {
  readonly peer: RelayIdentities | undefined;
  readonly clockSkew: number | undefined;
}

export type Handshake<Result = HandshakeResult> = Generator<readonly ChannelCommand[], Result, ChannelCell>;

const VERSIONS: ChannelCell = { circId: 0, command: "VERSIONS", versions: [4, 5] };
const AUTH_METHOD = 3;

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

export function* initiate(
  link: HandshakeLink,
  expected: Partial<RelayLocation>,
  keys: RelayKeys | undefined,
): Handshake {
  const { clock, session, random } = link;
  const started = clock.now();
  link.send(VERSIONS);
  link.useVersion(yield* negotiate());
  const certs = yield* next("CERTS");
  const challenge = yield* next("AUTH_CHALLENGE", "NETINFO");
  const responder = link.digests().received;
  const clockSkew = skewOf(challenge.command === "NETINFO" ? challenge : yield* next("NETINFO"), clock, started);
  let peer: RelayIdentities;
  try {
    peer = verifyCerts(certs, { tlsCertificate: session.serverCertificate, at: clock.date(), expected });
  } catch (cause) {
    const { code, message } = cause as { code: string; message: string };
    const hint =
      code === "Expired" && clockSkew ? `; our clock is ${Math.round(clockSkew / 1000)} s ahead of the peer's` : "";
    throw new ProtoError(code === "WrongIdentity" ? code : "HandshakeFailed", message + hint, { cause });
  }
  if (keys && challenge.command === "AUTH_CHALLENGE" && challenge.methods.includes(AUTH_METHOD)) {
    const key = SigningKey.generate(random);
    link.send({ circId: 0, command: "CERTS", certs: certificateChain(keys, key, clock.date(), random) });
    const theirs = verifyCertificateChain(certs.certs, "SIGNING_V_TLS_CERT", clock.date());
    const signed = concatBytes(
      authenticatedFields(partyOf(keys), theirs, { initiator: link.digests().sent, responder }, session),
      random(24),
    );
    link.send({
      circId: 0,
      command: "AUTHENTICATE",
      method: AUTH_METHOD,
      authentication: concatBytes(signed, key.sign(signed).toBytes()),
    });
  }
  // A client's clock would tell it from others.
  link.send(netinfo(link, keys ? clock.date() : new Date(0), []));
  return { peer, clockSkew };
}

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
  const wanted = authenticatedFields(theirs, partyOf(keys), { initiator: link.digests().received, responder }, session);
  const { method, authentication } = yield* next("AUTHENTICATE");
  const [claimed] = fields(authentication, "AUTHENTICATE", wanted.length, 24, 64);
  requireEqual(claimed, wanted, "the peer's AUTHENTICATE cell is for another connection");
  const signature = Signature.fromBytes(authentication.subarray(-64));
  if (
    method !== AUTH_METHOD ||
    !VerifyingKey.fromIdentity(theirs.certified).verify(authentication.subarray(0, -64), signature)
  )
    throw new ProtoError("HandshakeFailed", "the peer's AUTHENTICATE cell has a bad signature");
  const { fingerprint, ed25519Identity } = theirs;
  return { peer: { fingerprint, ed25519Identity }, clockSkew: skewOf(yield* next("NETINFO"), clock, started) };
}
