// What a relay shows in the link handshake (tor-spec §4.2 and §4.4.2).
import { concatBytes } from "@onionwire/bytes";
import type { LinkCertificate } from "@onionwire/cell";
import {
  Ed25519Certificate,
  type Ed25519Identity,
  type Ed25519Signer,
  hash,
  randomBytes,
  type RandomSource,
  RsaCrossCertificate,
  RsaPrivateKey,
  type RsaPublicKey,
  selfSignedCertificate,
  SigningKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import { ProtoError } from "../error.js";
import type { TlsSession } from "./transport.js";

/** The long-term secrets of a relay. */
export interface RelayKeys {
  /** The Ed25519 identity key, which certifies the keys of each link handshake. */
  readonly identity: Ed25519Signer;
  /** Of 1024 bits. */
  readonly rsaIdentity: RsaPrivateKey;
  /** The onion key, for the ntor and ntor-v3 handshakes. */
  readonly ntor: X25519SecretKey;
}

/** Keys for a new relay. */
export async function generateRelayKeys(): Promise<RelayKeys> {
  return {
    identity: SigningKey.generate(),
    rsaIdentity: await RsaPrivateKey.generate(1024),
    ntor: X25519SecretKey.generate(),
  };
}

const DAY = 86_400_000;

/** A self-signed certificate, valid from two days before `now` until a year after. */
export const x509For = (key: RsaPrivateKey, now: Date, random: RandomSource = randomBytes): Uint8Array =>
  selfSignedCertificate(key, new Date(now.getTime() - 2 * DAY), new Date(now.getTime() + 365 * DAY), random);

/** A chain that ends in a TLS certificate or an authentication key. Each channel gets its own, so none goes stale. */
export function certificateChain(
  keys: RelayKeys,
  last: Uint8Array | SigningKey,
  now: Date,
  random: RandomSource,
): LinkCertificate[] {
  const expires = new Date(now.getTime() + 3 * DAY);
  const signing = SigningKey.generate(random);
  const contents =
    last instanceof SigningKey
      ? ({ type: "SIGNING_V_LINK_AUTH", certifiedKey: last.verifyingKey.toIdentity() } as const)
      : ({
          type: "SIGNING_V_TLS_CERT",
          certifiedKey: { bytes: hash("sha256", last) },
          keyType: "SHA256_OF_X509",
        } as const);
  const forSigning = {
    type: "IDENTITY_V_SIGNING",
    expires,
    certifiedKey: signing.verifyingKey.toIdentity(),
    includeSigningKey: true,
  } as const;
  return [
    { type: "RSA_ID_X509", body: x509For(keys.rsaIdentity, now, random) },
    { type: forSigning.type, body: Ed25519Certificate.create(forSigning, keys.identity).toBytes() },
    { type: contents.type, body: Ed25519Certificate.create({ ...contents, expires }, signing).toBytes() },
    {
      type: "RSA_ID_V_IDENTITY",
      body: RsaCrossCertificate.create(keys.identity.verifyingKey.toIdentity(), expires, keys.rsaIdentity).toBytes(),
    },
  ];
}

/** The public identity keys of one end of a channel. */
export interface Party {
  readonly rsaKey: RsaPublicKey;
  readonly ed25519Identity: Ed25519Identity;
}

export const partyOf = (keys: RelayKeys): Party => ({
  rsaKey: keys.rsaIdentity.publicKey,
  ed25519Identity: keys.identity.verifyingKey.toIdentity(),
});

/** The fields of an AUTHENTICATE cell that both sides can work out. */
export function authenticatedFields(
  initiator: Party,
  responder: Party,
  logs: { initiator: Uint8Array; responder: Uint8Array },
  session: TlsSession,
): Uint8Array {
  if (!session.exportKeyingMaterial)
    throw new ProtoError("Unsupported", "a channel between relays needs a transport with exportKeyingMaterial");
  const client = hash("sha256", initiator.rsaKey.bytes);
  const server = hash("sha256", responder.rsaKey.bytes);
  return concatBytes(
    "AUTH0003",
    client,
    server,
    initiator.ed25519Identity.bytes,
    responder.ed25519Identity.bytes,
    logs.responder,
    logs.initiator,
    hash("sha256", session.serverCertificate),
    // The 2023 specification gives the Ed25519 identity as the context, but tor uses this.
    session.exportKeyingMaterial(32, "EXPORTER FOR TOR TLS CLIENT BINDING AUTH0003", client),
  );
}
