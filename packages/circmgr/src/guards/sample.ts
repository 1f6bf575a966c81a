// The sampled, filtered, confirmed and primary guards (guard-spec §4.1 to §4.4).
import { SocketAddress } from "@onionwire/bytes";
import { type RandomSource, RsaIdentity } from "@onionwire/llcrypto";
import type { Consensus, RouterStatus } from "@onionwire/netdoc";
import { randomFraction, weigher, WeightedList } from "../path/weights.js";
import { Guard, type GuardRecord } from "./guard.js";

const DAY = 86_400_000;
/** The defaults of the parameters that are needed before there is a consensus. */
const DEFAULT_PRIMARY_COUNT = 3;

/** Whether the client may connect to any of a relay's addresses. */
export type AddressFilter = (addresses: readonly SocketAddress[]) => boolean;

/** A status entry's ORPorts. */
export const addressesOf = (entry: RouterStatus): SocketAddress[] => [
  new SocketAddress(entry.address, entry.orPort),
  ...entry.orAddresses,
];

/** The relays that may be guards (§4.0). Stable and Fast go by rank, so a small network may have no guard with both. */
export function eligibleIn({ relays }: Consensus): RouterStatus[] {
  const flagged = relays.filter(({ flags }) => flags.has("Guard") && flags.has("Running") && flags.has("Valid"));
  const caches = flagged.filter(({ flags }) => flags.has("V2Dir"));
  const complete = caches.filter(({ flags }) => flags.has("Stable") && flags.has("Fast"));
  return [complete, caches].find((some) => some.length >= DEFAULT_PRIMARY_COUNT) ?? flagged;
}

const rankOf = ({ record }: Guard): number => record.confirmedRank ?? Number.MAX_SAFE_INTEGER;
const byRank = (a: Guard, b: Guard): number => rankOf(a) - rankOf(b);

/** An ordered sample of guards. It only grows, until guards expire. */
export class GuardSample {
  /** In the order in which they were sampled. */
  #guards: Guard[] = [];
  #consensus: Consensus | undefined;
  /** What may still be sampled from. */
  #candidates: readonly RouterStatus[] = [];
  readonly #isAllowed: AddressFilter;
  readonly #random: RandomSource;
  /** A restricted sample is drawn only from relays that pass the filter, since few do (§2). */
  readonly #isRestricted: boolean;

  constructor(isAllowed: AddressFilter, random: RandomSource, isRestricted: boolean) {
    this.#isAllowed = isAllowed;
    this.#random = random;
    this.#isRestricted = isRestricted;
  }

  /** What is stored. */
  get records(): GuardRecord[] {
    return this.#guards.map(({ record }) => record);
  }

  /** The listed guards that pass the filter, best first: the confirmed ones in their order, then the rest in theirs. */
  get filtered(): Guard[] {
    return this.#guards.filter((guard) => this.#isFiltered(guard)).sort(byRank);
  }

  /** The best few of {@link filtered}, whether or not they can be reached. */
  get primary(): Guard[] {
    return this.filtered.slice(0, this.#consensus?.parameter("guard-n-primary-guards") ?? DEFAULT_PRIMARY_COUNT);
  }

  /**
   * Takes in stored guards. They go first, so that processes which share a storage come to use the same ones. Guards
   * that only this process has sampled are kept if it has used them.
   */
  merge(stored: readonly GuardRecord[]): void {
    if (stored.length === 0) return;
    const own = new Map(this.#guards.map((guard) => [guard.record.fingerprint.toHex(), guard]));
    const confirmedHere = this.#guards.filter(({ record }) => record.confirmedAt !== undefined).sort(byRank);
    const shared = stored.map((record) => {
      const guard = own.get(record.fingerprint.toHex()) ?? new Guard(record);
      guard.record.confirmedAt ??= record.confirmedAt;
      guard.record.confirmedRank = record.confirmedRank;
      return guard;
    });
    const unshared = confirmedHere.filter((guard) => !shared.includes(guard));
    for (const { record } of unshared) record.confirmedRank = undefined;
    this.#guards = [...shared, ...unshared];
    for (const { record } of [...confirmedHere, ...this.#guards]) {
      if (record.confirmedAt !== undefined) record.confirmedRank ??= this.#nextRank();
    }
  }

  /** Brings the sample up to date with a consensus (§4.10). One that has expired removes nobody. */
  follow(consensus: Consensus, date: number): void {
    const eligible = eligibleIn(consensus);
    this.#consensus = consensus;
    this.#candidates = this.#isRestricted ? eligible.filter((entry) => this.#isAllowed(addressesOf(entry))) : eligible;
    const listed = new Set(eligible);
    const patience = DAY * consensus.parameter("guard-remove-unlisted-guards-after-days");
    for (const { record } of this.#guards) {
      const entry = consensus.relay(record.fingerprint);
      if (entry && listed.has(entry)) {
        record.addresses = addressesOf(entry);
        record.unlistedSince = undefined;
      } else {
        record.unlistedSince ??= this.#blurred(consensus.validAfter.getTime(), patience / 5);
      }
    }
    const isLive = date <= consensus.validUntil.getTime();
    if (isLive) this.#guards = this.#guards.filter(({ record }) => !hasExpired(record, consensus, date));
    // The storage may be that of another network, whose guards would fill the sample for weeks.
    if (isLive && this.#guards.every(({ record }) => record.unlistedSince !== undefined)) {
      this.#guards = this.#guards
        .filter(({ record }) => record.confirmedAt !== undefined)
        .slice(0, DEFAULT_PRIMARY_COUNT);
    }
    this.fill(date);
  }

  /** Samples until enough guards are usable, or the sample is as large as it may be (§4.2). Says whether it grew. */
  fill(date: number): boolean {
    const consensus = this.#consensus;
    if (!consensus) return false;
    const wanted = consensus.parameter("guard-min-filtered-sample-size");
    const share = consensus.parameter("guard-max-sample-threshold-percent", [20, 1, 100]) / 100;
    const largest = Math.max(
      wanted,
      Math.min(consensus.parameter("guard-max-sample-size"), share * this.#candidates.length),
    );
    const size = (): number => (this.#isRestricted ? this.filtered : this.#guards).length;
    const sizeBefore = this.#guards.length;
    while (size() + 1 <= largest && this.filtered.filter(({ isDown }) => !isDown).length < wanted) {
      const entry = this.#draw(consensus);
      if (!entry) break;
      this.#guards.push(
        new Guard({
          fingerprint: RsaIdentity.parse(entry.fingerprint.toHex()),
          addresses: addressesOf(entry),
          sampledAt: this.#blurred(date, this.#lifetime() / 10),
          unlistedSince: undefined,
          confirmedAt: undefined,
          confirmedRank: undefined,
        }),
      );
    }
    return this.#guards.length > sizeBefore;
  }

  /** Puts a guard at the end of the confirmed list, and says whether it was not on it. */
  confirm({ record }: Guard, date: number): boolean {
    if (record.confirmedAt !== undefined) return false;
    record.confirmedAt = this.#blurred(date, this.#lifetime() / 10);
    record.confirmedRank = this.#nextRank();
    return true;
  }

  #draw(consensus: Consensus): RouterStatus | undefined {
    const sampled = new Set(this.#guards.map(({ record }) => consensus.relay(record.fingerprint)));
    const left = this.#candidates.filter((entry) => !sampled.has(entry));
    return new WeightedList(left, weigher(consensus, "guard")).draw(this.#random);
  }

  #isFiltered({ record }: Guard): boolean {
    return record.unlistedSince === undefined && this.#isAllowed(record.addresses);
  }

  #nextRank(): number {
    return 1 + Math.max(-1, ...this.#guards.map(({ record }) => record.confirmedRank ?? -1));
  }

  #lifetime(): number {
    return DAY * (this.#consensus?.parameter("guard-lifetime-days") ?? 0);
  }

  /** A time moved into the past at random, so that a guard's expiry does not tell when it was chosen (§A.2). */
  #blurred(date: number, interval: number): number {
    return 1000 * Math.floor((date - interval * randomFraction(this.#random)) / 1000);
  }
}

function hasExpired(
  { sampledAt, unlistedSince, confirmedAt }: GuardRecord,
  consensus: Consensus,
  date: number,
): boolean {
  const isOlder = (time: number, days: number): boolean => date - time > days * DAY;
  const unlistedDays = consensus.parameter("guard-remove-unlisted-guards-after-days");
  if (unlistedSince !== undefined && isOlder(unlistedSince, unlistedDays)) return true;
  if (!isOlder(sampledAt, consensus.parameter("guard-lifetime-days"))) return false;
  return confirmedAt === undefined || isOlder(confirmedAt, consensus.parameter("guard-confirmed-min-lifetime-days"));
}
