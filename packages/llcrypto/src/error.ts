import { isBytes, kindOf } from "@onionwire/bytes";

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
  | "WorkerFailed";

/** The error of `onionwire/llcrypto`. Its message never holds a secret. */
export class CryptoError extends Error {
  override readonly name = "CryptoError";
  readonly code: CryptoErrorCode;

  constructor(code: CryptoErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function requireBytes(value: Uint8Array, name: string, length?: number): Uint8Array {
  if (!isBytes(value)) throw new CryptoError("InvalidArgument", `${name} must be a Uint8Array, not ${kindOf(value)}`);
  if (length !== undefined && value.length !== length)
    throw new CryptoError("InvalidLength", `${name} must be ${length} bytes, not ${value.length}`);
  return value;
}

/** A private copy. A Buffer's own `slice` would share its memory. */
export function copyOf(value: Uint8Array, name: string, length?: number): Uint8Array {
  return new Uint8Array(requireBytes(value, name, length));
}

export function requireInstance<T extends object>(value: T, type: { name: string; prototype: T }, name: string): T {
  if (Object.prototype.isPrototypeOf.call(type.prototype, value)) return value;
  throw new CryptoError("InvalidArgument", `${name} must be of type ${type.name}, not ${kindOf(value)}`);
}
