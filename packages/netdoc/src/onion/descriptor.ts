// A version 3 onion service descriptor as directories see it (rend-spec-v3 §2.4).
import { concatBytes, u64 } from "@onionwire/bytes";
import { HsBlindIdKey } from "@onionwire/hscrypto";
import { type Ed25519Certificate, type Signature, VerifyingKey } from "@onionwire/llcrypto";
import { checkCertificate } from "../documents/router-signature.js";
import { arg, covered, item, signature } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { SignedText } from "../schema/signed-text.js";
import { argumentType } from "../schema/value-makers.js";
import type { Checker } from "../schema/verification.js";
import { objectBytes } from "../values/bytes.js";
import { ed25519Certificate, ed25519Signature, signerOf } from "../values/keys.js";
import { integerIn } from "../values/numbers.js";

/** What a descriptor's signature signs: a fixed prefix, and all that comes before the signature's line. */
export const signedMessage = (text: SignedText): Uint8Array =>
  concatBytes("Tor onion service descriptor sig v3", text.bytes("body"));

const counter = argumentType<bigint>({
  expected: "a 64-bit counter",
  parse: (text) => (/^\d{1,20}$/.test(text) && BigInt(text) < 2n ** 64n ? BigInt(text) : undefined),
  sample: u64.sample?.bind(u64),
});

/** The signature on an onion descriptor. */
export class OnionSignature {
  /** Made by the descriptor's signing key. */
  @arg(ed25519Signature) signature!: Signature;
  /** What is signed: a fixed prefix, and the descriptor up to the signature's line. */
  @covered(signedMessage) message!: Uint8Array;

  /** The signature alone, since {@link message} would repeat the whole descriptor. */
  toJSON(): Signature {
    return this.signature;
  }
}

/**
 * The outside of an onion service's descriptor. Verifying shows only that the holder of {@link blindedKey} signed it;
 * `openOnionDescriptor` ties that to an address, and decrypts the rest.
 */
export class OnionDescriptor {
  readonly type = "onion-descriptor-v3";
  /** The version of the descriptor format, which is always 3. */
  @item("hs-descriptor", integerIn(3, 3)) version = 3;
  /** How long after its upload a directory keeps it, from 30 to 720 minutes. */
  @item("descriptor-lifetime", integerIn(30, 720)) lifetimeMinutes = 180;
  /** The blinded key's certificate for the short-term key that signs the descriptor. */
  @item("descriptor-signing-key-cert", ed25519Certificate("HS_BLINDED_ID_V_SIGNING"))
  signingKeyCertificate!: Ed25519Certificate;
  /** Of two descriptors under one blinded key, directories keep the one with the greater counter. */
  @item("revision-counter", counter) revisionCounter!: bigint;
  /** The first layer, still encrypted: a salt, the ciphertext and a MAC. */
  @item("superencrypted", objectBytes("MESSAGE")) superencrypted!: Uint8Array;
  /** The signature of the key that {@link signingKeyCertificate} certifies. */
  @signature("signature", OnionSignature, { noExtraArguments: true }) signature!: OnionSignature;
  /** The key that signed {@link signingKeyCertificate}, under which directories file the descriptor. */
  blindedKey!: HsBlindIdKey;

  /** The fields, with the revision counter as decimal text, since `JSON.stringify` refuses a bigint. */
  toJSON(): object {
    return { ...this, revisionCounter: String(this.revisionCounter) };
  }

  /** @hidden */
  validate(refuse: Refuse): void {
    const key = VerifyingKey.tryFromBytes(signerOf(this.signingKeyCertificate).bytes);
    this.blindedKey = new HsBlindIdKey(
      key ?? refuse("descriptor-signing-key-cert", "the blinded key is not a point on the curve"),
    );
  }

  /** @hidden */
  checkSignatures(check: Checker): void {
    const certificate = this.signingKeyCertificate;
    checkCertificate(check, "descriptor-signing-key-cert", certificate, check.time(certificate.expires));
    check.ed25519(
      "signature",
      VerifyingKey.tryFromBytes(certificate.certifiedKey.bytes),
      this.signature.message,
      this.signature.signature,
    );
  }
}
