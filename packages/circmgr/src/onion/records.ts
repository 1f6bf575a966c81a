// What a client remembers about onion services. Each isolation token has records of its own: otherwise a service could
// link two of them, by handing out a different descriptor each time and watching which introduction points are used.
import { toHex } from "@onionwire/bytes";
import type { RandomSource } from "@onionwire/llcrypto";
import type { IntroPoint, OpenedOnionDescriptor } from "@onionwire/netdoc";
import type { Clock } from "@onionwire/proto";
import type { Relay } from "../directory/relay.js";
import type { Isolation } from "../manager/usage.js";
import { shuffled } from "../path/weights.js";

const MAX_RECORDS = 256;
/** For how long an introduction point's failure counts, as in tor. */
const FAILURE_MILLISECONDS = 120_000;

/**
 * How an introduction failed.
 *
 * - `unreachable`: the point gave no answer, which may be the fault of any relay on the way.
 * - `ignored`: the point passed it on, but the service did not come to the rendezvous.
 * - `refused`: the point does not know the service, or would not pass it on.
 */
export type Setback = "unreachable" | "ignored" | "refused";

/** Points are tried from the lowest rank up. One that has not failed has rank 0. */
const RANKS: Readonly<Record<Setback, number>> = { unreachable: 1, ignored: 2, refused: 3 };

/** Names an introduction point across descriptors. A new key at the same relay is a new point. */
export function nameOf(point: IntroPoint): string {
  return toHex(point.authKey.bytes);
}

/** A service's newest descriptor for one time period, and how its introduction points have done. */
export class ServiceRecord {
  #opened: OpenedOnionDescriptor;
  #fetchedAt: number;
  /** The fingerprints of the directories that gave a descriptor, the latest last. */
  #sources: string[];
  readonly #setbacks = new Map<string, { setback: Setback; at: number }>();
  readonly #clock: Clock;

  constructor(clock: Clock, opened: OpenedOnionDescriptor, source: Relay) {
    this.#clock = clock;
    this.#opened = opened;
    this.#fetchedAt = clock.date().getTime();
    this.#sources = [source.fingerprint.toString()];
  }

  /** The descriptor. */
  get opened(): OpenedOnionDescriptor {
    return this.#opened;
  }

  /** Milliseconds since a directory last gave this descriptor. */
  get age(): number {
    return this.#clock.date().getTime() - this.#fetchedAt;
  }

  /** Whether the descriptor is within its lifetime, and its certificate's. */
  get isTimely(): boolean {
    const { lifetimeMinutes, signingKeyCertificate } = this.#opened.descriptor;
    return this.age < 60_000 * lifetimeMinutes && this.#clock.date() < signingKeyCertificate.expires;
  }

  /** Takes a descriptor that has just been fetched, unless it is older than a timely one. Says whether it did. */
  update(opened: OpenedOnionDescriptor, source: Relay): boolean {
    const fingerprint = source.fingerprint.toString();
    this.#sources = [...this.#sources.filter((other) => other !== fingerprint), fingerprint];
    if (this.isTimely && opened.descriptor.revisionCounter < this.#opened.descriptor.revisionCounter) return false;
    this.#opened = opened;
    this.#fetchedAt = this.#clock.date().getTime();
    const listed = new Set(opened.service.introPoints.map(nameOf));
    for (const name of this.#setbacks.keys()) if (!listed.has(name)) this.#setbacks.delete(name);
    return true;
  }

  /** The directories, with those last that are likeliest to repeat what is known. */
  leastAskedFirst(directories: readonly Relay[]): Relay[] {
    const rank = (relay: Relay): number => this.#sources.indexOf(relay.fingerprint.toString());
    return [...directories].sort((a, b) => rank(a) - rank(b));
  }

  /** The introduction points in random order, but with those last that have failed lately. */
  points(random: RandomSource): IntroPoint[] {
    const rank = (point: IntroPoint): number => {
      const setback = this.setbackOf(point);
      return setback ? RANKS[setback] : 0;
    };
    return shuffled(this.#opened.service.introPoints, random).sort((a, b) => rank(a) - rank(b));
  }

  /** How a point failed, if it did so lately. */
  setbackOf(point: IntroPoint): Setback | undefined {
    const noted = this.#setbacks.get(nameOf(point));
    return noted && this.#clock.now() - noted.at < FAILURE_MILLISECONDS ? noted.setback : undefined;
  }

  /** Notes how a point has failed or, without a setback, that it works. */
  note(point: IntroPoint, setback: Setback | undefined): void {
    if (setback) this.#setbacks.set(nameOf(point), { setback, at: this.#clock.now() });
    else this.#setbacks.delete(nameOf(point));
  }
}

/** An isolation group, in a form that keeps no object of the caller's alive. */
export type Group = string | number | symbol | undefined;

/** The latest records, by isolation group and blinded key. */
export class ServiceRecords {
  /** Oldest first. */
  readonly #entries: { group: Group; blindedKey: string; record: ServiceRecord }[] = [];
  readonly #standIns = new WeakMap<object, symbol>();

  /** The group of the requests with this token. */
  groupOf(token: Isolation | undefined): Group {
    if (typeof token !== "object" && typeof token !== "function") return token;
    const standIn = this.#standIns.get(token) ?? Symbol("an isolation token");
    this.#standIns.set(token, standIn);
    return standIn;
  }

  /** A group's record of a service, timely or not. */
  find(group: Group, blindedKey: string): ServiceRecord | undefined {
    return this.#entries.find((entry) => entry.group === group && entry.blindedKey === blindedKey)?.record;
  }

  /** Adds a group's first record of a service, in place of the oldest of all if there is no room. */
  add(group: Group, blindedKey: string, record: ServiceRecord): void {
    this.#entries.push({ group, blindedKey, record });
    if (this.#entries.length > MAX_RECORDS) this.#entries.shift();
  }
}
