import { be, type BytesLike, checker, kindOf, type Must } from "@onionwire/bytes";

/** Why a cryptographic value was refused. A signature that is merely wrong is `false`, not an error. */
export type CryptoErrorCode =
  | "InvalidLength"
  | "InvalidArgument"
  | "InvalidEncoding"
  | "InvalidPoint"
  | "NonCanonicalScalar"
  | "NotInvertible"
  | "MismatchedKeypair"
  | "WeakKey"
  | "InvalidKey"
  | "Wiped"
  | "BadCertificate"
  | "Expired"
  | "WorkerFailed"
  | "NoWebAssembly";

/** The error of `onionwire/llcrypto`. Its message never holds a secret. */
export class CryptoError extends Error {
  override readonly name = "CryptoError";
  /** Which kind of refusal it is. Branch on this, and not on the message. */
  readonly code: CryptoErrorCode;

  constructor(code: CryptoErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): CryptoError => new CryptoError("InvalidArgument", message);

export const must: Must = /* @__PURE__ */ checker(misuse);

const FORMS: readonly [start: RegExp, name: string][] = [
  [/^0.\x02\x01[\0\x01]0\x05\x06/s, "PKCS#8 in DER"],
  [/^0.0\x05\x06\x03/s, "SPKI in DER"],
  [/^\s*(?:-----BEGIN OPENSSH|ssh-)/, "an OpenSSH or Arti key"],
  [/^\s*-----BEGIN (?:PRIVATE|PUBLIC)/, "PKCS#8 or SPKI in PEM"],
  [/^\s*ED25519-V3:/, "an ADD_ONION key"],
  [/^\s*PT0gZWQy/, "a tor key file in base64"],
  [/^\s*\{\s*"/, "a JWK"],
];

/** Names the form of a key that was given where bare bytes are needed. */
export function hintOnForm(bytes: Uint8Array): string {
  const start = String.fromCharCode(...bytes.subarray(0, 32));
  const name = FORMS.find(([pattern]) => pattern.test(start))?.[1];
  return name ? `; this looks like ${name}, which parseKey of onionwire/hscrypto reads` : "";
}

/** A plain view of bytes, of `length` if that is given. */
export function requireBytes(value: unknown, name: string, length?: number): Uint8Array {
  const bytes = must(value, be.bytes, name);
  if (length !== undefined && bytes.length !== length)
    throw new CryptoError("InvalidLength", `${name} must be ${length} bytes, not ${bytes.length}${hintOnForm(bytes)}`);
  return bytes;
}

/** A copy that the caller cannot change. */
export function copyOf(value: BytesLike, name: string, length?: number): Uint8Array {
  return new Uint8Array(requireBytes(value, name, length));
}

/** Gives `value` back if it is of that class, which may have a private constructor. */
export function requireInstance<T extends object>(value: T, type: { name: string; prototype: T }, name: string): T {
  if (Object.prototype.isPrototypeOf.call(type.prototype, value)) return value;
  throw misuse(`${name} must be of type ${type.name}, not ${kindOf(value)}`);
}

/** The condition of a constant-time selection. It may be secret, so it is tested without a branch on its value. */
export function requireChoice(choice: 0 | 1): 0 | 1 {
  if (typeof choice !== "number" || (choice & 1) !== choice) throw misuse("choice must be 0 or 1");
  return choice;
}
