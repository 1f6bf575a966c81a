// Bootstraps a directory and keeps it fresh (dir-spec §5).
import { be, isoTime } from "@onionwire/bytes";
import { randomBytes, type RandomSource } from "@onionwire/llcrypto";
import type { Consensus } from "@onionwire/netdoc";
import { WAIT, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { randomFraction, usablePathFraction } from "../path/weights.js";
import { aStorage, type ClientStorage } from "../storage.js";
import { withDeadline } from "./deadline.js";
import { Directory, votingInterval } from "./directory.js";
import {
  type Descriptor,
  type DirectoryFetcherOptions,
  DOWNLOAD_TIMEOUT,
  Downloader,
  FETCHER_OPTIONS,
} from "./download.js";
import type { OpenDirectoryStream } from "./http.js";

/** Settings of {@link DirectoryKeeper.bootstrap}. The timeout, 5 minutes by default, and the signal cover only that. */
export interface DirectoryKeeperOptions extends DirectoryFetcherOptions, WaitOptions {
  /** Uses server descriptors, since only they show exits to private addresses. See {@link Directory.privateNetwork}. */
  privateNetwork?: boolean | undefined;
  random?: RandomSource | undefined;
  /** Told of each step of a download, in words. */
  onProgress?: ((text: string) => void) | undefined;
  /** Told when an update in the background fails, which is then retried, and when a listener throws. */
  onError?: ((error: unknown) => void) | undefined;
  /** Keeps the directory between runs, in tor's own files. All that is loaded from it is verified again. */
  storage?: ClientStorage | undefined;
  /**
   * Told that the server behind a stream from `open` was busy, stalled, or gave a stale or bad answer, before the request
   * is made again. `open` should then prefer another server.
   */
  onBadServer?: ((stream: object, error: unknown) => void) | undefined;
  /** @internal Told of each genuine consensus before anything more is downloaded, a stored one that has expired too. */
  onConsensus?: ((consensus: Consensus) => void) | undefined;
}

/** As long as tor goes on using a consensus that has expired. */
const DEFAULT_TOLERANCE = 86_400_000;
const FIRST_RETRY = 1000;
const OPTIONS = be.options({
  ...FETCHER_OPTIONS,
  ...WAIT,
  privateNetwork: be.boolean,
  random: be.random,
  onProgress: be.callable,
  onError: be.callable,
  storage: aStorage,
  onBadServer: be.callable,
  onConsensus: be.callable,
});

/** Holds the latest verified directory, and updates it on timers that do not keep a process alive. */
export class DirectoryKeeper {
  readonly #downloader: Downloader;
  readonly #options: DirectoryKeeperOptions;
  readonly #closing = new AbortController();
  readonly #listeners = new Set<(directory: Directory) => void>();
  #directory!: Directory;
  /** The newest one verified. It is ahead of the directory's while too many of its descriptors are missing. */
  #consensus: Consensus | undefined;
  #descriptors: readonly Descriptor[] = [];
  #missing = 0;
  /** The time of day at which to ask for the next consensus. */
  #due = 0;
  #retries = 0;
  #running: { done: Promise<void>; asksForConsensus: boolean } | undefined;
  #cancelTimer: (() => void) | undefined;

  private constructor(open: OpenDirectoryStream, options: DirectoryKeeperOptions) {
    this.#downloader = new Downloader(open, { ...options, tolerance: options.tolerance ?? DEFAULT_TOLERANCE });
    this.#options = options;
  }

  /** Downloads and verifies a directory, with enough descriptors for `min_paths_for_circs_pct` of all paths. */
  static async bootstrap(open: OpenDirectoryStream, options: DirectoryKeeperOptions = {}): Promise<DirectoryKeeper> {
    options = must(options, OPTIONS, "options");
    const keeper = new DirectoryKeeper(open, options);
    await keeper.#update(true, options);
    keeper.#schedule();
    return keeper;
  }

  /** The latest directory. Throws `DirectoryFailed` once it has been expired for longer than the tolerance. */
  get current(): Directory {
    const { validUntil } = this.#directory.consensus;
    if (this.#now() - validUntil.getTime() <= this.#downloader.tolerance) return this.#directory;
    throw new CircmgrError("DirectoryFailed", `the directory expired at ${isoTime(validUntil)}, and no newer one came`);
  }

  /** Updates now, or joins the update that is under way. Ending the wait does not end the update. */
  async refresh(options: WaitOptions = {}): Promise<Directory> {
    const { timeout = DOWNLOAD_TIMEOUT, signal } = must(options, be.options(WAIT), "options");
    return withDeadline("the directory", this.#downloader.clock, { timeout, signal }, async () => {
      while (this.#running && !this.#running.asksForConsensus) await this.#running.done.catch(() => {});
      await (this.#running?.done ?? this.#start(true));
      return this.current;
    });
  }

  /** Calls the listener with each new directory, until the returned function is called. */
  onChange(listener: (directory: Directory) => void): () => void {
    this.#listeners.add(must(listener, be.callable, "listener"));
    return () => void this.#listeners.delete(listener);
  }

  /** Stops updating, and ends any download. {@link current} keeps the last directory. */
  close(): void {
    this.#cancelTimer?.();
    this.#listeners.clear();
    this.#closing.abort(new CircmgrError("Closed", "the directory keeper was closed"));
  }

  #now(): number {
    return this.#downloader.clock.date().getTime();
  }

  #random(): number {
    return randomFraction(this.#options.random ?? randomBytes);
  }

  #start(asksForConsensus: boolean): Promise<void> {
    this.#cancelTimer?.();
    const done = this.#update(asksForConsensus, { signal: this.#closing.signal }).finally(() => {
      this.#running = undefined;
      this.#schedule();
    });
    this.#running = { done, asksForConsensus };
    return done;
  }

  /** While a consensus is overdue or descriptors are missing, the delay doubles, up to a quarter of a voting interval. */
  #schedule(): void {
    if (this.#closing.signal.aborted) return;
    const untilDue = this.#due - this.#now();
    let delay = untilDue;
    if (untilDue <= 0 || this.#missing > 0) {
      const longest = Math.max(FIRST_RETRY, votingInterval(this.#consensus!) / 4);
      delay = (Math.min(longest, FIRST_RETRY * 2 ** this.#retries++) * (1 + this.#random())) / 2;
      if (untilDue > 0) delay = Math.min(delay, untilDue);
    }
    const update = (): void => {
      this.#start(delay >= untilDue || this.#now() >= this.#due).catch((error: unknown) => {
        if (!this.#closing.signal.aborted) this.#options.onError?.(error);
      });
    };
    this.#cancelTimer = this.#downloader.clock.after(delay, update, { background: true });
  }

  #update(asksForConsensus: boolean, { timeout = DOWNLOAD_TIMEOUT, signal: outer }: WaitOptions): Promise<void> {
    const downloader = this.#downloader;
    const { privateNetwork, onProgress } = this.#options;
    return withDeadline("the directory", downloader.clock, { timeout, signal: outer }, async (signal) => {
      // A private network is small, so asking for all its descriptors at once makes the start one round trip.
      const offered =
        privateNetwork && !this.#consensus
          ? downloader.get("/tor/server/all", signal).catch(() => undefined)
          : undefined;
      if (asksForConsensus) {
        onProgress?.("fetching the consensus");
        const fetched = await downloader.consensus(privateNetwork ? "ns" : "microdesc", signal, this.#consensus);
        signal.throwIfAborted();
        this.#adopt(fetched);
      }
      const consensus = this.#consensus!;
      if (this.#missing === 0 && this.#directory?.consensus === consensus) return;
      const { documents, missing, problems } = await downloader.descriptors(consensus, signal, {
        known: this.#descriptors,
        offered: await offered,
        progress: (have, of) => onProgress?.(`have ${have} of ${of} descriptors`),
      });
      signal.throwIfAborted();
      const unchanged = this.#directory?.consensus === consensus && missing === this.#missing;
      [this.#descriptors, this.#missing] = [documents, missing];
      if (!unchanged) this.#publish(consensus, problems);
    });
  }

  #adopt(consensus: Consensus): void {
    const { validAfter, freshUntil, validUntil } = consensus;
    const held = this.#consensus?.validAfter;
    if (held && validAfter < held) {
      const message = `the server's consensus, of ${isoTime(validAfter)}, is older than ours, of ${isoTime(held)}`;
      throw new CircmgrError("DirectoryFailed", message);
    }
    if (held && validAfter <= held) return;
    // From 3/4 of an interval after it stops being fresh, through 7/8 of the time that it then has left (§5.1).
    const earliest = Math.min(freshUntil.getTime() + (3 / 4) * votingInterval(consensus), validUntil.getTime());
    this.#due = earliest + this.#random() * (7 / 8) * (validUntil.getTime() - earliest);
    this.#consensus = consensus;
    this.#missing = consensus.relays.length;
    this.#retries = 0;
  }

  #publish(consensus: Consensus, problems: unknown[]): void {
    // A server that withholds descriptors would otherwise decide which relays we use (path-spec §2.1.0).
    const percent = 100 * usablePathFraction(consensus, this.#descriptors);
    const needed = consensus.parameter("min_paths_for_circs_pct");
    if (percent < needed) {
      const lack = `${this.#missing} of ${consensus.relays.length} descriptors are missing`;
      const message = `${lack}, which leaves ${Math.floor(percent)}% of paths where ${needed}% are needed`;
      throw new CircmgrError("DirectoryFailed", message, problems);
    }
    if (this.#missing === 0) this.#retries = 0;
    const directory = (this.#directory = Directory.from(consensus, this.#descriptors, this.#options));
    this.#options.onProgress?.(
      `the directory of ${isoTime(consensus.validAfter)} has ${directory.relays.length} relays`,
    );
    for (const listener of Array.from(this.#listeners)) {
      try {
        listener(directory);
      } catch (error) {
        this.#options.onError?.(error);
      }
    }
  }
}
