import { checker, kindOf, type Must } from "@onionwire/bytes";

/** Why an onion address, key or key file was refused. */
export type HsErrorCode =
  | "NotOnionAddress"
  | "Version2Address"
  | "UnsupportedVersion"
  | "BadChecksum"
  | "InvalidKey"
  | "TorsionKey"
  | "BadKeyFile"
  | "WrongKeyRole"
  | "InvalidArgument";

/** The error of `onionwire/hscrypto`. Its message never holds a secret. */
export class HsError extends Error {
  override readonly name = "HsError";
  /** Which kind of refusal it is. Branch on this, and not on the message. */
  readonly code: HsErrorCode;

  constructor(code: HsErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): HsError => new HsError("InvalidArgument", message);

export const must: Must = /* @__PURE__ */ checker(misuse);

/** The compiler keeps key roles apart; this does the same for plain JavaScript. */
export function requireRole<T extends object>(key: T, type: { name: string; prototype: T }): T {
  if (Object.prototype.isPrototypeOf.call(type.prototype, key)) return key;
  throw new HsError("WrongKeyRole", `expected ${type.name}, found ${kindOf(key).replace("an instance of ", "")}`);
}
