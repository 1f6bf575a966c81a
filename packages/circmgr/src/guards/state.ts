// The stored form of the guards. docs/client.md describes it; a change needs a new version, and must still read this one.
import { SocketAddress, utf8Bytes } from "@onionwire/bytes";
import { RsaIdentity } from "@onionwire/llcrypto";
import { CircmgrError } from "../error.js";
import type { GuardRecord } from "./guard.js";

/** The name in the client's storage. */
export const GUARDS_NAME = "onionwire-guards.json";
const VERSION = 1;
/** A sample has at most 60 guards, unless a consensus says otherwise. */
const MAX_STATE_BYTES = 1 << 20;

/** The usual sample, and the one for a filter that few relays pass. */
export interface GuardState {
  readonly default: readonly GuardRecord[];
  readonly restricted: readonly GuardRecord[];
}

const timeText = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : new Date(time).toISOString();

function recordJson(record: GuardRecord): object {
  return {
    fingerprint: record.fingerprint.toHex(),
    addresses: record.addresses.map(String),
    sampledAt: timeText(record.sampledAt),
    unlistedSince: timeText(record.unlistedSince),
    confirmedAt: timeText(record.confirmedAt),
    confirmedRank: record.confirmedRank,
  };
}

/** The state as JSON. */
export function encodeGuardState(state: GuardState): Uint8Array {
  const json = {
    version: VERSION,
    default: state.default.map(recordJson),
    restricted: state.restricted.map(recordJson),
  };
  return utf8Bytes(`${JSON.stringify(json, undefined, 1)}\n`);
}

function timeOf(text: unknown): number {
  const time = typeof text === "string" ? Date.parse(text) : NaN;
  if (Number.isNaN(time)) throw new Error("expected a time");
  return time;
}

function textOf(value: unknown): string {
  if (typeof value !== "string") throw new Error("expected a string");
  return value;
}

function membersOf(value: unknown): Partial<Record<string, unknown>> {
  if (typeof value !== "object" || value === null) throw new Error("expected an object");
  return value;
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Error("expected a list");
  return value;
}

function recordOf(json: unknown): GuardRecord {
  const { fingerprint, addresses, sampledAt, unlistedSince, confirmedAt, confirmedRank } = membersOf(json);
  const isConfirmed = confirmedAt !== undefined;
  if (isConfirmed && !Number.isSafeInteger(confirmedRank)) throw new Error("expected a confirmed guard's rank");
  return {
    fingerprint: RsaIdentity.parse(textOf(fingerprint)),
    addresses: listOf(addresses).map((address) => SocketAddress.parse(textOf(address))),
    sampledAt: timeOf(sampledAt),
    unlistedSince: unlistedSince === undefined ? undefined : timeOf(unlistedSince),
    confirmedAt: isConfirmed ? timeOf(confirmedAt) : undefined,
    confirmedRank: isConfirmed ? Number(confirmedRank) : undefined,
  };
}

function sampleOf(json: unknown): GuardRecord[] {
  const records = listOf(json).map(recordOf);
  const distinct = new Set(records.map(({ fingerprint }) => fingerprint.toHex()));
  if (distinct.size < records.length) throw new Error("a guard is listed twice");
  return records;
}

/**
 * Reads stored guards. It gives `"newer"` for those of a later release, which must be left as they are.
 * @throws {CircmgrError} If they are damaged.
 */
export function decodeGuardState(bytes: Uint8Array): GuardState | "newer" {
  try {
    if (bytes.length > MAX_STATE_BYTES) throw new Error(`it is larger than ${MAX_STATE_BYTES} bytes`);
    const json = membersOf(JSON.parse(new TextDecoder().decode(bytes)));
    if (typeof json.version === "number" && json.version > VERSION) return "newer";
    if (json.version !== VERSION) throw new Error("it has no version");
    return { default: sampleOf(json.default), restricted: sampleOf(json.restricted) };
  } catch (error) {
    throw new CircmgrError("StorageFailed", `${GUARDS_NAME} is damaged, so new guards are chosen`, [error]);
  }
}
