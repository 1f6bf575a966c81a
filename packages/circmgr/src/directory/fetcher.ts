import { be, joinBytes } from "@onionwire/bytes";
import type { AuthorityCert, Consensus, Flavor, Microdescriptor, ServerDescriptor } from "@onionwire/netdoc";
import { WAIT, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { withDeadline } from "./deadline.js";
import {
  bytesOf,
  type Descriptor,
  type DirectoryFetcherOptions,
  DOWNLOAD_TIMEOUT,
  Downloader,
  FETCHER_OPTIONS,
} from "./download.js";
import type { OpenDirectoryStream } from "./http.js";

/** Verified documents. */
export interface FetchedDocuments<T> {
  readonly documents: readonly T[];
  /** Their exact bytes, one after another. */
  readonly bytes: Uint8Array;
}

/** Verified descriptors, in the order of the consensus. */
export interface FetchedDescriptors<T> extends FetchedDocuments<T> {
  /** How many that the consensus lists could not be had. */
  readonly missing: number;
}

/** Fetches documents from one directory server, and gives out only what it has verified. Timeouts default to 5 minutes. */
export class DirectoryFetcher {
  readonly #downloader: Downloader;

  constructor(open: OpenDirectoryStream, options: DirectoryFetcherOptions = {}) {
    this.#downloader = new Downloader(open, must(options, be.options(FETCHER_OPTIONS), "options"));
  }

  /** The current consensus, signed by most of the trusted authorities. The flavor defaults to `microdesc`. */
  async consensus(options: WaitOptions & { flavor?: Flavor | undefined } = {}): Promise<{
    readonly document: Consensus;
    readonly bytes: Uint8Array;
  }> {
    const { flavor = "microdesc" } = must(options, be.options({ flavor: be.oneOf("ns", "microdesc") }), "options");
    const document = await this.#run("the consensus", options, (signal) => this.#downloader.consensus(flavor, signal));
    return { document, bytes: bytesOf(document) };
  }

  /** The trusted authorities' certificates. It fails if the server has none. */
  async certs(options: WaitOptions = {}): Promise<FetchedDocuments<AuthorityCert>> {
    const documents = await this.#run("certificates", options, (signal) => this.#downloader.certs(signal));
    return { documents, bytes: joinBytes(documents.map(bytesOf)) };
  }

  /** The microdescriptors that the current consensus lists. It fails if the server has none. */
  microdescriptors(options: WaitOptions = {}): Promise<FetchedDescriptors<Microdescriptor>> {
    return this.#descriptors("microdesc", "microdescriptors", options);
  }

  /** The server descriptors that the current consensus lists, with good signatures. It fails if the server has none. */
  serverDescriptors(options: WaitOptions = {}): Promise<FetchedDescriptors<ServerDescriptor>> {
    return this.#descriptors("ns", "server descriptors", options);
  }

  async #descriptors<T extends Descriptor>(
    flavor: Flavor,
    what: string,
    options: WaitOptions,
  ): Promise<FetchedDescriptors<T>> {
    const { documents, missing, problems } = await this.#run(what, options, async (signal) =>
      this.#downloader.descriptors(await this.#downloader.consensus(flavor, signal), signal),
    );
    if (documents.length === 0 && missing > 0)
      throw new CircmgrError("DirectoryFailed", `the server gave none of the ${missing} ${what}`, problems);
    return { documents: documents as T[], bytes: joinBytes(documents.map(bytesOf)), missing };
  }

  #run<T>(what: string, options: WaitOptions, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { timeout = DOWNLOAD_TIMEOUT, signal } = must(options, be.options(WAIT), "options");
    return withDeadline(what, this.#downloader.clock, { timeout, signal }, work);
  }
}
