// Builds and signs Tor's documents. Each builder fills in what follows from the keys, and returns the bytes.
import { be, concatBytes, type Kind } from "@onionwire/bytes";
import {
  aSigner,
  Ed25519Certificate,
  type Ed25519Signer,
  ExpandedSecretKey,
  RsaPrivateKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import { misuse, must } from "../error.js";
import { type NetdocFields, type SignatureMaker, signNetdoc } from "../schema/encoder.js";
import { contentOf, type Unverified } from "../schema/verification.js";
import { DAY_SECONDS, secondsAfter } from "../values/time.js";
import { AuthorityCert, type RsaSignature } from "./authority-cert.js";
import { Consensus } from "./consensus.js";
import { type DirectorySignature, type KnownAlgorithm, statusDigest } from "./directory-signature.js";
import { ExtraInfo } from "./extra-info.js";
import { aCertificate } from "./quorum.js";
import { type Ed25519RouterSignature, routerEd25519Digest } from "./router-signature.js";
import { ServerDescriptor } from "./server-descriptor.js";
import { Vote } from "./vote.js";

/** A relay's keys for signing. */
export interface RelaySigningKeys {
  /** The RSA identity key, of 1024 bits. Its hash is the relay's fingerprint. */
  identityKey: RsaPrivateKey;
  /** The Ed25519 master key or, if that is kept offline, its certificate for `signingKey`. */
  ed25519Identity: Ed25519Signer | Ed25519Certificate;
  /** The medium-term Ed25519 key, which makes `router-sig-ed25519`. */
  signingKey: Ed25519Signer;
}

/** The keys that go into a server descriptor. */
export interface RelayKeys extends RelaySigningKeys {
  /** The key for circuit handshakes. Its secret is needed to make the cross-certificate. */
  ntorKey: X25519SecretKey;
  /** 1024 bits. It has no use any more, but tor 0.4.9's authorities still demand one. */
  tapKey?: RsaPrivateKey | undefined;
  /** The keys of the families that the relay belongs to. */
  familyKeys?: readonly Ed25519Signer[];
}

/** An authority's signing key, with the certificate for it. */
export interface AuthorityKeys {
  /** Gives the authority's identity. It must be for {@link signingKey}, and is not verified here. */
  certificate: AuthorityCert | Unverified<AuthorityCert>;
  /** The medium-term key, which signs votes and consensuses. */
  signingKey: RsaPrivateKey;
}

const anRsaKey = be.instanceOf(RsaPrivateKey);
const aMasterKey: Kind = (value, name, complain) =>
  value instanceof Ed25519Certificate ? value : aSigner(value, name, complain);
const SIGNING_KEYS = { identityKey: anRsaKey, ed25519Identity: aMasterKey, signingKey: aSigner };
const RELAY_KEYS = be.shape(
  { ...SIGNING_KEYS, ntorKey: be.instanceOf(X25519SecretKey) },
  { tapKey: anRsaKey, familyKeys: be.arrayOf(aSigner) },
);
const AUTHORITY_KEYS = be.shape({ certificate: aCertificate, signingKey: anRsaKey });

const byRsa =
  (key: RsaPrivateKey): SignatureMaker<RsaSignature> =>
  (text) => ({ signature: key.sign(text.hash("sha1", "line")) });
const byEd25519 =
  (key: Ed25519Signer): SignatureMaker<Ed25519RouterSignature> =>
  (text) => ({ signature: key.sign(routerEd25519Digest(text)) });

/** The certificates that a builder makes last for 30 days from `published`, as tor's do. */
function certify(
  published: unknown,
  { ed25519Identity: master, signingKey }: RelaySigningKeys,
): { expires: Date; identityCertificate: Ed25519Certificate } {
  if (!(published instanceof Date)) throw misuse("published must be a Date");
  const expires = secondsAfter(published, 30 * DAY_SECONDS);
  const identityCertificate =
    master instanceof Ed25519Certificate
      ? master
      : Ed25519Certificate.create(
          { type: "IDENTITY_V_SIGNING", expires, certifiedKey: signingKey.verifyingKey },
          master,
        );
  if (!identityCertificate.certifiedKey.equals(signingKey.verifyingKey.toIdentity()))
    throw misuse("the certificate in ed25519Identity is not for signingKey");
  return { expires, identityCertificate };
}

/** A server descriptor, with its keys, certificates, cross-certificates and both signatures. */
export function signServerDescriptor(fields: NetdocFields<ServerDescriptor>, keys: RelayKeys): Uint8Array {
  const { identityKey, signingKey, ntorKey, tapKey, familyKeys = [] } = must(keys, RELAY_KEYS, "keys");
  must(fields, be.record, "fields");
  const { expires, identityCertificate } = certify(fields.published, keys);
  const certifiedKey = identityCertificate.signingKey;
  if (!certifiedKey) throw misuse("the certificate in ed25519Identity does not name its signer");
  const fingerprint = identityKey.publicKey.identity;
  const ntorSigner = ExpandedSecretKey.fromX25519(ntorKey);
  const certificate = Ed25519Certificate.create(
    { type: "NTOR_CC_IDENTITY", expires, certifiedKey, includeSigningKey: false },
    ntorSigner,
  );
  ntorSigner.wipe();
  const fromKeys = {
    fingerprint,
    identityCertificate,
    ed25519Identity: certifiedKey,
    identityKey: identityKey.publicKey,
    ntorKey: ntorKey.publicKey,
    ntorCrossCertificate: { negative: ntorSigner.verifyingKey.bytes[31]! >= 0x80, certificate },
    tapKey: tapKey?.publicKey,
    tapCrossCertificate: tapKey?.sign(concatBytes(fingerprint.bytes, certifiedKey.bytes)),
    familyCertificates: familyKeys.map((key) =>
      Ed25519Certificate.create({ type: "FAMILY_V_IDENTITY", expires, certifiedKey }, key),
    ),
  };
  return signNetdoc(
    ServerDescriptor,
    { ...fields, ...fromKeys },
    { ed25519Signature: byEd25519(signingKey), signature: byRsa(identityKey) },
  );
}

/** An extra-info. Give its `digest` and `sha256` to the descriptor that is published at the same time. */
export function signExtraInfo(fields: NetdocFields<ExtraInfo>, keys: RelaySigningKeys): Uint8Array {
  must(fields, be.record, "fields");
  must(keys, be.shape(SIGNING_KEYS), "keys");
  const fromKeys = {
    fingerprint: keys.identityKey.publicKey.identity,
    identityCertificate: certify(fields.published, keys).identityCertificate,
  };
  return signNetdoc(
    ExtraInfo,
    { ...fields, ...fromKeys },
    { ed25519Signature: byEd25519(keys.signingKey), signature: byRsa(keys.identityKey) },
  );
}

/** An authority's key certificate. `fields` needs `published` and `expires`. */
export function signAuthorityCert(
  fields: NetdocFields<AuthorityCert>,
  keys: { identityKey: RsaPrivateKey; signingKey: RsaPrivateKey },
): Uint8Array {
  must(fields, be.record, "fields");
  const { identityKey, signingKey } = must(keys, be.shape({ identityKey: anRsaKey, signingKey: anRsaKey }), "keys");
  const fingerprint = identityKey.publicKey.identity;
  const fromKeys = {
    fingerprint,
    identityKey: identityKey.publicKey,
    signingKey: signingKey.publicKey,
    crossCertificate: signingKey.sign(fingerprint.bytes),
  };
  return signNetdoc(AuthorityCert, { ...fields, ...fromKeys }, { signature: byRsa(identityKey) });
}

function byAuthority(
  { certificate, signingKey }: AuthorityKeys,
  algorithm: KnownAlgorithm,
): SignatureMaker<DirectorySignature> {
  const { fingerprint, signingKey: certified } = contentOf<AuthorityCert>(certificate);
  if (!certified.equals(signingKey.publicKey))
    throw misuse(`the certificate of ${fingerprint.toHex()} is not for its signingKey`);
  return (text) => ({
    algorithm,
    fingerprint,
    signingKeyDigest: certified.identity,
    signature: signingKey.sign(statusDigest(text, algorithm)),
  });
}

/** A vote, with the authority's certificate inside. Relays must be in order of fingerprint. */
export function signVote(fields: NetdocFields<Vote>, keys: AuthorityKeys): Uint8Array {
  must(fields, be.record, "fields");
  const certificate = contentOf<AuthorityCert>(must(keys, AUTHORITY_KEYS, "keys").certificate);
  const authority = { ...fields.authority, fingerprint: certificate.fingerprint };
  return signNetdoc(Vote, { ...fields, authority, certificate }, { signature: byAuthority(keys, "sha1") });
}

/** A consensus, signed by each of the authorities. Relays must be in order of fingerprint. */
export function signConsensus(fields: NetdocFields<Consensus>, authorities: readonly AuthorityKeys[]): Uint8Array {
  must(fields, be.record, "fields");
  must(authorities, be.arrayOf(AUTHORITY_KEYS), "authorities");
  const algorithm = fields.flavor === "microdesc" ? "sha256" : "sha1";
  return signNetdoc(Consensus, fields, { signatures: authorities.map((keys) => byAuthority(keys, algorithm)) });
}
