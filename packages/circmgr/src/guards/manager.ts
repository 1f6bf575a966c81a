// Chooses the guard for each circuit, and learns from how it went (guard-spec §4.6 to §4.9).
//
// It departs from the specification in one way. A primary guard that is down is retried by a connection of its own, and
// not with a circuit that somebody waits for. That is also done at once when another guard answers, so that an outage
// of our own network, however short, moves us to no new guard.
import type { RelayLocation } from "@onionwire/linkspec";
import type { RandomSource } from "@onionwire/llcrypto";
import type { Consensus } from "@onionwire/netdoc";
import type { Clock } from "@onionwire/proto";
import { randomFraction } from "../path/weights.js";
import type { ClientStorage } from "../storage.js";
import type { Guard, GuardRecord, GuardStatus } from "./guard.js";
import { addressesOf, type AddressFilter, eligibleIn, GuardSample } from "./sample.js";
import { GuardStore } from "./store.js";

/** What a {@link GuardManager} works with. */
export interface GuardSettings {
  readonly clock: Clock;
  readonly random: RandomSource;
  readonly isAllowed: AddressFilter;
  readonly storage: ClientStorage | undefined;
  /** Resolves if a relay can be connected to. */
  readonly probe: (relay: RelayLocation) => Promise<unknown>;
  readonly onError: (error: unknown) => void;
}

/** What one circuit needs of its guard. */
export interface GuardRequest {
  readonly purpose: "circuit" | "directory";
  readonly fits: (guard: GuardRecord) => boolean;
  /** Whether it must be primary, or else confirmed and known to work. */
  readonly isFamiliarOnly?: boolean;
}

/** A filter that leaves a smaller share of the guards gets a sample of its own (§A.1). */
const MEANINGFUL_RESTRICTION = 0.2;
/** While no guard at all answers, our own network is probably down, and further ones are tried no more often than this. */
const OFFLINE_PACE = 10_000;

/** A client's guards. */
export class GuardManager {
  readonly #settings: GuardSettings;
  readonly #samples: Readonly<Record<"default" | "restricted", GuardSample>>;
  readonly #store: GuardStore;
  #sample: GuardSample;
  #consensus: Consensus | undefined;
  readonly #rechecking = new Set<Guard>();
  /** Since it last made a circuit. One that takes connections and fails circuits must not be rechecked for ever. */
  readonly #wasRechecked = new WeakSet<Guard>();
  /** When a guard that is not primary last failed, unless any guard has answered since. */
  #spareFailedAt = -Infinity;

  constructor(settings: GuardSettings) {
    const { isAllowed, random, storage, onError } = settings;
    this.#settings = settings;
    this.#samples = {
      default: new GuardSample(isAllowed, random, false),
      restricted: new GuardSample(isAllowed, random, true),
    };
    this.#sample = this.#samples.default;
    this.#store = new GuardStore(storage, this.#samples, onError);
  }

  /** The guards that may be used, best first. */
  get statuses(): GuardStatus[] {
    const { primary, filtered } = this.#sample;
    return filtered.map((guard) => ({
      fingerprint: guard.record.fingerprint,
      isPrimary: primary.includes(guard),
      isConfirmed: guard.record.confirmedAt !== undefined,
      isReachable: guard.isReachable,
    }));
  }

  /** Takes in the stored guards. */
  async load(): Promise<void> {
    await this.#store.load();
    if (this.#samples.restricted.filtered.length > this.#sample.filtered.length)
      this.#sample = this.#samples.restricted;
  }

  /** Resolves once the guards are stored. */
  flush(): Promise<void> {
    return this.#store.flush();
  }

  /** Brings the guards up to date with a consensus that is in use. */
  follow(consensus: Consensus): void {
    if (consensus === this.#consensus) return;
    const eligible = eligibleIn(consensus);
    const share = eligible.filter((entry) => this.#settings.isAllowed(addressesOf(entry))).length / eligible.length;
    // The margin keeps a share that is near the threshold from changing our guards every hour.
    const threshold = MEANINGFUL_RESTRICTION * (this.#sample === this.#samples.restricted ? 1.25 : 0.95);
    this.#sample = share < threshold ? this.#samples.restricted : this.#samples.default;
    this.#consensus = consensus;
    this.#sample.follow(consensus, this.#date());
    void this.#store.save();
  }

  /** Forgets which guards are down, as after a change of network. */
  retryAll(): void {
    for (const guard of this.#sample.filtered) {
      if (guard.isDown) guard.isReachable = undefined;
      guard.isToBlame = false;
    }
  }

  /** The best guard that fits, or nothing if none does. Tell {@link begin} of the circuit that uses it. */
  pick(request: GuardRequest): Guard | undefined {
    const now = this.#settings.clock.now();
    const fits = ({ record }: Guard): boolean => request.fits(record);
    const { primary } = this.#sample;
    for (const guard of primary) if (guard.isDueForRetry(now, true)) void this.#probe(guard);

    const fitting = primary.filter(fits);
    const usable = fitting.filter(({ isDown }) => !isDown).slice(0, this.#countToUse(request));
    if (usable.length > 0) return usable[Math.floor(usable.length * randomFraction(this.#settings.random))];
    if (request.isFamiliarOnly) return this.#sample.filtered.find((guard) => isFamiliar(guard) && fits(guard));
    if (fitting.length > 0 && now - this.#spareFailedAt < OFFLINE_PACE) return longestLeftAlone(fitting);

    if (this.#sample.fill(this.#date())) void this.#store.save();
    const all = this.#sample.filtered.filter(fits);
    const spares = all.filter(
      (guard) => !primary.includes(guard) && (!guard.isDown || guard.isDueForRetry(now, false)),
    );
    // One circuit at a time explores a guard that is not known to work.
    return spares.find((guard) => guard.isReachable || guard.attempts === 0) ?? spares[0] ?? longestLeftAlone(all);
  }

  /** Notes that a circuit is on its way to a guard. Call the result once: with nothing if the guard was not put to the test. */
  begin(guard: Guard): (outcome?: "reached" | "failed") => void {
    guard.attempts++;
    return (outcome) => {
      guard.attempts--;
      if (outcome === "reached") this.#onReached(guard);
      if (outcome === "failed") this.#onFailed(guard);
    };
  }

  /**
   * Whether a finished circuit may be used, which it may not if a primary guard turns out to be available for it (§4.9).
   * The guard of one for the user's traffic is then confirmed.
   */
  async approve(guard: Guard, request: GuardRequest): Promise<boolean> {
    const { primary } = this.#sample;
    if (!primary.includes(guard)) {
      const better = primary.filter(({ record }) => request.fits(record));
      await Promise.all(better.flatMap(({ probe, isToBlame }) => (probe && !isToBlame ? [probe] : [])));
      if (better.some(({ isDown }) => !isDown)) return false;
    }
    if (request.purpose === "circuit" && this.#sample.confirm(guard, this.#date())) void this.#store.save();
    return true;
  }

  #onReached(guard: Guard): void {
    guard.markWorking();
    this.#wasRechecked.delete(guard);
    this.#spareFailedAt = -Infinity;
    for (const other of this.#sample.primary) if (other.isDown && !other.isToBlame) this.#recheck(other);
  }

  #onFailed(guard: Guard): void {
    const now = this.#settings.clock.now();
    guard.markDown(now);
    if (!this.#sample.primary.includes(guard)) this.#spareFailedAt = now;
  }

  /** Dials a guard now that the network is known to work. An older probe that is still under way proves nothing. */
  #recheck(guard: Guard): void {
    if (this.#rechecking.has(guard)) return;
    this.#rechecking.add(guard);
    const probe = (guard.probe ?? Promise.resolve()).then(async () => {
      if (guard.isDown) await this.#dial(guard);
      guard.isToBlame = guard.isDown || this.#wasRechecked.has(guard);
      this.#wasRechecked.add(guard);
      guard.probe = undefined;
      this.#rechecking.delete(guard);
    });
    guard.probe = probe;
  }

  async #probe(guard: Guard): Promise<void> {
    if (guard.probe) return;
    const probe = this.#dial(guard);
    guard.probe = probe;
    await probe;
    if (guard.probe === probe) guard.probe = undefined;
  }

  async #dial(guard: Guard): Promise<void> {
    try {
      await this.#settings.probe(guard.record);
      guard.isReachable = true;
    } catch {
      guard.markDown(this.#settings.clock.now());
    }
  }

  #countToUse({ purpose }: GuardRequest): number {
    const name = purpose === "directory" ? "guard-n-primary-dir-guards-to-use" : "guard-n-primary-guards-to-use";
    return this.#consensus?.parameter(name) ?? 1;
  }

  #date(): number {
    return this.#settings.clock.date().getTime();
  }
}

const isFamiliar = ({ isReachable, record }: Guard): boolean =>
  isReachable === true && record.confirmedAt !== undefined;

function longestLeftAlone(guards: readonly Guard[]): Guard | undefined {
  return guards.toSorted((a, b) => a.failedAt - b.failedAt)[0];
}
