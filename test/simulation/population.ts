// Which relays there are, and which of them are dead or busy, as time passes.
import { Dice } from "./dice.js";
import { MockRelay, newOperator } from "./relay.js";
import { HOUR } from "./time.js";

const DEAD_SHARE = 0.1;
const BUSY_SHARE = 0.2;
const MEAN_DEATH = 4 * HOUR;
const MEAN_BUSY_SPELL = HOUR;
/** The chances that a relay has, each hour. One that leaves never comes back, and a new one takes its place. */
const HOURLY = { guardLeaves: 0.0005, otherLeaves: 0.003, newDescriptor: 0.006, newWeight: 0.15 };
/** For how long caches still have a microdescriptor that is no longer listed. */
const OUTDATED_HOURS = 4;
/** Below this, RSA keys are the authorities'. */
const FIRST_KEY = 18;

export class Population {
  /** Those in the newest consensus, in its order. Being dead does not take a relay out of it. */
  listed: MockRelay[] = [];
  /** Told when a relay dies or leaves. */
  onDeath = (_relay: MockRelay): void => {};
  readonly #byAddress = new Map<string, MockRelay>();
  readonly #descriptors = new Map<string, string>();
  /** For each of the last hours, the digests that dropped out of the consensus. */
  readonly #outdated: string[][] = [];
  readonly #dice: Dice;
  #nextKey = FIRST_KEY;

  constructor(
    seed: string,
    private readonly size: number,
  ) {
    this.#dice = new Dice(seed, "population");
    this.#fill();
  }

  at(address: string): MockRelay | undefined {
    return this.#byAddress.get(address);
  }

  descriptor(digest: string): string | undefined {
    return this.#descriptors.get(digest);
  }

  /** What changes from one consensus to the next. */
  passHour(): void {
    const dice = this.#dice;
    const outdated: string[] = [];
    const gone = this.listed.filter(({ flags }) =>
      dice.chance(flags.includes("Guard") ? HOURLY.guardLeaves : HOURLY.otherLeaves),
    );
    for (const relay of gone) {
      outdated.push(relay.descriptor.digest);
      this.listed.splice(this.listed.indexOf(relay), 1);
      relay.operator.relays.splice(relay.operator.relays.indexOf(relay), 1);
      this.#byAddress.delete(relay.address);
      this.#kill(relay);
    }
    for (const relay of this.#some(HOURLY.newDescriptor)) {
      outdated.push(relay.descriptor.digest);
      this.#publish(relay);
    }
    for (const relay of this.#some(HOURLY.newWeight)) relay.measure(dice.logNormal(relay.bandwidth, 0.1));
    this.#fill();
    this.#outdated.unshift(outdated);
    for (const digest of this.#outdated.splice(OUTDATED_HOURS).flat()) this.#descriptors.delete(digest);
  }

  /** Lets relays die and recover, and caches become busy and idle, at rates that keep the shares of both. */
  pass(milliseconds: number): void {
    const recoveries = milliseconds / MEAN_DEATH;
    const reliefs = milliseconds / MEAN_BUSY_SPELL;
    for (const relay of this.#some(recoveries)) relay.death = undefined;
    for (const relay of this.#some((recoveries * DEAD_SHARE) / (1 - DEAD_SHARE))) if (!relay.death) this.#kill(relay);
    for (const relay of this.#some(reliefs)) relay.load = undefined;
    for (const relay of this.#some((reliefs * BUSY_SHARE) / (1 - BUSY_SHARE))) relay.load ??= this.#load();
  }

  /** Each relay with a small probability, without a draw for every one. */
  *#some(probability: number): Generator<MockRelay> {
    const gap = (): number => this.#dice.exponential(1 / probability);
    for (let at = gap() - 1; at < this.listed.length; at += gap()) yield this.listed[at];
  }

  #kill(relay: MockRelay): void {
    relay.death = this.#dice.chance(0.5) ? "refusing" : "silent";
    this.onDeath(relay);
  }

  #load(): MockRelay["load"] {
    return this.#dice.chance(0.75) ? "refusing" : "stalling";
  }

  #fill(): void {
    const dice = this.#dice;
    while (this.listed.length < this.size) {
      const operator = newOperator(dice);
      const count = Math.min(dice.chance(0.15) ? dice.between(2, 16) : 1, this.size - this.listed.length);
      const relays = Array.from({ length: count }, () => new MockRelay(this.#nextKey++, operator, dice));
      for (const relay of relays) {
        this.listed.push(relay);
        this.#byAddress.set(relay.address, relay);
        this.#publish(relay);
        if (dice.chance(DEAD_SHARE)) this.#kill(relay);
        if (dice.chance(BUSY_SHARE)) relay.load = this.#load();
      }
    }
    this.listed.sort((a, b) => (a.fingerprint < b.fingerprint ? -1 : 1));
  }

  #publish(relay: MockRelay): void {
    relay.publish(this.#dice);
    this.#descriptors.set(relay.descriptor.digest, relay.descriptor.text);
  }
}
