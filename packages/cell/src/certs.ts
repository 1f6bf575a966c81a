// Checks a responder's CERTS cell (tor-spec §4.2).
import { be, BytesError, type BytesLike, equalBytes } from "@onionwire/bytes";
import { IDENTITIES } from "@onionwire/linkspec";
import {
  CryptoError,
  Ed25519Certificate,
  type Ed25519Identity,
  hash,
  RsaCrossCertificate,
  type RsaIdentity,
  RsaPublicKey,
  VerifyingKey,
} from "@onionwire/llcrypto";
import type { CertsCell, LinkCertificateType } from "./channel/messages.js";
import { CellError, must } from "./error.js";

/** Who a relay is. */
export interface RelayIdentities {
  /** The SHA-1 digest of its RSA identity key. */
  readonly fingerprint: RsaIdentity;
  /** Its Ed25519 identity key. */
  readonly ed25519Identity: Ed25519Identity;
}

/** What {@link verifyCerts} checks against. */
export interface CertsOptions {
  /** The certificate that the peer presented in the TLS handshake, as DER. */
  tlsCertificate: BytesLike;
  /** The time at which the certificates must be valid. */
  at: Date;
  /** The identities that the peer must have. Any that is left out is learnt instead. */
  expected?:
    | { readonly fingerprint?: RsaIdentity | undefined; readonly ed25519Identity?: Ed25519Identity | undefined }
    | undefined;
}

/** Checks the chain from the RSA identity to the last certificate, and returns what that one certifies. */
export function verifyCertificateChain(
  certs: CertsCell["certs"],
  last: "SIGNING_V_TLS_CERT" | "SIGNING_V_LINK_AUTH",
  at: Date,
): RelayIdentities & { rsaKey: RsaPublicKey; certified: Ed25519Identity } {
  function open<T>(type: LinkCertificateType, check: (body: Uint8Array) => T): T {
    const [entry, second] = certs.filter((cert) => cert.type === type);
    if (!entry || second)
      throw new CellError(
        entry ? "BadCertificate" : "MissingCertificate",
        `the CERTS cell has ${entry ? "more than one" : "no"} ${type} certificate`,
      );
    try {
      return check(entry.body);
    } catch (cause) {
      if (!(cause instanceof CryptoError || cause instanceof BytesError)) throw cause;
      throw new CellError(
        cause.code === "Expired" || cause.code === "InvalidArgument" ? cause.code : "BadCertificate",
        `${type}: ${cause.message}`,
        { cause },
      );
    }
  }
  const rsaKey = open("RSA_ID_X509", (body) => RsaPublicKey.fromX509(body));
  if (rsaKey.bits !== 1024 || rsaKey.exponent !== 65_537)
    throw new CellError("BadCertificate", "RSA_ID_X509: an identity key must have 1024 bits and exponent 65537");
  const identity = open("RSA_ID_V_IDENTITY", (body) =>
    VerifyingKey.fromIdentity(RsaCrossCertificate.fromBytes(body).verify({ at, signedBy: rsaKey })),
  );
  const certified = (
    type: "IDENTITY_V_SIGNING" | typeof last,
    body: Uint8Array,
    signedBy: VerifyingKey,
  ): Ed25519Identity => Ed25519Certificate.fromBytes(body).verify({ at, type, signedBy });
  const signingKey = open("IDENTITY_V_SIGNING", (body) =>
    VerifyingKey.fromIdentity(certified("IDENTITY_V_SIGNING", body, identity)),
  );
  return {
    fingerprint: rsaKey.identity,
    ed25519Identity: identity.toIdentity(),
    rsaKey,
    certified: open(last, (body) => certified(last, body, signingKey)),
  };
}

/**
 * Returns the identities that a CERTS cell proves for this TLS connection: the RSA identity vouches for the Ed25519
 * identity, that for a signing key, and that for the TLS certificate.
 */
export function verifyCerts(cell: Pick<CertsCell, "certs">, options: CertsOptions): RelayIdentities {
  const aCertificate = be.having({ type: be.textOr(be.number), body: be.bytes });
  const settings = be.shape({ tlsCertificate: be.bytes, at: be.date }, { expected: be.shape({}, IDENTITIES) });
  const { certs } = must(cell, be.shape({ certs: be.arrayOf(aCertificate) }), "cell");
  const { tlsCertificate, at, expected } = must(options, settings, "options");
  const { fingerprint, ed25519Identity, certified } = verifyCertificateChain(certs, "SIGNING_V_TLS_CERT", at);
  if (!equalBytes(certified.bytes, hash("sha256", tlsCertificate))) {
    throw new CellError(
      "BadCertificate",
      "the CERTS cell is for another TLS certificate than this connection's, so someone may be in the middle",
    );
  }
  const proved = { fingerprint, ed25519Identity };
  for (const name of ["fingerprint", "ed25519Identity"] as const) {
    const wanted = expected?.[name];
    if (wanted && !equalBytes(wanted.bytes, proved[name].bytes))
      throw new CellError("WrongIdentity", `expected the relay ${wanted.toString()}, found ${proved[name].toString()}`);
  }
  return proved;
}
