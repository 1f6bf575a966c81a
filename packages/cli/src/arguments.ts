// Parsers for option values. What they refuse is wrong usage.
import { isOnionHost } from "@onionwire/hscrypto";
import { RsaIdentity } from "@onionwire/llcrypto";
import { InvalidArgumentError } from "commander";

const MAX_PORT = 0xffff;
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
/** 2026-03-22-05-00-00, 20260322050000 or 20260322T050000Z. */
const DIGITS_TIME = /^(\d{4})-?(\d\d)-?(\d\d)[-T]?(\d\d)-?(\d\d)-?(\d\d)Z?$/;
/** Sun, 22 Mar 2026 */
const HTTP_DATE = /^[A-Z][a-z]{2}, (\d\d) ([A-Z][a-z]{2}) (\d{4})/;
/** A date, and perhaps a time of day and its zone. */
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/;
const UNIX_SECONDS = /^\d{9,11}$/;

const numberOfMonth = (name: string): string => String(MONTHS.indexOf(name) / 3 + 1).padStart(2, "0");

/** Rewrites as ISO 8601 the spellings of CollecTor's file names, of fallback lists, and of tor's HTTP headers. */
function inIsoOrder(text: string): string {
  return text
    .trim()
    .replace(/ ?(?:UTC|GMT)$/i, "")
    .replace(DIGITS_TIME, "$1-$2-$3 $4:$5:$6")
    .replace(HTTP_DATE, (_, day: string, month: string, year: string) => `${year}-${numberOfMonth(month)}-${day}`);
}

/** The moment that ISO 8601 text or a count of seconds stands for, if there is one. */
function timeIn(text: string): Date | undefined {
  if (UNIX_SECONDS.test(text)) return new Date(1000 * Number(text));
  const [, date, clock = "00:00", zone = "Z"] = ISO_TIME.exec(text) ?? [];
  if (date === undefined) return undefined;
  const time = new Date(`${date}T${clock}${zone}`);
  if (Number.isNaN(time.getTime())) return undefined;
  // Date would read 30 February as a day in March.
  return new Date(date).toISOString().startsWith(date) ? time : undefined;
}

/** For `--at`. A time without a zone is in UTC. */
export function parseTime(given: string): Date | "published" {
  if (given === "published") return given;
  if (given === "now") return new Date();
  const time = timeIn(inIsoOrder(given));
  if (time) return time;
  throw new InvalidArgumentError(
    'Expected "published", or a time such as 2026-03-22T05:00:00Z (UTC unless it has an offset).',
  );
}

/** For `--authority`, which may be repeated, and may list several with commas. */
export function collectFingerprint(text: string, earlier: RsaIdentity[] = []): RsaIdentity[] {
  try {
    return [...earlier, ...text.split(",").map((hex) => RsaIdentity.parse(hex))];
  } catch {
    throw new InvalidArgumentError("Expected an authority's identity fingerprint: 40 hex digits.");
  }
}

/** The parser of a whole number from `min` to `max`, both included. */
export function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

/** For an option that names one port. */
export const parsePort = integerIn(1, MAX_PORT);

/** For an option that names one relay. */
export function parseFingerprint(text: string): RsaIdentity {
  try {
    return RsaIdentity.parse(text);
  } catch {
    throw new InvalidArgumentError("Expected a relay's fingerprint: 40 hex digits.");
  }
}

/** Where a relay listens. An IPv6 `host` has no brackets. */
export interface HostAndPort {
  host: string;
  port: number;
}

function parseHostAndPort(text: string): HostAndPort {
  const [, ipv6, host = ipv6, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  if (host && !isOnionHost(host) && Number(port) >= 1 && Number(port) <= MAX_PORT) return { host, port: Number(port) };
  throw new InvalidArgumentError("Expected a relay's host and ORPort, such as 127.0.0.1:9001 or [::1]:9001.");
}

/** For `--from`, which may be repeated. */
export function collectHostAndPort(text: string, earlier: HostAndPort[] = []): HostAndPort[] {
  return [...earlier, parseHostAndPort(text)];
}

/** For an option that may be repeated, and may list several ports with commas. */
export function collectPorts(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...text.split(",").map((port) => parsePort(port.trim()))];
}

/** For an http or https URL. */
export function parseUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text);
  throw new InvalidArgumentError("Expected a URL that starts with http:// or https://.");
}

/** For an option that may be repeated. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
