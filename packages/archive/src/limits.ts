import { be, type Kind } from "@onionwire/bytes";
import { ArchiveError, misuse } from "./error.js";

const DEFAULT_MAX_DEPTH = 8;
const DEFAULT_MAX_WINDOW_BYTES = 64 << 20;

/** Bounds on unpacking. */
export interface ArchiveLimits {
  /** How many layers of compression, tar and envelope may nest. A `.tar.xz` has two. Default 8. */
  maxDepth?: number;
  /**
   * The largest lzma dictionary or zstd window. Default 64 MiB.
   * Whatever this is, zstd stops at 128 MiB, and xz takes dictionaries up to the 64 MiB of `xz -9`.
   */
  maxWindowBytes?: number;
}

/** The limits, checked and with their defaults. */
export type Limits = Required<ArchiveLimits>;

/** The value of the option `name`, which must be a count or `Infinity`. */
export function checkedLimit(name: string, value: number): number {
  if (value === Infinity || (Number.isInteger(value) && value >= 0)) return value;
  throw misuse(`${name} must be a whole number, zero or more`);
}

/** What the options of {@link ArchiveLimits} must be. */
export const UNPACKING_LIMITS: Readonly<Record<keyof ArchiveLimits, Kind>> = {
  maxDepth: be.number,
  maxWindowBytes: be.number,
};

/** The limits that some options ask for. */
export function limitsOf(options: ArchiveLimits): Limits {
  const { maxDepth = DEFAULT_MAX_DEPTH, maxWindowBytes = DEFAULT_MAX_WINDOW_BYTES } = options;
  return {
    maxDepth: checkedLimit("maxDepth", maxDepth),
    maxWindowBytes: checkedLimit("maxWindowBytes", maxWindowBytes),
  };
}

/** Refuses more layers than the caller allows. */
export function checkDepth(depth: number, { maxDepth }: Limits): void {
  if (depth > maxDepth)
    throw new ArchiveError("LimitExceeded", `archives and compression nest deeper than maxDepth (${maxDepth})`);
}

/** Refuses a header that asks for more memory than the caller allows, or than the decoder's `ceiling`. */
export function checkWindow(format: string, bytes: number, { maxWindowBytes }: Limits, ceiling: number): void {
  if (bytes <= Math.min(maxWindowBytes, ceiling)) return;
  const limit = bytes > ceiling ? `the ${ceiling} that can be read` : `maxWindowBytes (${maxWindowBytes})`;
  throw new ArchiveError("LimitExceeded", `the ${format} data asks for a window of ${bytes} bytes, over ${limit}`);
}
