// Parsers for option values. What they refuse is wrong usage.
import { RsaIdentity } from "@onionwire/llcrypto";
import { InvalidArgumentError } from "commander";

export function parseTime(text: string): Date | "published" {
  if (text === "published") return text;
  if (text === "now") return new Date();
  const [, date, clock = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ?? [];
  const time = /^\d{9,11}$/.test(text) ? new Date(1000 * Number(text)) : new Date(`${date}T${clock}${zone}`);
  // Date would read 30 February as a day in March.
  if (Number.isNaN(time.getTime()) || (date && !new Date(date).toISOString().startsWith(date))) {
    throw new InvalidArgumentError(
      'Expected "published", or a time such as 2026-03-22T05:00:00Z (UTC unless it has an offset).',
    );
  }
  return time;
}

export function collectFingerprint(text: string, earlier: RsaIdentity[] = []): RsaIdentity[] {
  try {
    return [...earlier, ...text.split(",").map((hex) => RsaIdentity.parse(hex))];
  } catch {
    throw new InvalidArgumentError("Expected an authority's identity fingerprint: 40 hex digits.");
  }
}

export function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}
