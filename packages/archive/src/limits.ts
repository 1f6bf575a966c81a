import { be, type Kind } from "@onionwire/bytes";
import { ArchiveError } from "./error.js";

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

export type Limits = Required<ArchiveLimits>;

export function checkedLimit(name: string, value: number): number {
  if (value === Infinity || (Number.isInteger(value) && value >= 0)) return value;
  throw new ArchiveError("InvalidArgument", `${name} must be a whole number, zero or more`);
}

export const UNPACKING_LIMITS: Readonly<Record<keyof ArchiveLimits, Kind>> = {
  maxDepth: be.number,
  maxWindowBytes: be.number,
};

export const limitsOf = ({ maxDepth = 8, maxWindowBytes = 64 << 20 }: ArchiveLimits): Limits => ({
  maxDepth: checkedLimit("maxDepth", maxDepth),
  maxWindowBytes: checkedLimit("maxWindowBytes", maxWindowBytes),
});

/** Refuses a header that asks for more memory than the caller allows, or than the decoder's `ceiling`. */
export function checkWindow(format: string, bytes: number, { maxWindowBytes }: Limits, ceiling: number): void {
  if (bytes <= Math.min(maxWindowBytes, ceiling)) return;
  const limit = bytes > ceiling ? `the ${ceiling} that can be read` : `maxWindowBytes (${maxWindowBytes})`;
  throw new ArchiveError("LimitExceeded", `the ${format} data asks for a window of ${bytes} bytes, over ${limit}`);
}
