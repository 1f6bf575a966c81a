// One attempt to download and verify each kind of document (dir-spec §5). The callers retry, and set any deadline.
import { be, isoTime, type Kind, quote, toHex } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";
import {
  aListOfAuthorities,
  applyConsensusDiff,
  type AuthorityCert,
  type Consensus,
  consensusDiffDigest,
  type Flavor,
  PUBLIC_AUTHORITIES,
} from "@onionwire/netdoc";
import { aClock, type Clock, systemClock } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { requireCount } from "./deadline.js";
import type { DescriptorSet } from "./descriptors.js";
import { votingInterval } from "./directory.js";
import { bytesOf } from "./documents.js";
import { DEFAULT_MAX_BYTES, exchange, type OpenDirectoryStream, shortPath } from "./http.js";
import { isFatal, isTransient, Problems, TransientError } from "./retry.js";
import { parseConsensus, Trust } from "./trust.js";

/** Whom to trust, and the limits on downloads. */
export interface DirectoryFetcherOptions {
  /** The authorities' identity fingerprints. Default `PUBLIC_AUTHORITIES`. */
  authorities?: Iterable<RsaIdentity | string> | undefined;
  /** Gives the time of day, and runs the timers. Default `systemClock`. */
  clock?: Clock | undefined;
  /** For how many milliseconds before and after its lifetime a consensus is accepted. Default 0, or a day in a keeper. */
  tolerance?: number | undefined;
  /** The largest answer to one request, both before and after decompression. Default 16 MiB. */
  maxBytes?: number | undefined;
  /** Milliseconds for one request, however well it is going. By default there is no such limit. */
  requestTimeout?: number | undefined;
  /** Milliseconds in which an answer must bring another kibibyte. Opening a stream may take twice as long. Default 30,000. */
  stallTimeout?: number | undefined;
  /** How many attempts in a row may fail, without bringing anything new, before a call gives up. Default 10. */
  maxFailures?: number | undefined;
  /** How many descriptors one request asks for. Default 500. */
  batchSize?: number | undefined;
  /** How many requests for descriptors run at once. Default 4. */
  concurrency?: number | undefined;
}

/** What each of those options must be. */
export const FETCHER_OPTIONS: Readonly<Record<keyof DirectoryFetcherOptions, Kind>> = {
  authorities: aListOfAuthorities,
  clock: aClock,
  tolerance: be.number,
  maxBytes: be.number,
  requestTimeout: be.limit,
  stallTimeout: be.limit,
  maxFailures: be.number,
  batchSize: be.number,
  concurrency: be.number,
};

/** Is told how requests go. */
export interface Observer {
  onBytes?(count: number): void;
  onBadServer?(stream: object, error: unknown): void;
}

/** An answer. If there is a failure, the body is the part of a good answer that arrived, which may be nothing. */
interface Answer {
  readonly status: number | undefined;
  readonly body: Uint8Array;
  readonly failure: CircmgrError | undefined;
  /** Reports the server that gave it. */
  readonly blame: (error: unknown) => void;
}

/** A verified consensus, and a way to report the server that gave it. */
export interface FetchedConsensus {
  readonly consensus: Consensus;
  readonly blame: (error: unknown) => void;
}

const DEFAULT_MAX_FAILURES = 10;
const DEFAULT_STALL_TIMEOUT = 30_000;
const DEFAULT_BATCH_SIZE = 500;
const DEFAULT_CONCURRENCY = 4;

const DIFF_START = "network-status-diff-version ";
/** Any cache may lack a few descriptors, so that a shorter request says nothing against it. */
const MIN_TELLING_BATCH = 16;
/** How long after `valid-after` a consensus is taken to have been modified, as tor does for clocks that differ. */
const MODIFIED_AFTER = 180_000;

const isDiff = (body: Uint8Array): boolean =>
  String.fromCharCode(...body.subarray(0, DIFF_START.length)) === DIFF_START;

/** Asks for a diff from `base`, or for status 304 if there is nothing newer. */
function headersForUpdate(base: Consensus): Record<string, string> {
  const modified = base.validAfter.getTime() + Math.min(MODIFIED_AFTER, votingInterval(base) / 2);
  return {
    "X-Or-Diff-From-Consensus": toHex(consensusDiffDigest(bytesOf(base))),
    "If-Modified-Since": new Date(modified).toUTCString(),
  };
}

function statusError(path: string, status: number, statusText: string): CircmgrError {
  const message = `the answer to ${shortPath(path)} was ${status} ${quote(statusText)}`;
  return status >= 500 ? new TransientError("DirectoryFailed", message) : new CircmgrError("DirectoryFailed", message);
}

/** Makes the requests of a fetcher or a keeper. */
export class Downloader {
  /** See {@link DirectoryFetcherOptions.clock}. */
  readonly clock: Clock;
  /** See {@link DirectoryFetcherOptions.tolerance}. */
  readonly tolerance: number;
  /** See {@link DirectoryFetcherOptions.maxFailures}. */
  readonly maxFailures: number;
  /** The authorities, and the certificates so far. */
  readonly trust: Trust;
  readonly #open: OpenDirectoryStream;
  readonly #observer: Observer;
  readonly #limits: { maxBytes: number; timeout: number; stallTimeout: number };
  readonly #batchSize: number;
  readonly #concurrency: number;

  constructor(open: OpenDirectoryStream, options: DirectoryFetcherOptions, observer: Observer = {}) {
    this.clock = options.clock ?? systemClock;
    this.tolerance = requireCount("tolerance", options.tolerance ?? 0, 0);
    this.maxFailures = requireCount("maxFailures", options.maxFailures ?? DEFAULT_MAX_FAILURES);
    this.trust = new Trust(options.authorities ?? PUBLIC_AUTHORITIES);
    this.#open = must(open, be.callable, "open");
    this.#observer = observer;
    this.#limits = {
      maxBytes: requireCount("maxBytes", options.maxBytes ?? DEFAULT_MAX_BYTES, 0),
      timeout: options.requestTimeout ?? Infinity,
      stallTimeout: options.stallTimeout ?? DEFAULT_STALL_TIMEOUT,
    };
    this.#batchSize = requireCount("batchSize", options.batchSize ?? DEFAULT_BATCH_SIZE);
    this.#concurrency = requireCount("concurrency", options.concurrency ?? DEFAULT_CONCURRENCY);
  }

  /** Makes a request, and reports a server that fails. What a 304 or a 404 says of it is for the caller to judge. */
  async ask(path: string, signal: AbortSignal, headers: Record<string, string> = {}): Promise<Answer> {
    const onBytes = (count: number): void => this.#observer.onBytes?.(count);
    const settings = { ...this.#limits, clock: this.clock, signal, headers, onBytes };
    const { stream, response, failure: broken } = await exchange(this.#open, path, settings);
    if (!stream && isFatal(broken?.cause)) throw broken?.cause;
    const blame = (error: unknown): void => {
      if (stream && !signal.aborted) this.#observer.onBadServer?.(stream, error);
    };
    const status = response?.status;
    const isRefused = response !== undefined && status !== 200;
    const failure = isRefused ? statusError(path, response.status, response.statusText) : broken;
    if (failure && status !== 304 && status !== 404) blame(failure);
    const body = response && !isRefused ? response.body : new Uint8Array();
    return { status, body, failure, blame };
  }

  /** The trusted authorities' newest certificates, or those for certain pairs of keys. It throws if there is none. */
  async certs(signal: AbortSignal, pairs?: readonly string[]): Promise<AuthorityCert[]> {
    const { trust } = this;
    const path = pairs ? `/tor/keys/fp-sk/${pairs.join("+")}` : `/tor/keys/fp/${[...trust.authorities].join("+")}`;
    const { status, body, failure } = await this.ask(path, signal);
    const problems = new Problems();
    const earliest = this.clock.date().getTime() - this.tolerance;
    const found = await trust.addCerts(body, earliest, problems.add, pairs);
    if (failure && status !== 404) throw failure;
    if (failure) problems.add(failure);
    if (found.length === 0) {
      const message = "the server has no valid certificate of a trusted authority";
      const isStranger = !pairs && (status === 404 || problems.list.length === 0);
      throw new CircmgrError("DirectoryFailed", message, problems.list, isStranger ? "WrongAuthorities" : undefined);
    }
    trust.dropExpired(earliest);
    return found;
  }

  /** The server's consensus. Given a `base`, it asks for a diff, and returns the base if there is nothing newer. */
  async consensus(flavor: Flavor, signal: AbortSignal, base?: Consensus): Promise<FetchedConsensus> {
    const path = `/tor/status-vote/current/${flavor === "ns" ? "consensus" : "consensus-microdesc"}`;
    // Asking for certificates now saves a round trip. If that fails, verifying asks again and reports it.
    const certs = this.trust.certs.length === 0 ? this.certs(signal).catch(() => {}) : undefined;
    const { status, body, failure, blame } = await this.ask(path, signal, base && headersForUpdate(base));
    if (base && status === 304) return { consensus: base, blame };
    if (failure && (status === 304 || status === 404)) blame(failure);
    if (failure) throw failure;
    await certs;
    const diffBase = isDiff(body) ? base : undefined;
    try {
      const bytes = diffBase ? applyConsensusDiff(bytesOf(diffBase), body) : body;
      return { consensus: await this.#verify(bytes, flavor, signal), blame };
    } catch (error) {
      // Such a failure is that of the request for certificates, which has been reported.
      if (isTransient(error) || isFatal(error)) throw error;
      blame(error);
      if (!diffBase) throw error;
    }
    // The whole document may still be good, and if it is not, its error says more.
    return this.consensus(flavor, signal);
  }

  /** The time at which to verify a consensus: now, or the nearest moment of its life if that is within the tolerance. */
  #timeToVerify({ validAfter, validUntil }: Consensus): Date {
    const now = this.clock.date().getTime();
    const nearest = Math.min(Math.max(now, validAfter.getTime()), validUntil.getTime());
    return new Date(Math.abs(now - nearest) <= this.tolerance ? nearest : now);
  }

  async #verify(bytes: Uint8Array, flavor: Flavor, signal: AbortSignal): Promise<Consensus> {
    const { trust } = this;
    const problems: unknown[] = [];
    let reason: "WrongAuthorities" | undefined;
    try {
      const unverified = parseConsensus(bytes, flavor);
      const claimed = unverified.dangerouslyAssumeValid();
      const at = this.#timeToVerify(claimed);
      if (!unverified.check(trust.optionsAt(at)).error) return claimed;
      if (!trust.couldAccept(claimed)) reason = "WrongAuthorities";
      const pairs = reason ? [] : trust.lackingPairs(claimed, at);
      if (pairs.length > 0) await this.certs(signal, pairs).catch((error: unknown) => problems.push(error));
      return unverified.verify(trust.optionsAt(at));
    } catch (error) {
      if (problems.some((problem) => isTransient(problem) || isFatal(problem))) throw problems[0];
      throw new CircmgrError("DirectoryFailed", "the consensus was refused", [...problems, error], reason);
    }
  }

  /**
   * Asks once for the descriptors that a set lacks, and adds all that arrive, from a broken answer too. It stops early
   * if the server is in trouble.
   * @returns What went wrong. If anything is worth another try, that comes last.
   */
  async descriptors(set: DescriptorSet, signal: AbortSignal, afterBatch?: () => void): Promise<unknown[]> {
    const problems = new Problems();
    const queue = set.wanted();
    let setback: CircmgrError | undefined;
    const work = async (): Promise<void> => {
      while (queue.length > 0 && !setback) {
        const failure = await this.#batch(set, queue.splice(0, this.#batchSize), signal, problems);
        signal.throwIfAborted();
        afterBatch?.();
        if (isTransient(failure)) setback = failure;
        else if (failure) problems.add(failure);
      }
    };
    // A batch size may be Infinity, which makes one batch.
    const batches = Math.max(1, Math.ceil(queue.length / this.#batchSize));
    const workers = Math.min(this.#concurrency, batches);
    await Promise.all(Array.from({ length: workers }, work));
    return setback ? [...problems.list, setback] : problems.list;
  }

  /** Makes one request for descriptors, and reports a server that leaves most of them out. */
  async #batch(
    set: DescriptorSet,
    names: readonly string[],
    signal: AbortSignal,
    problems: Problems,
  ): Promise<CircmgrError | undefined> {
    const path = set.isMicro ? `/tor/micro/d/${names.join("-")}` : `/tor/server/d/${names.join("+")}`;
    const { status, body, failure, blame } = await this.ask(path, signal);
    // The last descriptor of a broken answer is bound to be malformed.
    const added = await set.add(body, failure ? () => {} : problems.add);
    if (failure && status !== 304 && status !== 404) return failure;
    const given = new Set(added.names);
    const withheld = names.filter((name) => !given.has(name)).length;
    if (2 * withheld > names.length && (names.length >= MIN_TELLING_BATCH || !set.isEnough))
      blame(new CircmgrError("DirectoryFailed", `the server withheld ${withheld} of ${names.length} descriptors`));
    return failure;
  }
}

/** The error for a server whose consensus is not the newest. */
export function staleError({ validAfter }: Consensus, why: string): CircmgrError {
  return new CircmgrError("DirectoryFailed", `the server's consensus, of ${isoTime(validAfter)}, ${why}`);
}
