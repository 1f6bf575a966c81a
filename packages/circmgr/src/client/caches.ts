// Which relay is asked for the directory: a guard if there is one, and else one that the caller or an old consensus names.
import { be, type Kind, SocketAddress } from "@onionwire/bytes";
import { aLocation, type RelayLocation } from "@onionwire/linkspec";
import { type Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { type Consensus, FallbackList } from "@onionwire/netdoc";
import { messageOf } from "@onionwire/proto";
import { CircmgrError, misuse } from "../error.js";
import type { GuardRecord } from "../guards/guard.js";
import type { GuardRequest } from "../guards/manager.js";
import { addressesOf } from "../guards/sample.js";
import { shuffled } from "../path/weights.js";
import type { CircuitSettings, Entry } from "./circuits.js";

/** Where to get the first directory: a relay as `IP:ORPORT` or with its identities, several in order, or a fallback list. */
export type DirectorySources = string | RelayLocation | Iterable<string | RelayLocation> | FallbackList;

const aSource = be.textOr(aLocation);
const isList = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value;

export const someSources: Kind = (value, name, complain) => {
  if (value instanceof FallbackList) return value;
  return isList(value) ? be.arrayOf(aSource)([...value], name, complain) : aSource(value, name, complain);
};

function locationOf(source: string | RelayLocation): RelayLocation {
  try {
    return typeof source === "string" ? { addresses: [SocketAddress.parse(source)] } : source;
  } catch (error) {
    throw misuse(`from: ${messageOf(error)}`);
  }
}

const nameOf = ({ fingerprint, addresses }: RelayLocation): string => fingerprint?.toHex() ?? addresses.join();

/** A cache that served badly is left alone for this long, unless all are. */
const BAD_MILLISECONDS = 600_000;
/** Taken from a stored consensus that has expired. Guards are the relays most likely to be there still. */
const MAX_FROM_OLD_CONSENSUS = 100;
/** After this many connections have failed in a row, every other attempt goes to a relay that the caller named. */
const FAILURES_BEFORE_SOURCES = 3;
/** While we have a directory, only so many are tried. An outage of our own would otherwise have us dial them all. */
const MAX_SOURCES_BESIDE_GUARDS = 3;

/** Chooses directory caches, and remembers which ones failed. */
export class Caches {
  readonly #settings: CircuitSettings;
  readonly #named: readonly RelayLocation[];
  readonly #pinned: RsaIdentity | Ed25519Identity | undefined;
  #fromOldConsensus: readonly RelayLocation[] = [];
  /** When each last served badly, by name. */
  readonly #bad = new Map<string, number>();
  /** When each source was last dialled without success. Guards keep their own account of that. */
  readonly #unreached = new WeakMap<RelayLocation, number>();
  #failuresInARow = 0;

  /** With a `pinned` first hop, nobody else is dialled but the named relays. */
  constructor(
    from: DirectorySources | undefined,
    pinned: RsaIdentity | Ed25519Identity | undefined,
    settings: CircuitSettings,
  ) {
    this.#settings = settings;
    this.#pinned = pinned;
    const given = this.#listOf(from ?? []).map(locationOf);
    this.#named = given.filter((relay) => this.#canReach(relay));
    if (given.length > 0 && this.#named.length === 0)
      throw new CircmgrError("InvalidArgument", "no relay in from has one of reachablePorts", [], "NoReachableSource");
  }

  /** Takes further caches from a stored consensus, for use until there is a directory. */
  learnFrom({ relays }: Consensus): void {
    if (this.#settings.consensus()) return;
    const pinned = this.#pinned;
    const caches = relays
      .filter(({ flags, fingerprint }) =>
        pinned ? pinned instanceof RsaIdentity && fingerprint.equals(pinned) : flags.has("V2Dir") && flags.has("Guard"),
      )
      .map((entry) => ({ fingerprint: entry.fingerprint, addresses: addressesOf(entry) }));
    this.#fromOldConsensus = shuffled(
      caches.filter((relay) => this.#canReach(relay)),
      this.#settings.random,
    ).slice(0, MAX_FROM_OLD_CONSENSUS);
  }

  /** The next cache to ask, other than those at which attempts are stuck. */
  choose(stalled: readonly RelayLocation[]): Entry {
    const now = this.#settings.clock.now();
    for (const [name, time] of this.#bad) if (time < now - BAD_MILLISECONDS) this.#bad.delete(name);
    const excluded = new Set(stalled.map(nameOf));
    const isFree = (relay: RelayLocation): boolean => !excluded.has(nameOf(relay));
    const isGood = (relay: RelayLocation): boolean => isFree(relay) && !this.#bad.has(nameOf(relay));
    const source = this.#bestSource(isFree);
    // Until there is a consensus, stored guards may all be gone, so only the primary ones go before the sources.
    const isFamiliarOnly = stalled.length > 0 || (source !== undefined && !this.#settings.consensus());
    const isTurnOfSources = this.#failuresInARow >= FAILURES_BEFORE_SOURCES && this.#failuresInARow % 2 === 1;
    if (source && isTurnOfSources) return { relay: source };
    const entry = this.#guard({ purpose: "directory", fits: isGood, isFamiliarOnly });
    if (entry) return entry;
    if (source && (stalled.length === 0 || !this.#settings.consensus())) return { relay: source };
    return this.#guard({ purpose: "directory", fits: isFree, isFamiliarOnly }) ?? nowhereToAsk();
  }

  /** Notes whether a cache could be connected to. */
  noteConnection({ relay }: Entry, hasWorked: boolean): void {
    this.#failuresInARow = hasWorked ? 0 : this.#failuresInARow + 1;
    if (hasWorked) this.#unreached.delete(relay);
    else this.#unreached.set(relay, this.#settings.clock.now());
  }

  /** Notes that a cache was busy, stalled, or gave a bad answer. */
  noteBad({ relay }: Entry): void {
    this.#bad.set(nameOf(relay), this.#settings.clock.now());
  }

  #guard(wanted: GuardRequest): Entry | undefined {
    const consensus = this.#settings.consensus();
    const isCache = ({ fingerprint }: GuardRecord): boolean =>
      consensus?.relay(fingerprint)?.flags.has("V2Dir") ?? true;
    const request = { ...wanted, fits: (record: GuardRecord) => isCache(record) && wanted.fits(record) };
    const guard = this.#pinned ? undefined : this.#settings.guards.pick(request);
    return guard && { relay: guard.record, choice: { guard, request } };
  }

  /** The first that has not failed, or else the one that failed longest ago. */
  #bestSource(isFree: (relay: RelayLocation) => boolean): RelayLocation | undefined {
    const failedAt = (relay: RelayLocation): number =>
      Math.max(this.#bad.get(nameOf(relay)) ?? -1, this.#unreached.get(relay) ?? -1);
    const all = [...this.#named, ...this.#pinnedHop(), ...this.#fromOldConsensus];
    const sources = !this.#pinned && this.#hasDirectory() ? all.slice(0, MAX_SOURCES_BESIDE_GUARDS) : all;
    return sources.filter(isFree).sort((a, b) => failedAt(a) - failedAt(b))[0];
  }

  #hasDirectory(): boolean {
    try {
      return this.#settings.directory() !== undefined;
    } catch {
      return false;
    }
  }

  #pinnedHop(): RelayLocation[] {
    try {
      return [this.#settings.firstHop() ?? []].flat();
    } catch {
      // There is no directory to find it in, so only the named relays are left.
      return [];
    }
  }

  #canReach({ addresses }: RelayLocation): boolean {
    return addresses.length === 0 || addresses.some((address) => this.#settings.channels.canReach(address));
  }

  /** A fallback list is shuffled, so that its first relay is not everybody's. */
  #listOf(from: DirectorySources): (string | RelayLocation)[] {
    if (from instanceof FallbackList) return shuffled(from.relays, this.#settings.random);
    return isList(from) ? [...from] : [from];
  }
}

function nowhereToAsk(): never {
  throw new CircmgrError(
    "InvalidArgument",
    "from must name a relay, as IP:ORPORT, since no directory is stored",
    [],
    "NoSource",
  );
}
