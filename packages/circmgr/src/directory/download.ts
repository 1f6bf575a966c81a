// Downloads and verifies each kind of document (dir-spec §5). The callers set the overall deadline.
import { be, type Kind, quote, toHex } from "@onionwire/bytes";
import { type Digest, RsaIdentity } from "@onionwire/llcrypto";
import {
  aListOfAuthorities,
  applyConsensusDiff,
  type AuthorityCert,
  Consensus,
  consensusDiffDigest,
  type DocumentTypes,
  type Flavor,
  type Microdescriptor,
  originOf,
  type Parsed,
  parseNetdoc,
  PUBLIC_AUTHORITIES,
  readNetdocs,
  type ServerDescriptor,
  verifyNetdocBatch,
} from "@onionwire/netdoc";
import { aClock, type Clock, systemClock } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { requireCount } from "./deadline.js";
import { directoryRequest, type DirectoryResponse, type OpenDirectoryStream, shortPath } from "./http.js";

/** Whom to trust, and the limits on downloads. */
export interface DirectoryFetcherOptions {
  /** The authorities' identity fingerprints. Default `PUBLIC_AUTHORITIES`. */
  authorities?: Iterable<RsaIdentity | string> | undefined;
  clock?: Clock | undefined;
  /** For how many milliseconds before and after its lifetime a consensus is accepted. Default 0, or a day in a keeper. */
  tolerance?: number | undefined;
  /** The largest answer to one request, both before and after decompression. Default 16 MiB. */
  maxBytes?: number | undefined;
  /** Milliseconds for one request. Default 60,000. */
  requestTimeout?: number | undefined;
  /** How many descriptors one request asks for. Default 500. */
  batchSize?: number | undefined;
  /** How many requests for descriptors run at once. Default 4. */
  concurrency?: number | undefined;
}

export const FETCHER_OPTIONS: Readonly<Record<keyof DirectoryFetcherOptions, Kind>> = {
  authorities: aListOfAuthorities,
  clock: aClock,
  tolerance: be.number,
  maxBytes: be.number,
  requestTimeout: be.limit,
  batchSize: be.number,
  concurrency: be.number,
};

export type Descriptor = Microdescriptor | ServerDescriptor;

/** The descriptors of a consensus, in its order, and what went wrong with the others. */
export interface Descriptors {
  readonly documents: Descriptor[];
  readonly missing: number;
  readonly problems: unknown[];
}

/** For a whole download, which on the public network is tens of megabytes. */
export const DOWNLOAD_TIMEOUT = 300_000;
const MAX_PROBLEMS = 8;
const DIFF_START = "network-status-diff-version ";

export const bytesOf = (document: object): Uint8Array => originOf(document)!.bytes;
const keyPair = (identity: RsaIdentity, signingKey: RsaIdentity): string => `${identity.toHex()}-${signingKey.toHex()}`;

/** The documents of one type. A malformed one costs only itself. */
async function readAll<Name extends keyof DocumentTypes>(
  type: Name,
  body: Uint8Array,
  report: (problem: unknown) => void,
): Promise<Parsed<DocumentTypes[Name]>[]> {
  const documents: unknown[] = [];
  for await (const result of readNetdocs(body)) {
    if (result.error) report(result.error);
    else if (result.type === type) documents.push(result.document);
  }
  return documents as Parsed<DocumentTypes[Name]>[];
}

function bodyOf(path: string, { status, statusText, body }: DirectoryResponse): Uint8Array {
  if (status === 200) return body;
  throw new CircmgrError("DirectoryFailed", `the answer to ${shortPath(path)} was ${status} ${quote(statusText)}`);
}

function trustedSet(authorities: Iterable<RsaIdentity | string>): Set<string> {
  let trusted;
  try {
    trusted = new Set(Array.from(authorities, (id) => (typeof id === "string" ? RsaIdentity.parse(id) : id).toHex()));
  } catch (error) {
    throw new CircmgrError("InvalidArgument", "authorities must be a list of fingerprints", [error]);
  }
  if (trusted.size === 0) throw new CircmgrError("InvalidArgument", "authorities must not be empty");
  return trusted;
}

export class Downloader {
  readonly clock: Clock;
  readonly tolerance: number;
  readonly #open: OpenDirectoryStream;
  readonly #limits: { maxBytes: number | undefined; timeout: number | undefined };
  readonly #batchSize: number;
  readonly #concurrency: number;
  readonly #trusted: ReadonlySet<string>;
  /** Genuine certificates of trusted authorities, by identity and signing key. */
  readonly #certs = new Map<string, AuthorityCert>();

  constructor(open: OpenDirectoryStream, options: DirectoryFetcherOptions) {
    this.clock = options.clock ?? systemClock;
    this.tolerance = requireCount("tolerance", options.tolerance ?? 0, 0);
    this.#open = must(open, be.callable, "open");
    this.#limits = { maxBytes: options.maxBytes, timeout: options.requestTimeout };
    this.#batchSize = requireCount("batchSize", options.batchSize ?? 500);
    this.#concurrency = requireCount("concurrency", options.concurrency ?? 4);
    this.#trusted = trustedSet(options.authorities ?? PUBLIC_AUTHORITIES);
  }

  #request(path: string, signal: AbortSignal, headers?: Record<string, string>): Promise<DirectoryResponse> {
    return directoryRequest(this.#open, path, { ...this.#limits, clock: this.clock, signal, headers });
  }

  async get(path: string, signal: AbortSignal): Promise<Uint8Array> {
    return bodyOf(path, await this.#request(path, signal));
  }

  /** The trusted authorities' newest certificates, or those for certain pairs of keys. It throws if there is none. */
  async certs(signal: AbortSignal, pairs?: readonly string[]): Promise<AuthorityCert[]> {
    const path = pairs ? `/tor/keys/fp-sk/${pairs.join("+")}` : `/tor/keys/fp/${[...this.#trusted].join("+")}`;
    const problems: unknown[] = [];
    const report = (problem: unknown): unknown => problems.length < MAX_PROBLEMS && problems.push(problem);
    const found = new Map<string, AuthorityCert>();
    const earliest = this.clock.date().getTime() - this.tolerance;
    for (const unverified of await readAll("authority-cert", await this.get(path, signal), report)) {
      const cert = unverified.dangerouslyAssumeValid();
      const pair = keyPair(cert.fingerprint, cert.signingKey.identity);
      if (!(pairs?.includes(pair) ?? this.#trusted.has(cert.fingerprint.toHex()))) continue;
      // As in tor, a certificate that is dated in the future counts.
      const { error } = unverified.check({ at: new Date(Math.max(earliest, cert.published.getTime())) });
      if (error) report(error);
      else if (cert.expires > (found.get(pair)?.expires ?? 0)) found.set(pair, cert);
    }
    if (found.size === 0)
      throw new CircmgrError("DirectoryFailed", "the server has no valid certificate of a trusted authority", problems);
    for (const [pair, cert] of this.#certs) if (cert.expires.getTime() < earliest) this.#certs.delete(pair);
    for (const [pair, cert] of found)
      if (cert.expires > (this.#certs.get(pair)?.expires ?? 0)) this.#certs.set(pair, cert);
    return [...found.values()];
  }

  /** The server's consensus. Given a `base`, it asks for a diff, and returns the base if that is still current. */
  async consensus(flavor: Flavor, signal: AbortSignal, base?: Consensus): Promise<Consensus> {
    const path = `/tor/status-vote/current/${flavor === "ns" ? "consensus" : "consensus-microdesc"}`;
    if (base) {
      const headers = { "X-Or-Diff-From-Consensus": toHex(consensusDiffDigest(bytesOf(base))) };
      const { status, body } = await this.#request(path, signal, headers);
      if (status === 304) return base;
      if (status === 200) {
        if (String.fromCharCode(...body.subarray(0, DIFF_START.length)) !== DIFF_START)
          return this.#verify(body, flavor, signal);
        try {
          return await this.#verify(applyConsensusDiff(bytesOf(base), body), flavor, signal);
        } catch {
          // The whole document may still be good, and if it is not, its error says more.
        }
      }
    }
    // Asking for certificates now saves a round trip. If that fails, verifying asks again and reports it.
    const certs = this.#certs.size === 0 ? this.certs(signal).catch(() => {}) : undefined;
    const body = await this.get(path, signal);
    await certs;
    return this.#verify(body, flavor, signal);
  }

  async #verify(bytes: Uint8Array, flavor: Flavor, signal: AbortSignal): Promise<Consensus> {
    const problems: unknown[] = [];
    try {
      const unverified = parseNetdoc(Consensus, bytes);
      const claimed = unverified.dangerouslyAssumeValid();
      if (claimed.flavor !== flavor)
        throw new CircmgrError("DirectoryFailed", `its flavor is ${claimed.flavor}, not ${flavor}`);
      const now = this.clock.date().getTime();
      const nearest = Math.min(Math.max(now, claimed.validAfter.getTime()), claimed.validUntil.getTime());
      const at = new Date(Math.abs(now - nearest) <= this.tolerance ? nearest : now);
      const options = () => ({ at, certs: [...this.#certs.values()], authorities: this.#trusted });
      if (!unverified.check(options()).error) return claimed;
      const lacking = claimed.signatures
        .filter(({ fingerprint }) => this.#trusted.has(fingerprint.toHex()))
        .map(({ fingerprint, signingKeyDigest }) => keyPair(fingerprint, signingKeyDigest))
        .filter((pair) => (this.#certs.get(pair)?.expires ?? 0) < at);
      const pairs = [...new Set(lacking)].slice(0, 2 * this.#trusted.size);
      if (pairs.length > 0) await this.certs(signal, pairs).catch((error: unknown) => problems.push(error));
      return unverified.verify(options());
    } catch (error) {
      throw new CircmgrError("DirectoryFailed", "the consensus was refused", [...problems, error]);
    }
  }

  /**
   * The descriptors that a consensus lists. `known` ones, which must have been verified, are not asked for again, nor
   * those in `offered`, an answer that came before the consensus did.
   */
  async descriptors(
    consensus: Consensus,
    signal: AbortSignal,
    extras: {
      known?: readonly Descriptor[];
      offered?: Uint8Array | undefined;
      progress?: (have: number, of: number) => void;
    } = {},
  ): Promise<Descriptors> {
    const micro = consensus.flavor === "microdesc";
    const name = (digest: Digest): string => (micro ? digest.toBase64() : digest.toHex());
    const digests = consensus.relays.flatMap((relay) => (micro ? relay.microdescDigest : relay.descriptorDigest) ?? []);
    const listed = new Set(digests.map(name));
    const found = new Map<string, Descriptor>();
    for (const known of extras.known ?? []) if (listed.has(name(known.digest))) found.set(name(known.digest), known);
    const problems: unknown[] = [];
    const report = (problem: unknown): unknown => problems.length < MAX_PROBLEMS && problems.push(problem);

    const take = async (body: Uint8Array, asked: ReadonlySet<string>): Promise<void> => {
      if (micro) {
        for (const document of await readAll("microdescriptor", body, report))
          if (asked.has(name(document.digest))) found.set(name(document.digest), document);
        return;
      }
      const all = await readAll("server-descriptor", body, report);
      const wanted = all.filter((document) => asked.has(name(document.dangerouslyAssumeValid().digest)));
      for (const { document, error } of verifyNetdocBatch(wanted, { at: consensus.validAfter })) {
        if (document) found.set(name(document.digest), document);
        else report(error);
      }
    };
    const work = async (queue: string[]): Promise<void> => {
      while (queue.length > 0) {
        const batch = queue.splice(0, this.#batchSize);
        const path = micro ? `/tor/micro/d/${batch.join("-")}` : `/tor/server/d/${batch.join("+")}`;
        await this.get(path, signal).then((body) => take(body, new Set(batch)), report);
        signal.throwIfAborted();
        extras.progress?.(found.size, listed.size);
      }
    };

    if (extras.offered) await take(extras.offered, listed);
    for (let round = 0; round < 2; round++) {
      const queue = [...listed].filter((digest) => !found.has(digest));
      const workers = Math.min(
        this.#concurrency,
        Math.ceil(queue.length / Math.min(queue.length || 1, this.#batchSize)),
      );
      await Promise.all(Array.from({ length: workers }, () => work(queue)));
    }
    const documents = [...listed].flatMap((digest) => found.get(digest) ?? []);
    return { documents, missing: listed.size - documents.length, problems };
  }
}
