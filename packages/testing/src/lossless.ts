// Conversions that lose what the bytes said. A round trip misses them, since what is left survives it. They cannot be
// told in general from an encoding that has several spellings, so the three usual ones are looked for by name.
import { equalBytes } from "@onionwire/bytes";
import { INVALID_DATE, shorten, snapshot } from "./snapshot.js";
import type { Success, Trial } from "./trial.js";

/** How far into an input rounding is looked for. */
const MAX_PROBED_BYTES = 64;

const REPLACEMENT_CHARACTER = "\ufffd";
/** How it is spelled in UTF-8 and in both orders of UTF-16. An input that holds none of them did not ask for it. */
const SPELLINGS = [Uint8Array.of(0xef, 0xbf, 0xbd), Uint8Array.of(0xff, 0xfd), Uint8Array.of(0xfd, 0xff)];

const contains = (bytes: Uint8Array, part: Uint8Array): boolean =>
  bytes.some((byte, at) => byte === part[0] && equalBytes(bytes.subarray(at, at + part.length), part));

const isUnsafe = (member: unknown): boolean => Number.isInteger(member) && !Number.isSafeInteger(member);
const withoutUnsafe = (value: unknown): string => snapshot(value, (member) => (isUnsafe(member) ? 0 : member));

/**
 * The index of a byte whose high bits count towards an integer above 2^53, and whose lowest bit does not. In a float
 * every bit counts, and in padding none does.
 */
function roundedByte<T>(trial: Trial<T>, { value, consumed }: Success<T>, whole: string): number | undefined {
  const rest = withoutUnsafe(value);
  function flipped(at: number, bit: number): { value: T } | undefined {
    const outcome = trial.read(trial.input.with(at, trial.input[at]! ^ bit));
    return outcome.error ? undefined : outcome;
  }
  for (let at = 0; at < Math.min(consumed, MAX_PROBED_BYTES); at++) {
    const low = flipped(at, 0x01);
    if (!low || snapshot(low.value) !== whole) continue;
    const high = flipped(at, 0x40);
    if (high && snapshot(high.value) !== whole && withoutUnsafe(high.value) === rest) return at;
  }
  return undefined;
}

/** Looking for rounding takes many readings, so it is done only while `mayProbe` says so. */
export function checkLossless<T>(trial: Trial<T>, outcome: Success<T>, mayProbe: () => boolean): void {
  let hasUnsafe = false;
  const whole = snapshot(outcome.value, (member) => {
    hasUnsafe ||= isUnsafe(member);
    return member;
  });
  if (whole.includes(INVALID_DATE))
    trial.fail("lossless", `it gave ${shorten(whole)}: refuse a time that no Date can hold`);
  if (whole.includes(REPLACEMENT_CHARACTER) && !SPELLINGS.some((spelling) => contains(trial.input, spelling)))
    trial.fail(
      "lossless",
      `it gave ${shorten(whole)}, with U+FFFD for bytes that are not text: use utf8, or a TextDecoder with fatal set`,
    );
  const at = hasUnsafe && mayProbe() ? roundedByte(trial, outcome, whole) : undefined;
  if (at !== undefined)
    trial.fail(
      "lossless",
      `it gave ${shorten(whole)}, whatever the lowest bit of byte ${at}: above 2^53, use a bigint or refuse the value`,
    );
}
