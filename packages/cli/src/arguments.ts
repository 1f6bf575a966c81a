// Parsers for option values. What they refuse is wrong usage.
import { isOnionHost } from "@onionwire/hscrypto";
import { RsaIdentity } from "@onionwire/llcrypto";
import { InvalidArgumentError } from "commander";

const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

/** Rewrites as ISO 8601 the spellings of CollecTor's file names, of fallback lists, and of tor's HTTP headers. */
function inIsoOrder(text: string): string {
  return text
    .trim()
    .replace(/ ?(?:UTC|GMT)$/i, "")
    .replace(/^(\d{4})-?(\d\d)-?(\d\d)[-T]?(\d\d)-?(\d\d)-?(\d\d)Z?$/, "$1-$2-$3 $4:$5:$6")
    .replace(
      /^[A-Z][a-z]{2}, (\d\d) ([A-Z][a-z]{2}) (\d{4})/,
      (_, day: string, month: string, year: string) =>
        `${year}-${String(MONTHS.indexOf(month) / 3 + 1).padStart(2, "0")}-${day}`,
    );
}

export function parseTime(given: string): Date | "published" {
  if (given === "published") return given;
  if (given === "now") return new Date();
  const text = inIsoOrder(given);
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

export function parseFingerprint(text: string): RsaIdentity {
  try {
    return RsaIdentity.parse(text);
  } catch {
    throw new InvalidArgumentError("Expected a relay's fingerprint: 40 hex digits.");
  }
}

export interface HostAndPort {
  host: string;
  port: number;
}

function parseHostAndPort(text: string): HostAndPort {
  const [, ipv6, host = ipv6, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  if (host && !isOnionHost(host) && Number(port) >= 1 && Number(port) <= 0xffff) return { host, port: Number(port) };
  throw new InvalidArgumentError("Expected a relay's host and ORPort, such as 127.0.0.1:9001 or [::1]:9001.");
}

export function collectHostAndPort(text: string, earlier: HostAndPort[] = []): HostAndPort[] {
  return [...earlier, parseHostAndPort(text)];
}

export function collectPorts(text: string, earlier: number[] = []): number[] {
  const parsePort = integerIn(1, 0xffff);
  return [...earlier, ...text.split(",").map((port) => parsePort(port.trim()))];
}

export function parseUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InvalidArgumentError("Expected a URL that starts with http:// or https://.");
}

/** For an option that may be repeated. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
