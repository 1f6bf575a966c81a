// When a certificate expires. Both of Tor's formats give that in hours since 1970.
import { isoTime, type Readable } from "@onionwire/bytes";
import { CryptoError } from "./error.js";

/** The last moment that a Date can hold, in milliseconds. A certificate can name a later one. */
const MAX_TIME_MS = 8.64e15;

export const HOUR_MS = 3_600_000;

/** Reads an EXPIRATION_DATE. */
export const expiry: Readable<Date> = { takeFrom: (r) => new Date(Math.min(r.takeU32() * HOUR_MS, MAX_TIME_MS)) };

/** The EXPIRATION_DATE for a time, which is rounded up to the hour. */
export const hoursOf = (expires: Date): number => Math.ceil(expires.getTime() / HOUR_MS);

/** Throws `Expired` if `at` is later than `expires`. */
export function requireUnexpired(expires: Date, at: Date): void {
  if (at > expires)
    throw new CryptoError("Expired", `the certificate expired at ${isoTime(expires)}, before ${isoTime(at)}`);
}
