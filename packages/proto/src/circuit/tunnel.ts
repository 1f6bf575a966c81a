/// <reference lib="esnext.disposable" preserve="true" />
import { anIpAddress, be, type IpAddress, quoteUnlessSecret, tryParseIp } from "@onionwire/bytes";
import type { BeginFlag, RelayFormat, ResolvedAnswer, ResolvedMessage } from "@onionwire/cell";
import { STREAM } from "../arguments.js";
import type { Clock } from "../clock.js";
import { misuse, must, ProtoError } from "../error.js";
import { DataStream, type StreamOptions } from "../stream/data-stream.js";
import type { Opening, StreamState } from "../stream/state.js";
import type { StreamTable } from "../stream/table.js";
import { bounded, untilClosed, WAIT, waitOptions, type WaitOptions } from "../wait.js";
import { checkedCopy } from "./checked-copy.js";
import type { PaddingOptions } from "./padder.js";
// oxlint-disable-next-line import/no-cycle -- a tunnel's legs are circuits, and a circuit is a tunnel; only a type comes back
import type { ClientCirc } from "./client-circ.js";

/** Settings of a new stream. The timeout and signal cover the wait for CONNECTED. */
export interface BeginOptions extends StreamOptions, WaitOptions {
  /** Returns the stream at once, which saves a round trip. A refusal then shows on the first read. */
  optimistic?: boolean | undefined;
  /** Default none, or `IPV6_OK` for an IPv6 address. */
  flags?: Iterable<BeginFlag> | undefined;
}

const BEGIN_OPTIONS = be.options({
  ...STREAM,
  ...WAIT,
  optimistic: be.boolean,
  flags: be.listOf(be.textOr(be.number)),
});

/** Something that carries streams to one last hop: a circuit, or a conflux set of them. */
export abstract class Tunnel implements Disposable {
  /** Why it closed, once it has. */
  abstract get closeReason(): ProtoError | undefined;
  /** The circuits that carry it now. A circuit is its own only leg. */
  abstract get legs(): readonly ClientCirc[];

  /** Installs padding machines at the last hop, or removes them. */
  abstract setPadding(padding: PaddingOptions | undefined): void;
  /** Closes it at once, and fails its streams. */
  abstract terminate(): void;
  /** @internal */
  protected abstract get shared(): { clock: Clock; closed: Promise<ProtoError>; tables: readonly StreamTable[] };
  /** @internal Throws if no stream can begin. */
  protected abstract lastStreams(opening: Opening): { table: StreamTable; format: RelayFormat };

  /** Whether it has been closed, by either side or by a failure. */
  get isClosing(): boolean {
    return this.closeReason !== undefined;
  }

  /** How many streams and lookups are open or opening. */
  get streamCount(): number {
    return this.shared.tables.reduce((sum, table) => sum + table.size, 0);
  }

  /** When its last stream ended, on its clock. Undefined while it has one. */
  get idleSince(): number | undefined {
    return this.streamCount > 0 ? undefined : Math.max(...this.shared.tables.map((table) => table.idleSince!));
  }

  /** Asks the last hop to connect to a host name or address. For an onion service, the host is empty. */
  async beginStream(host: string, port: number, options: BeginOptions = {}): Promise<DataStream> {
    must(host, be.string, "host");
    must(port, be.integer(1, 0xffff), "port");
    options = must(options, BEGIN_OPTIONS, "options");
    const bare = host.replace(/^\[(.*)\]$/, "$1");
    const flags = new Set<BeginFlag>(options.flags ?? (bare.includes(":") ? ["IPV6_OK"] : []));
    return this.#connect({ streamId: 1, command: "BEGIN", host: bare.toLowerCase(), port, flags }, options);
  }

  /** Opens a stream to the last hop's own directory server. */
  async beginDirStream(options: BeginOptions = {}): Promise<DataStream> {
    return this.#connect({ streamId: 1, command: "BEGIN_DIR" }, must(options, BEGIN_OPTIONS, "options"));
  }

  /** Asks the last hop for a host's addresses. */
  async resolve(host: string, options?: WaitOptions): Promise<IpAddress[]> {
    return (await this.#lookUp(host, options)).flatMap((answer) => ("address" in answer ? [answer.address] : []));
  }

  /** Asks the last hop for an address's names. */
  async resolveName(address: IpAddress | string, options?: WaitOptions): Promise<string[]> {
    const ip = typeof address === "string" ? tryParseIp(address) : must(address, anIpAddress, "address");
    if (!ip) throw misuse(`expected an IP address, found ${quoteUnlessSecret(address)}`);
    const bytes = [...ip.toBytes()].reverse();
    const nibbles = bytes.flatMap((byte) => [byte & 15, byte >> 4]).map((nibble) => nibble.toString(16));
    const query = bytes.length === 4 ? `${bytes.join(".")}.in-addr.arpa` : `${nibbles.join(".")}.ip6.arpa`;
    return (await this.#lookUp(query, options)).flatMap((answer) => ("hostname" in answer ? [answer.hostname] : []));
  }

  /** Closes it once it has no streams, and what they last sent has had time to arrive. That may be now. */
  closeWhenIdle(): void {
    const { clock, closed, tables } = this.shared;
    let cancel: (() => void) | undefined;
    const closeIfIdle = (): void => {
      cancel?.();
      if (this.streamCount > 0 || this.isClosing) return;
      const left = Math.max(...tables.map((table) => table.deliveringUntil)) - clock.now();
      if (left > 0) cancel = clock.after(left, closeIfIdle);
      else this.terminate();
    };
    void closed.then(() => cancel?.());
    for (const table of tables) table.onIdle = closeIfIdle;
    closeIfIdle();
  }

  /** Resolves to why it closed. It has no timeout unless given one. */
  waitForClose(options?: WaitOptions): Promise<ProtoError> {
    return untilClosed(this.shared.closed, "the circuit", this.shared.clock, options);
  }

  /** Calls {@link terminate}, for `using`. */
  [Symbol.dispose](): void {
    this.terminate();
  }

  #begin(opening: Opening, options: WaitOptions | undefined): StreamState {
    options?.signal?.throwIfAborted();
    const { table, format } = this.lastStreams(opening);
    return table.begin(checkedCopy(opening, format));
  }

  async #answer(state: StreamState, options: WaitOptions | undefined): Promise<unknown> {
    try {
      return await bounded(state.answer.promise, `an answer about ${state.what}`, this.shared.clock, options);
    } catch (error) {
      state.end("MISC", false);
      throw error;
    }
  }

  async #connect(opening: Opening, options: BeginOptions): Promise<DataStream> {
    const state = this.#begin(opening, options);
    if (!options.optimistic) await this.#answer(state, options);
    return new DataStream(state, options);
  }

  async #lookUp(query: string, options: WaitOptions | undefined): Promise<ResolvedAnswer[]> {
    must(query, be.string, "host");
    options = waitOptions(options);
    const state = this.#begin({ streamId: 1, command: "RESOLVE", query }, options);
    const { answers } = (await this.#answer(state, options)) as ResolvedMessage;
    if (answers.some((answer) => "address" in answer || "hostname" in answer)) return answers;
    const isTransient = answers.some(({ type }) => type === "transient-error");
    throw new ProtoError("ResolveFailed", `${state.what} failed${isTransient ? ", for now" : ""}`);
  }
}
