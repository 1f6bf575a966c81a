// The Ed25519 certificate and signature that server descriptors and extra-infos share (dir-spec §2.1.1).
import type { Choices } from "@onionwire/bytes";
import { type Ed25519Certificate, Signature, VerifyingKey } from "@onionwire/llcrypto";
import { arg, covered } from "../schema/decorators.js";
import type { SignedText } from "../schema/signed-text.js";
import type { Checker } from "../schema/verification.js";
import { ed25519Certificate, ed25519Signature, signerOf } from "../values/keys.js";

/** What `router-sig-ed25519` signs, in a server descriptor or an extra-info. */
export const routerEd25519Digest = (text: SignedText): Uint8Array =>
  text.hash("sha256", "keyword", "Tor router descriptor signature v1");

/** The Ed25519 signature on a server descriptor or an extra-info. */
export class Ed25519RouterSignature {
  /** Made by the key that `identity-ed25519` certifies. */
  @arg(ed25519Signature) signature!: Signature;
  /** What is signed: the SHA-256 of a fixed prefix and the text through this keyword and its space. */
  @covered(routerEd25519Digest) digest!: Uint8Array;
}

/** An example signature, which is wrong. What it covers is filled in when its document is read back. */
export function sampleRouterSignature(choices: Choices): Ed25519RouterSignature {
  return Object.assign(new Ed25519RouterSignature(), { signature: Signature.sample(choices) });
}

/** The object of `identity-ed25519`: the master key's certificate for the signing key. */
export const identityCertificate = ed25519Certificate("IDENTITY_V_SIGNING");

/** Checks a certificate's signature and expiry. The signer is the one that it names. */
export function checkCertificate(check: Checker, name: string, certificate: Ed25519Certificate, at: Date): void {
  const signer = VerifyingKey.tryFromBytes(signerOf(certificate).bytes);
  check.ed25519(name, signer, certificate.signedBytes, certificate.signature);
  check.period(`${name} lifetime`, at, undefined, certificate.expires);
}
