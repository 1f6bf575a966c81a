import { be, joinBytes } from "@onionwire/bytes";
import { randomBytes } from "@onionwire/llcrypto";
import { type AuthorityCert, type Consensus, type Flavor, Microdescriptor, ServerDescriptor } from "@onionwire/netdoc";
import { WAIT, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { sleep, withDeadline } from "./deadline.js";
import { type Descriptor, DescriptorSet } from "./descriptors.js";
import { bytesOf } from "./documents.js";
import { type DirectoryFetcherOptions, Downloader, FETCHER_OPTIONS } from "./download.js";
import type { OpenDirectoryStream } from "./http.js";
import { backOff, isTransient, Patience, URGENT } from "./retry.js";

/** Verified documents. */
export interface FetchedDocuments<T> {
  /** The documents, parsed. */
  readonly documents: readonly T[];
  /** Their exact bytes, one after another. */
  readonly bytes: Uint8Array;
}

/** Verified descriptors, in the order of the consensus. */
export interface FetchedDescriptors<T> extends FetchedDocuments<T> {
  /** How many that the consensus lists could not be had. */
  readonly missing: number;
}

/** How often a server that answers properly is asked for descriptors that it left out. */
const MAX_WHOLE_ROUNDS = 2;

/**
 * Fetches documents from one directory server, and gives out only what it has verified. It retries when the server is
 * busy or stalls. Without a `timeout`, a download may take as long as it makes progress.
 */
export class DirectoryFetcher {
  readonly #downloader: Downloader;

  /** Downloads nothing yet. `open` is called once for each request. */
  constructor(open: OpenDirectoryStream, options: DirectoryFetcherOptions = {}) {
    this.#downloader = new Downloader(open, must(options, be.options(FETCHER_OPTIONS), "options"));
  }

  /** The current consensus, signed by most of the trusted authorities. The flavor defaults to `microdesc`. */
  async consensus(options: WaitOptions & { flavor?: Flavor | undefined } = {}): Promise<{
    readonly document: Consensus;
    readonly bytes: Uint8Array;
  }> {
    const { flavor = "microdesc" } = must(options, be.options({ flavor: be.oneOf("ns", "microdesc") }), "options");
    const document = await this.#run("the consensus", options, (signal) => this.#consensus(flavor, signal));
    return { document, bytes: bytesOf(document) };
  }

  /** The trusted authorities' certificates. It fails if the server has none. */
  async certs(options: WaitOptions = {}): Promise<FetchedDocuments<AuthorityCert>> {
    const documents = await this.#run("certificates", options, (signal) =>
      this.#retry(signal, () => this.#downloader.certs(signal)),
    );
    return { documents, bytes: joinBytes(documents.map(bytesOf)) };
  }

  /** The microdescriptors that the current consensus lists. It fails if the server has none. */
  microdescriptors(options: WaitOptions = {}): Promise<FetchedDescriptors<Microdescriptor>> {
    return this.#descriptors("microdesc", Microdescriptor, options);
  }

  /** The server descriptors that the current consensus lists, with good signatures. It fails if the server has none. */
  serverDescriptors(options: WaitOptions = {}): Promise<FetchedDescriptors<ServerDescriptor>> {
    return this.#descriptors("ns", ServerDescriptor, options);
  }

  async #descriptors<T extends Descriptor>(
    flavor: Flavor,
    type: abstract new () => T,
    options: WaitOptions,
  ): Promise<FetchedDescriptors<T>> {
    const what = flavor === "ns" ? "server descriptors" : "microdescriptors";
    return this.#run(what, options, async (signal) => {
      const set = new DescriptorSet(await this.#consensus(flavor, signal));
      const problems = await this.#fill(set, signal);
      const { missing } = set;
      const documents = set.documents.filter((document): document is T => document instanceof type);
      if (documents.length === 0 && missing > 0)
        throw new CircmgrError("DirectoryFailed", `the server gave none of the ${missing} ${what}`, problems);
      return { documents, bytes: joinBytes(documents.map(bytesOf)), missing };
    });
  }

  async #consensus(flavor: Flavor, signal: AbortSignal): Promise<Consensus> {
    const { consensus } = await this.#retry(signal, () => this.#downloader.consensus(flavor, signal));
    return consensus;
  }

  /** Gets as many descriptors as the server will give, and returns what went wrong last. */
  async #fill(set: DescriptorSet, signal: AbortSignal): Promise<unknown[]> {
    const patience = new Patience(this.#downloader.maxFailures);
    let problems: unknown[] = [];
    for (let wholeRounds = 0; set.missing > 0 && wholeRounds < MAX_WHOLE_ROUNDS;) {
      const before = set.size;
      problems = await this.#downloader.descriptors(set, signal);
      if (set.size > before) patience.noteProgress();
      if (!isTransient(problems.at(-1))) wholeRounds++;
      else if (set.missing === 0 || patience.noteFailure(problems.at(-1))) break;
      else await this.#pause(patience, signal);
    }
    return problems;
  }

  /** There is only one server, so a bad answer is final. */
  async #retry<T>(signal: AbortSignal, attempt: () => Promise<T>): Promise<T> {
    const patience = new Patience(this.#downloader.maxFailures);
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        const final = isTransient(error) ? patience.noteFailure(error) : error;
        if (final) throw final;
      }
      await this.#pause(patience, signal);
    }
  }

  #pause({ failures }: Patience, signal: AbortSignal): Promise<void> {
    return sleep(this.#downloader.clock, backOff(failures - 1, URGENT, randomBytes), signal);
  }

  #run<T>(what: string, options: WaitOptions, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { timeout = Infinity, signal } = must(options, be.options(WAIT), "options");
    return withDeadline(what, this.#downloader.clock, { timeout, signal }, work);
  }
}
