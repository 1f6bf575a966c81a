// Bootstraps a directory and keeps it fresh (dir-spec §5). This file decides when to try; updater.ts does the trying.
import { be, isoTime } from "@onionwire/bytes";
import { randomBytes } from "@onionwire/llcrypto";
import { type Clock, messageOf, systemClock, WAIT, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { aStorage } from "../storage.js";
import { watchForTimeJumps } from "../time-jumps.js";
import { withDeadline } from "./deadline.js";
import { type Directory, votingInterval } from "./directory.js";
import { FETCHER_OPTIONS } from "./download.js";
import type { OpenDirectoryStream } from "./http.js";
import type { DirectoryKeeperOptions } from "./keeper-options.js";
import { backOff, isTransient, type Pace, Patience, URGENT } from "./retry.js";
import { Updater } from "./updater.js";

/** A call that waits for the directory to be up to date. */
interface Waiter {
  readonly patience: Patience;
  /** Until this reading of the clock, failures that may pass do not count. */
  readonly persistsUntil: number;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** The attempt that is under way. */
interface Attempt {
  readonly controller: AbortController;
  /** The time of day less the clock's reading, when it began. A suspend changes that. */
  readonly dateOffset: number;
}

const FIRST_RETRY = 1000;
const MAX_RETRY = 900_000;
const MAX_RETRY_WHEN_EXPIRED = 60_000;
/** For how long a refresh of an expired directory waits for the network to return, if it is given no timeout. */
const WAIT_FOR_NETWORK = 300_000;
/** After a suspend this long, connections are probably dead. */
const MIN_SUSPEND = 30_000;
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
  readonly #options: DirectoryKeeperOptions;
  readonly #clock: Clock;
  readonly #updater: Updater;
  readonly #listeners = new Set<(directory: Directory) => void>();
  readonly #waiters = new Set<Waiter>();
  readonly #stopWatchingTime: () => void;
  #closeReason: CircmgrError | undefined;
  #attempt: Attempt | undefined;
  /** How many attempts have been scheduled since the last progress. */
  #retries = 0;
  #cancelTimer: (() => void) | undefined;

  private constructor(open: OpenDirectoryStream, options: DirectoryKeeperOptions) {
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    this.#updater = new Updater(open, options, {
      say: (text) => this.#tell(options.onProgress, text),
      onError: (error) => this.#report(error),
      onBadServer: (stream, error) => this.#tell(options.onBadServer, stream, error),
      onConsensus: (consensus) => this.#tell(options.onConsensus, consensus),
      onAdvance: () => this.#noteProgress(),
      onDirectory: (directory) => this.#announce(directory),
    });
    this.#stopWatchingTime = watchForTimeJumps(this.#clock, () => this.#afterTimeJump());
  }

  /**
   * Loads or downloads a verified directory. It resolves as soon as there are descriptors for `min_paths_for_circs_pct`
   * of all paths, and they are stored; the rest follow in the background.
   */
  static async bootstrap(open: OpenDirectoryStream, options: DirectoryKeeperOptions = {}): Promise<DirectoryKeeper> {
    options = must(options, OPTIONS, "options");
    const keeper = new DirectoryKeeper(open, options);
    const close = (): void => keeper.close();
    options.signal?.addEventListener("abort", close);
    try {
      await keeper.#within(options, (signal, patience) => keeper.#bootstrap(signal, patience));
      return keeper;
    } catch (error) {
      close();
      throw error;
    } finally {
      options.signal?.removeEventListener("abort", close);
    }
  }

  /** The latest directory. Throws `DirectoryFailed` once it has been expired for longer than the tolerance. */
  get current(): Directory {
    const { directory } = this.#updater;
    if (!directory) throw new CircmgrError("DirectoryFailed", "there is no directory yet");
    if (!this.#updater.isTooOld(directory.consensus)) return directory;
    const end = isoTime(directory.consensus.validUntil);
    throw new CircmgrError("DirectoryFailed", `the directory expired at ${end}, and no newer one came`);
  }

  /**
   * Updates now, or joins the update that is under way, and retries as a bootstrap does. If the directory has expired, it
   * also waits for a network that is down: until the timeout, or for 5 minutes. Ending the wait does not end the update.
   */
  async refresh(options: WaitOptions = {}): Promise<Directory> {
    const wait = must(options, be.options(WAIT), "options");
    await this.#within(wait, async (signal, patience) => {
      if (this.#closeReason) throw this.#closeReason;
      const persistence = this.#updater.isUsable ? 0 : (wait.timeout ?? WAIT_FOR_NETWORK);
      if (!this.#attempt || this.#updater.isUpToDate) this.#updater.wantConsensus();
      this.#dropAttemptFromBeforeSuspend();
      await this.#wait(signal, patience, persistence);
    });
    return this.current;
  }

  /** Calls the listener with each new directory, until the returned function is called. */
  onChange(listener: (directory: Directory) => void): () => void {
    this.#listeners.add(must(listener, be.callable, "listener"));
    return () => void this.#listeners.delete(listener);
  }

  /** Stops updating, ends any download, and begins to store what has arrived. {@link current} keeps the last directory. */
  close(): void {
    if (this.#closeReason) return;
    this.#closeReason = new CircmgrError("Closed", "the directory keeper was closed");
    this.#cancelTimer?.();
    this.#stopWatchingTime();
    this.#listeners.clear();
    this.#attempt?.controller.abort(this.#closeReason);
    for (const waiter of this.#waiters) waiter.reject(this.#closeReason);
    void this.#updater.save();
  }

  /** Resolves when all that has arrived is in the storage. Await it after {@link close} if the process is to be ended by force. */
  flush(): Promise<void> {
    return this.#updater.save();
  }

  async #bootstrap(signal: AbortSignal, patience: Patience): Promise<void> {
    await this.#updater.load();
    signal.throwIfAborted();
    if (this.#updater.isUsable) {
      await this.flush();
      this.#schedule(this.#updater.isComplete ? this.#updater.untilDue : 0);
      return;
    }
    try {
      await this.#wait(signal, patience, 0);
    } finally {
      await this.flush();
    }
  }

  /** Runs `work` within a caller's limits. A timeout names the failures that led to it. */
  async #within(
    { timeout = Infinity, signal }: WaitOptions,
    work: (signal: AbortSignal, patience: Patience) => Promise<void>,
  ): Promise<void> {
    const patience = new Patience(this.#updater.maxFailures);
    try {
      await withDeadline("the directory", this.#clock, { timeout, signal }, (active) => work(active, patience));
    } catch (error) {
      const isBare = error instanceof CircmgrError && error.code === "Timeout" && error.causes.length === 0;
      throw isBare && !signal?.aborted ? new CircmgrError("Timeout", error.message, patience.latest) : error;
    }
  }

  /** Makes attempts, at an urgent pace, until the directory is up to date or patience runs out. */
  #wait(signal: AbortSignal, patience: Patience, persistence: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter = { patience, persistsUntil: this.#clock.now() + persistence, resolve, reject };
      signal.addEventListener("abort", () => this.#waiters.delete(waiter));
      this.#waiters.add(waiter);
      if (this.#waiters.size > 1) return;
      this.#retries = 0;
      this.#start();
    });
  }

  #start(): void {
    if (this.#attempt || this.#closeReason) return;
    this.#cancelTimer?.();
    const attempt = { controller: new AbortController(), dateOffset: this.#dateOffset() };
    this.#attempt = attempt;
    void this.#run(attempt.controller);
  }

  async #run(controller: AbortController): Promise<void> {
    let failure: { error: unknown } | undefined;
    try {
      await this.#updater.attempt(controller.signal);
    } catch (error) {
      failure = { error };
    }
    const wasDropped = controller.signal.aborted;
    controller.abort();
    this.#attempt = undefined;
    if (this.#closeReason) return;
    void this.#updater.save();
    if (wasDropped) return this.#start();
    if (failure) return this.#afterFailure(failure.error);
    this.#releaseWaiters();
    if (this.#updater.wantsConsensus) this.#start();
    else this.#schedule(this.#nextDelay());
  }

  #afterFailure(error: unknown): void {
    const isAwaited = this.#waiters.size > 0;
    for (const waiter of this.#waiters) {
      const final = waiter.patience.noteFailure(error);
      if (!final || (isTransient(final) && this.#clock.now() < waiter.persistsUntil)) continue;
      this.#waiters.delete(waiter);
      waiter.reject(final);
    }
    // A bootstrap that has failed is over.
    if (!this.#updater.directory && this.#waiters.size === 0) return;
    const delay = this.#nextDelay();
    this.#schedule(delay);
    this.#tell(this.#options.onProgress, `trying again in ${(delay / 1000).toFixed(1)} s: ${messageOf(error)}`);
    if (!isAwaited) this.#report(error);
  }

  #nextDelay(): number {
    const { untilDue, isComplete } = this.#updater;
    if (untilDue > 0 && isComplete) return untilDue;
    const delay = backOff(this.#retries, this.#pace(), this.#options.random ?? randomBytes);
    this.#retries++;
    return untilDue > 0 ? Math.min(delay, untilDue) : delay;
  }

  #pace(): Pace {
    const { directory, isUsable } = this.#updater;
    if (this.#waiters.size > 0 || !directory) return URGENT;
    const limit = isUsable ? MAX_RETRY : MAX_RETRY_WHEN_EXPIRED;
    const longest = Math.min(limit, votingInterval(directory.consensus) / 4);
    return { first: FIRST_RETRY, longest: Math.max(FIRST_RETRY, longest) };
  }

  #schedule(delay: number): void {
    if (this.#closeReason) return;
    // A timer may fire a little before the time of day that it stands for.
    const isForConsensus = delay >= this.#updater.untilDue;
    const update = (): void => {
      if (isForConsensus) this.#updater.wantConsensus();
      this.#start();
    };
    this.#cancelTimer?.();
    this.#cancelTimer = this.#clock.after(Math.max(0, delay), update, { background: this.#waiters.size === 0 });
  }

  #afterTimeJump(): void {
    this.#dropAttemptFromBeforeSuspend();
    // A bootstrap sees to its own attempts.
    if (!this.#updater.directory) return;
    this.#retries = 0;
    if (!this.#attempt) this.#updater.wantConsensus();
    this.#start();
  }

  #dateOffset(): number {
    return this.#clock.date().getTime() - this.#clock.now();
  }

  /** Its streams would only stall. Another attempt follows at once. */
  #dropAttemptFromBeforeSuspend(): void {
    const attempt = this.#attempt;
    if (!attempt || Math.abs(this.#dateOffset() - attempt.dateOffset) < MIN_SUSPEND) return;
    this.#updater.wantConsensus();
    attempt.controller.abort();
  }

  #noteProgress(): void {
    this.#retries = 0;
    for (const { patience } of this.#waiters) patience.noteProgress();
  }

  #announce(directory: Directory): void {
    for (const listener of Array.from(this.#listeners)) this.#tell(listener, directory);
    this.#releaseWaiters();
  }

  #releaseWaiters(): void {
    if (!this.#updater.isUpToDate) return;
    for (const waiter of this.#waiters) waiter.resolve();
    this.#waiters.clear();
  }

  /** Calls one of the caller's functions, which must not be able to break an update. */
  #tell<Args extends unknown[]>(listener: ((...args: Args) => void) | undefined, ...args: Args): void {
    if (this.#closeReason) return;
    try {
      listener?.(...args);
    } catch (error) {
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    try {
      this.#options.onError?.(error);
    } catch {
      // There is nobody else to tell.
    }
  }
}
