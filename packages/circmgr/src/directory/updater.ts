// What a keeper holds, and one attempt to bring it up to date (dir-spec §5).
import { isoTime } from "@onionwire/bytes";
import { randomBytes } from "@onionwire/llcrypto";
import type { Consensus, Flavor } from "@onionwire/netdoc";
import { CircmgrError } from "../error.js";
import { randomFraction } from "../path/weights.js";
import { DirectoryCache } from "./cache.js";
import { DescriptorSet } from "./descriptors.js";
import { Directory, votingInterval } from "./directory.js";
import { Downloader, staleError } from "./download.js";
import type { OpenDirectoryStream } from "./http.js";
import type { DirectoryKeeperOptions } from "./keeper-options.js";

/** What an updater tells its keeper. None of these throws. */
export interface UpdateEvents {
  readonly say: (text: string) => void;
  readonly onError: (error: unknown) => void;
  readonly onBadServer: (stream: object, error: unknown) => void;
  readonly onConsensus: (consensus: Consensus) => void;
  /** A newer consensus or more descriptors have come. */
  readonly onAdvance: () => void;
  readonly onDirectory: (directory: Directory) => void;
}

/** As long as tor goes on using a consensus that has expired. */
const DEFAULT_TOLERANCE = 86_400_000;
const REPORT_EVERY_BYTES = 100_000;

/** From 3/4 of an interval after a consensus stops being fresh, through 7/8 of the time that it then has left (§5.1). */
function timeToReplace(consensus: Consensus, fraction: number): number {
  const end = consensus.validUntil.getTime();
  const earliest = Math.min(consensus.freshUntil.getTime() + (3 / 4) * votingInterval(consensus), end);
  return earliest + fraction * (7 / 8) * (end - earliest);
}

/** Holds the newest consensus and its descriptors, and makes a directory of them when they suffice. */
export class Updater {
  readonly #options: DirectoryKeeperOptions;
  readonly #events: UpdateEvents;
  readonly #flavor: Flavor;
  readonly #downloader: Downloader;
  readonly #cache: DirectoryCache | undefined;
  /** For the newest consensus. It is ahead of the directory while too many descriptors are missing. */
  #set: DescriptorSet | undefined;
  #directory: Directory | undefined;
  #descriptorsInDirectory = 0;
  /** The time of day at which to ask for the next consensus. */
  #due = 0;
  #wantsConsensus = false;
  #isFetchingConsensus = false;
  #hasDownloadedConsensus = false;
  /** Until then, a save would write over stored descriptors that are still good. */
  #hasLoadedDescriptors = false;
  /** Bytes that arrived since the directory was last complete, and how many of them progress reports have named. */
  #received = 0;
  #reported = 0;

  constructor(open: OpenDirectoryStream, options: DirectoryKeeperOptions, events: UpdateEvents) {
    this.#options = options;
    this.#events = events;
    this.#flavor = options.privateNetwork ? "ns" : "microdesc";
    this.#downloader = new Downloader(
      open,
      { ...options, tolerance: options.tolerance ?? DEFAULT_TOLERANCE },
      { onBadServer: events.onBadServer, onBytes: (count) => this.#count(count) },
    );
    this.#cache =
      options.storage && new DirectoryCache(options.storage, this.#flavor, this.#downloader.trust, events.onError);
  }

  /** How many attempts in a row may fail. */
  get maxFailures(): number {
    return this.#downloader.maxFailures;
  }

  /** The latest directory, which may have expired. */
  get directory(): Directory | undefined {
    return this.#directory;
  }

  /** Whether there is a directory that may be used now. */
  get isUsable(): boolean {
    return this.#directory !== undefined && !this.isTooOld(this.#directory.consensus);
  }

  /** Whether the next attempt is to ask for a consensus, due or not. */
  get wantsConsensus(): boolean {
    return this.#wantsConsensus;
  }

  /** Whether the directory is of the newest consensus, and no other is wanted. */
  get isUpToDate(): boolean {
    return !this.#wantsConsensus && this.#directory !== undefined && this.#directory.consensus === this.#set?.consensus;
  }

  /** Whether it is up to date, and no descriptor is missing. */
  get isComplete(): boolean {
    return this.isUpToDate && this.#set?.missing === 0;
  }

  /** Milliseconds until the next consensus is to be asked for. It is negative if that is overdue. */
  get untilDue(): number {
    return this.#due - this.#now();
  }

  /** Whether a consensus has been expired for longer than the tolerance. */
  isTooOld({ validUntil }: Consensus): boolean {
    return this.#now() - validUntil.getTime() > this.#downloader.tolerance;
  }

  /** Makes the next attempt ask for a consensus. */
  wantConsensus(): void {
    this.#wantsConsensus = true;
  }

  /** Takes what the storage has. A consensus that is too old to use still serves as the base for a diff. */
  async load(): Promise<void> {
    const consensus = await this.#cache?.loadConsensus();
    if (!consensus) return;
    // A consensus from the future would make every server's seem stale.
    if (consensus.validAfter.getTime() - this.#now() > this.#downloader.tolerance) return;
    this.#events.say(`loading the stored directory of ${isoTime(consensus.validAfter)}`);
    const set = this.#adopt(consensus);
    if (this.isTooOld(consensus)) return;
    await this.#loadDescriptors(set);
    this.#publishIfEnough(set);
  }

  /** Stores what has changed. It never rejects. */
  async save(): Promise<void> {
    if (this.#set && this.#hasLoadedDescriptors) await this.#cache?.save(this.#set);
  }

  /** Asks once for a consensus, if one is wanted or due, and for the missing descriptors. Throws if too few come. */
  async attempt(signal: AbortSignal): Promise<void> {
    // A private network is small, so asking for all its descriptors at once makes the start one round trip.
    const isFirstOfPrivate = this.#options.privateNetwork && !this.#set;
    const offered = isFirstOfPrivate ? this.#downloader.ask("/tor/server/all", signal).catch(() => {}) : undefined;
    let set = this.#set;
    if (!set || this.#wantsConsensus || this.untilDue <= 0) set = await this.#updateConsensus(signal);
    const answer = await offered;
    if (answer) await set.add(answer.body, () => {});
    await this.#updateDescriptors(set, signal);
  }

  #now(): number {
    return this.#downloader.clock.date().getTime();
  }

  async #updateConsensus(signal: AbortSignal): Promise<DescriptorSet> {
    const held = this.#set;
    this.#wantsConsensus = true;
    this.#isFetchingConsensus = true;
    this.#events.say("fetching the consensus");
    const { consensus, blame } = await this.#downloader.consensus(this.#flavor, signal, held?.consensus);
    signal.throwIfAborted();
    this.#isFetchingConsensus = false;
    const refusal = this.#reasonToRefuse(consensus);
    if (refusal) {
      blame(refusal);
      throw refusal;
    }
    if (held && consensus.validAfter <= held.consensus.validAfter) {
      if (this.untilDue <= 0) blame(staleError(consensus, "should have been replaced"));
      this.#wantsConsensus = false;
      return held;
    }
    if (consensus.validUntil.getTime() < this.#now()) blame(staleError(consensus, "has expired"));
    const set = this.#adopt(consensus);
    await set.compact();
    // The storage may hold descriptors that no stored consensus listed.
    if (!this.#hasDownloadedConsensus && set.missing > 0) await this.#loadDescriptors(set);
    this.#hasDownloadedConsensus = true;
    signal.throwIfAborted();
    this.#wantsConsensus = false;
    return set;
  }

  #reasonToRefuse(consensus: Consensus): CircmgrError | undefined {
    const ours = this.#set?.consensus.validAfter;
    if (ours && consensus.validAfter < ours) return staleError(consensus, `is older than ours, of ${isoTime(ours)}`);
    if (this.isTooOld(consensus)) return staleError(consensus, `expired at ${isoTime(consensus.validUntil)}`);
    return undefined;
  }

  async #loadDescriptors(set: DescriptorSet): Promise<void> {
    await this.#cache?.loadDescriptors(set);
    this.#hasLoadedDescriptors = true;
  }

  #adopt(consensus: Consensus): DescriptorSet {
    const set = new DescriptorSet(consensus, this.#set);
    this.#set = set;
    this.#due = timeToReplace(consensus, randomFraction(this.#options.random ?? randomBytes));
    this.#events.onConsensus(consensus);
    this.#events.onAdvance();
    return set;
  }

  async #updateDescriptors(set: DescriptorSet, signal: AbortSignal): Promise<void> {
    let size = set.size;
    // A directory that still serves is replaced once, when the round is over.
    const publishIfNeeded = (): void => {
      if (!this.isUsable && !signal.aborted) this.#publishIfEnough(set);
    };
    // In a private network each relay counts, and the few whose descriptors have just changed take one more request.
    if (!this.#options.privateNetwork) publishIfNeeded();
    const problems = await this.#downloader.descriptors(set, signal, () => {
      if (set.size > size) this.#events.onAdvance();
      size = set.size;
      this.#sayProgress();
      publishIfNeeded();
    });
    signal.throwIfAborted();
    this.#publishIfEnough(set);
    if (set.missing === 0) {
      this.#received = 0;
      this.#reported = 0;
    }
    if (set.isEnough) return;
    const lack = `${set.missing} of ${set.size + set.missing} descriptors are missing`;
    const share = `${Math.floor(set.pathPercent)}% of paths where ${set.neededPercent}% are needed`;
    throw new CircmgrError("DirectoryFailed", `${lack}, which leaves ${share}`, problems);
  }

  #publishIfEnough(set: DescriptorSet): void {
    const { consensus } = set;
    const isUnchanged = this.#directory?.consensus === consensus && this.#descriptorsInDirectory === set.size;
    if (isUnchanged || !set.isEnough) return;
    const directory = Directory.from(consensus, set.documents, { privateNetwork: this.#options.privateNetwork });
    this.#directory = directory;
    this.#descriptorsInDirectory = set.size;
    this.#events.say(`the directory of ${isoTime(consensus.validAfter)} has ${directory.relays.length} relays`);
    this.#events.onDirectory(directory);
  }

  #count(bytes: number): void {
    this.#received += bytes;
    if (this.#received - this.#reported >= REPORT_EVERY_BYTES) this.#sayProgress();
  }

  #sayProgress(): void {
    if (!this.#options.onProgress) return;
    const set = this.#set;
    const bytes = `${Math.ceil(this.#received / 1000)} kB so far`;
    this.#reported = this.#received;
    if (!set || this.#isFetchingConsensus) return this.#events.say(`fetching the consensus (${bytes})`);
    const count = `${set.size} of ${set.size + set.missing} descriptors`;
    this.#events.say(`have ${count}, for ${Math.floor(set.pathPercent)}% of paths (${bytes})`);
  }
}
