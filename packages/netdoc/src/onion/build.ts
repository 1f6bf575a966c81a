import { be, compareBytes } from "@onionwire/bytes";
import {
  aPeriod,
  blindKeypair,
  HsClientDescEncKey,
  HsDescSigningKeypair,
  type HsIdKeypair,
  HsIntroPtSessionIdKey,
  HsSvcDescEncKeypair,
  HsSvcNtorKey,
  requireRole,
  Subcredential,
  type TimePeriod,
} from "@onionwire/hscrypto";
import { aLinkSpecifier, type LinkSpecifier } from "@onionwire/linkspec";
import {
  type CertificateType,
  Ed25519Certificate,
  randomBytes,
  type RandomSource,
  VerifyingKey,
  X25519PublicKey,
} from "@onionwire/llcrypto";
import { misuse, must } from "../error.js";
import { encodeNetdoc, type NetdocFields, signNetdoc } from "../schema/encoder.js";
import { clientEntry, LayerCipher } from "./cipher.js";
import { OnionDescriptor, signedMessage } from "./descriptor.js";
import { type AuthClient, OnionMiddleLayer, OnionServiceInfo } from "./layers.js";

/** An introduction point, as given to {@link signOnionDescriptor}. */
export interface IntroPointKeys {
  /** The relay's addresses and identities, as an EXTEND2 message needs them. */
  linkSpecifiers: LinkSpecifier[];
  /** The relay's ntor key, for extending a circuit to it. */
  ntorKey: X25519PublicKey;
  /** The key that names the service to this relay. */
  authKey: HsIntroPtSessionIdKey;
  /** The service's key, to which an introduction is encrypted. */
  encryptionKey: HsSvcNtorKey;
}

/** What goes into an onion descriptor. */
export interface OnionDescriptorContents {
  /** The service's long-term key. Only its blinded form for {@link period} signs. */
  identity: HsIdKeypair;
  /** The time period that the descriptor is for. */
  period: TimePeriod;
  /** Must grow with each descriptor for the same period. */
  revisionCounter: bigint;
  /** The relays at which the service waits for introductions. They are written in this order. */
  introPoints: readonly IntroPointKeys[];
  /** The rest of the second layer, such as `flowControl` and `powParams`. */
  service?: Omit<NetdocFields<OnionServiceInfo>, "introPoints">;
  /** Restricts the descriptor to these clients. An empty list lets nobody read it. */
  authorizedClients?: readonly HsClientDescEncKey[];
  /** When the certificates expire. Default one period after the end of `period`. */
  expires?: Date;
  /** How long directories should keep it, from 30 to 720 minutes. Default 180. */
  lifetimeMinutes?: number;
  /** The short-term key that signs the descriptor. Default a fresh one, which is wiped afterwards. */
  signingKey?: HsDescSigningKeypair;
  /** The source of keys, salts and decoys. Default the platform's secure generator. */
  random?: RandomSource;
}

// Both are rounded up, to hide how many clients and introduction points there are.
const CLIENTS_MULTIPLE = 16;
const PADDING_MULTIPLE = 10_000;

const anIntroPoint = be.having({
  linkSpecifiers: be.arrayOf(aLinkSpecifier),
  ntorKey: be.instanceOf(X25519PublicKey),
  authKey: be.instanceOf(HsIntroPtSessionIdKey),
  encryptionKey: be.instanceOf(HsSvcNtorKey),
});
const CONTENTS = be.shape(
  { identity: be.record, period: aPeriod, revisionCounter: be.bigint, introPoints: be.arrayOf(anIntroPoint) },
  {
    service: be.record,
    authorizedClients: be.arrayOf(be.record),
    expires: be.date,
    lifetimeMinutes: be.number,
    signingKey: be.record,
    random: be.random,
  },
);

/** The plaintext of the second layer, with the certificates for each introduction point's keys. */
function secondLayer(contents: OnionDescriptorContents, signingKey: HsDescSigningKeypair, expires: Date): Uint8Array {
  function certify(type: CertificateType, certifiedKey: VerifyingKey | undefined): Ed25519Certificate {
    if (!certifiedKey) throw misuse("an introduction point's encryptionKey is not on the curve");
    return Ed25519Certificate.create({ type, expires, certifiedKey }, signingKey);
  }
  const introPoints = contents.introPoints.map((point) => ({
    ...point,
    authKeyCertificate: certify("HS_IP_V_SIGNING", point.authKey.key),
    encryptionKeyCertificate: certify("HS_IP_CC_SIGNING", VerifyingKey.fromX25519(point.encryptionKey.key, 0)),
  }));
  return encodeNetdoc(OnionServiceInfo, { ...contents.service, introPoints });
}

/** Who may read the second layer, and the secret that lets them. */
interface Restriction {
  readonly clients: readonly HsClientDescEncKey[];
  readonly cookie: Uint8Array;
}

/** The cookie encrypted to each client, among decoys. Without a restriction, there are only decoys. */
function clientEntries(
  restriction: Restriction | undefined,
  subcredential: Subcredential,
  random: RandomSource,
): Pick<OnionMiddleLayer, "ephemeralKey" | "clients"> {
  const ephemeral = HsSvcDescEncKeypair.generate(random);
  function entryFor(client: HsClientDescEncKey, cookie: Uint8Array): AuthClient {
    const sharedSecret = ephemeral.diffieHellman(requireRole(client, HsClientDescEncKey).key);
    const { id, apply } = clientEntry(subcredential, sharedSecret);
    const iv = random(16);
    return { id, iv, encryptedCookie: apply(iv, cookie) };
  }
  const clients = restriction ? restriction.clients.map((client) => entryFor(client, restriction.cookie)) : [];
  ephemeral.wipe();
  while (clients.length === 0 || clients.length % CLIENTS_MULTIPLE !== 0)
    clients.push({ id: random(8), iv: random(16), encryptedCookie: random(16) });
  clients.sort((a, b) => compareBytes(a.id, b.id));
  return { ephemeralKey: ephemeral.publicKey, clients };
}

/** The plaintext of the first layer, padded with NULs. */
function firstLayer(fields: NetdocFields<OnionMiddleLayer>): Uint8Array {
  // tor leaves off the last newline, and so does this, to look the same.
  const text = encodeNetdoc(OnionMiddleLayer, fields).subarray(0, -1);
  const padded = new Uint8Array(PADDING_MULTIPLE * Math.ceil(text.length / PADDING_MULTIPLE));
  padded.set(text);
  return padded;
}

/** Builds, encrypts and signs a version 3 onion descriptor. */
export function signOnionDescriptor(contents: OnionDescriptorContents): Uint8Array {
  contents = must(contents, CONTENTS, "contents");
  const {
    identity,
    period,
    revisionCounter,
    authorizedClients,
    lifetimeMinutes,
    random = randomBytes,
    expires = period.next().end,
  } = contents;
  const signingKey = requireRole(contents.signingKey ?? HsDescSigningKeypair.generate(random), HsDescSigningKeypair);
  const blinded = blindKeypair(identity, period);
  const signingKeyCertificate = Ed25519Certificate.create(
    { type: "HS_BLINDED_ID_V_SIGNING", expires, certifiedKey: signingKey.publicKey },
    blinded,
  );
  blinded.wipe();
  const subcredential = Subcredential.derive(identity.publicKey, blinded.publicKey);

  // The cookie has 16 bytes, as in tor and in an `auth-client` line, although the specification's prose says 32.
  const restriction = authorizedClients && { clients: authorizedClients, cookie: random(16) };
  const innerCipher = new LayerCipher(
    "encrypted",
    blinded.publicKey,
    subcredential,
    revisionCounter,
    restriction?.cookie,
  );
  const encrypted = innerCipher.encrypt(secondLayer(contents, signingKey, expires), random(16));

  const entries = clientEntries(restriction, subcredential, random);
  const outerCipher = new LayerCipher("superencrypted", blinded.publicKey, subcredential, revisionCounter);
  const superencrypted = outerCipher.encrypt(firstLayer({ ...entries, encrypted }), random(16));

  const fields = { lifetimeMinutes, signingKeyCertificate, revisionCounter, superencrypted };
  const bytes = signNetdoc(OnionDescriptor, fields, {
    signature: (text) => ({ signature: signingKey.sign(signedMessage(text)) }),
  });
  if (!contents.signingKey) signingKey.wipe();
  return bytes;
}
