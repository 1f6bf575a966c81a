// The fields of relays' documents, in every spelling that tor's parsers take. Each other spelling costs a warning.
import { utf8Bytes } from "@onionwire/bytes";
import { Protocols } from "@onionwire/linkspec";
import { Ed25519Identity, RsaIdentity, X25519PublicKey } from "@onionwire/llcrypto";
import { looseBase64, looseInteger } from "../schema/loose.js";
import { orAsTorReads } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import { ed25519Identity, paddedX25519Key, spacedFingerprint } from "./keys.js";
import { splitWords } from "./lists.js";
import { anyInteger, bit, integer, port } from "./numbers.js";
import { portPolicy, PortPolicy } from "./port-policy.js";
import { time } from "./time.js";
import { MAX_PROTOCOL_PARTS, protocols } from "./version.js";

const MAX_COUNT = Number.MAX_SAFE_INTEGER;

// A number may have a sign.
export const loosePort = orAsTorReads(port, (item) => looseInteger(item.next("a port"), 0, 0xffff));
export const looseCount = orAsTorReads(integer, (item) => looseInteger(item.next("an integer"), 0, MAX_COUNT));
export const looseUptime = orAsTorReads(anyInteger, (item) => looseInteger(item.next("an integer"), 0, MAX_COUNT));

/** tor does not look at it. */
export const unusedPort = orAsTorReads(port, (item) => looseInteger(item.next("a port"), 0, 0xffff) ?? 0);

/** Any positive number is true, and any other text false. */
export const looseBit = orAsTorReads(bit, (item) => (looseInteger(item.next("0 or 1"), 0, 2 ** 63) ?? 0) > 0);

/** Parts may lack their leading zeros, and a day past the end of its month runs into the next. */
export const looseTime = orAsTorReads(time, (item) => {
  const parts = /^(\d+)-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)$/.exec(item.rest())?.slice(1).map(Number);
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = parts ?? [];
  const isDate = year >= 1970 && year <= 9998 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  const isClock = hour < 24 && minute < 60 && second <= 60;
  return isDate && isClock ? new Date(Date.UTC(year, month - 1, day, hour, minute, second)) : undefined;
});

/** Spaces may stand anywhere. */
export const looseFingerprint = orAsTorReads(spacedFingerprint, (item) => {
  const hex = item.rest().replaceAll(" ", "");
  return /^[\da-f]{40}$/i.test(hex) ? RsaIdentity.parse(hex) : undefined;
});

/** The spare bits of the last digit may be set. */
function looseKey<T>(strict: ValueType<T>, type: { fromBytes(bytes: Uint8Array): T }): ValueType<T> {
  return orAsTorReads(strict, (item) => {
    const bytes = looseBase64(utf8Bytes(item.next("a key")));
    return bytes?.length === 32 ? type.fromBytes(bytes) : undefined;
  });
}

export const looseNtorKey = looseKey(paddedX25519Key, X25519PublicKey);
export const looseIdentity = looseKey(ed25519Identity, Ed25519Identity);

/** Entries that do not start with a digit are skipped. */
export const loosePortPolicy = orAsTorReads(portPolicy, (item) => {
  const [, verb, list = ""] = /^(accept|reject) (.*)$/s.exec(item.rest()) ?? [];
  const entries = list
    .split(",")
    .map((entry) => entry.replace(/(^|-)\s*\+?0*(?=\d)/g, "$1"))
    .filter((entry) => /^\d/.test(entry));
  return attempt(() => PortPolicy.parse(`${verb} ${entries.join(",")}`));
});

/** A name may be listed twice, which adds to its versions, and a version may have leading zeros. */
export const looseProtocols = orAsTorReads(protocols, (item) => {
  const text = item.rest();
  if (text.length > 8 * MAX_PROTOCOL_PARTS) return undefined;
  const versions = new Map<string, string[]>();
  for (const entry of splitWords(text)) {
    const [, name, ranges] = /^([^=]+)=(.*)$/.exec(entry) ?? [];
    if (name === undefined || ranges === undefined) return undefined;
    versions.set(name, [...(versions.get(name) ?? []), ranges.replace(/\b0+(?=\d)/g, "")].filter(Boolean));
  }
  item.spend(text.length);
  const merged = Array.from(versions, ([name, ranges]) => `${name}=${ranges.join()}`);
  return attempt(() => Protocols.parse(merged.join(" ")));
});

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined; // The strict type's error is the one reported.
  }
}
