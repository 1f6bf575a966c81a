/**
 * Ed25519, X25519 and Ristretto255 on one WebAssembly core, with RSA, hashes, identities and certificates as Tor uses them.
 * @module onionwire/llcrypto
 */
export {
  type CertificateContents,
  type CertificateExtension,
  type CertificateType,
  type CertifiedKeyType,
  Ed25519Certificate,
} from "./certificate.js";
export { RsaCrossCertificate } from "./cross-certificate.js";
export type { VerificationRule } from "./curve/eddsa.js";
export { CryptoError, type CryptoErrorCode } from "./error.js";
export { createHasher, hash } from "./hash.js";
export { Digest, Ed25519Identity, RsaIdentity, Signature } from "./identity.js";
export type { HashAlgorithm, Hasher } from "./platform/types.js";
export { type Prehash, prehash, Prehasher, type SignOptions } from "./prehash.js";
export { randomBytes, type RandomSource } from "./random.js";
export { RsaPrivateKey, RsaPublicKey } from "./rsa.js";
export { Scalar } from "./scalar.js";
export { type Ed25519Signer, ExpandedSecretKey, SigningKey } from "./signing-key.js";
export type { PublicBytes, Secret } from "./values.js";
export { type StreamVerifier, VerifyingKey, type VerifyOptions } from "./verifying-key.js";
export { x25519, X25519PublicKey, X25519SecretKey } from "./x25519.js";
export { type BatchEntry, findInvalidSignatures, verifyBatch } from "./batch.js";
export { findInvalidSignaturesAsync, type JobOptions, verifyBatchAsync } from "./batch-async.js";
export { BatchPool } from "./batch-pool.js";
export type { MultiscalarOptions } from "./curve/multiscalar.js";
export { CompressedEdwardsY, EdwardsPoint, MontgomeryPoint } from "./edwards-point.js";
export { hazardousEd25519Sha3, type HazardousEd25519Sha3 } from "./hazardous.js";
export {
  decodeCertificateFile,
  decodePublicKeyFile,
  decodeSecretKeyFile,
  encodeCertificateFile,
  encodePublicKeyFile,
  encodeSecretKeyFile,
} from "./key-files.js";
export { CompressedRistretto, RistrettoPoint } from "./ristretto-point.js";
