import { be, equalBytes } from "@onionwire/bytes";
import type { RelayMessage } from "@onionwire/cell";
import type { RelayLocation } from "@onionwire/linkspec";
import type { PaddingOptions } from "../circuit/padder.js";
import { ClientCirc, Tunnel, type TunnelParts } from "../circuit/tunnel.js";
import { asProtoError, must, ProtoError, violation } from "../error.js";
import type { LastStreams } from "../stream/opening.js";
import type { Opening } from "../stream/state.js";
import { bounded, Deferred, WAIT, waitOptions, type WaitOptions } from "../wait.js";
import { type LegEnd, legEndsOf } from "./leg-end.js";
import { ConfluxSet, Leg } from "./set.js";

/** Settings of a {@link ConfluxTunnel}. The timeout is for each leg's CONFLUX_LINKED. */
export interface ConfluxOptions extends WaitOptions {
  /** `throughput`, the default, spills over to slower legs; `latency` keeps to the quickest. The exit is asked to do the same. */
  prefer?: "throughput" | "latency" | undefined;
  /** How many messages may wait for an earlier one. By default only the memory quota limits them. */
  maxReordered?: number | undefined;
}

/** How linking one leg went. A leg that failed has been closed. */
export interface LegResult {
  /** The circuit that was offered as a leg. */
  readonly circuit: ClientCirc;
  /** Why it could not be linked. Undefined if it was. */
  readonly error: ProtoError | undefined;
}

const someCircuits = be.arrayOf(be.instanceOf(ClientCirc));
const OPTIONS = be.options({ ...WAIT, prefer: be.oneOf("throughput", "latency"), maxReordered: be.limit });

/** Circuits to one exit that carry streams together. */
export class ConfluxTunnel extends Tunnel {
  /** The first leg, which later ones must match. The set's streams are those of its last hop. */
  readonly #model: LegEnd;
  readonly #set: ConfluxSet;
  /** The legs that are linked, or on their way to it. */
  readonly #legs = new Set<Leg>();
  readonly #nonce: Uint8Array;
  readonly #desiredUx: "HIGH_THROUGHPUT" | "MIN_LATENCY";
  readonly #closed = new Deferred<ProtoError>();
  #closeReason: ProtoError | undefined;

  private constructor(model: LegEnd, { prefer = "throughput", maxReordered = Infinity }: ConfluxOptions) {
    super();

    const fail = (error: ProtoError): void => this.#fail(error);
    const { streams } = model.endpoint;
    streams.account = model.circuit.channel.quota.open(fail);
    this.#model = model;
    this.#set = new ConfluxSet(streams, prefer === "throughput", maxReordered, fail);
    this.#nonce = model.circuit.reactor.link.random(32);
    this.#desiredUx = prefer === "throughput" ? "HIGH_THROUGHPUT" : "MIN_LATENCY";
  }

  /**
   * Links unused circuits of one length, with one last hop and congestion control. If they are not such, nothing is
   * sent and they stay usable. It fails only if no leg could be linked.
   */
  static async link(
    circuits: readonly ClientCirc[],
    options: ConfluxOptions = {},
  ): Promise<{ tunnel: ConfluxTunnel; results: LegResult[] }> {
    circuits = must(circuits, someCircuits, "circuits");
    options = must(options, OPTIONS, "options");
    options.signal?.throwIfAborted();
    const [model] = legEndsOf(circuits);
    const tunnel = new ConfluxTunnel(model, options);
    const results = await tunnel.add(circuits, options);
    if (options.signal?.aborted) tunnel.terminate();
    options.signal?.throwIfAborted();
    if (tunnel.closeReason) throw tunnel.closeReason;
    return { tunnel, results };
  }

  /** Links more legs. */
  async add(circuits: readonly ClientCirc[], options: WaitOptions = {}): Promise<LegResult[]> {
    circuits = must(circuits, someCircuits, "circuits");
    options = waitOptions(options);
    if (this.#closeReason) throw this.#closeReason;
    const ends = legEndsOf(circuits, this.#model);
    return Promise.all(ends.map(async (end) => ({ circuit: end.circuit, error: await this.#link(end, options) })));
  }

  get closeReason(): ProtoError | undefined {
    return this.#closeReason;
  }

  /** The circuits that are linked now. */
  get legs(): readonly ClientCirc[] {
    return [...this.#set.legs].map((leg) => leg.circuit);
  }

  /** The relay where the legs meet, and the leg and hop by which a message for it would go now. */
  get joinPoint(): { relay: RelayLocation; circuit: ClientCirc; hop: number } | undefined {
    const circuit = this.#set.best()?.circuit;
    const relay = circuit?.lastHop;
    return relay && { relay, circuit, hop: circuit.hopCount - 1 };
  }

  /** How many messages are waiting for an earlier one. */
  get reordering(): number {
    return this.#set.reordering;
  }

  /** Installs padding machines at the join point, separately on each leg that is linked now, or removes them. */
  setPadding(padding: PaddingOptions | undefined): void {
    for (const circuit of this.legs) circuit.setPadding(padding);
  }

  terminate(): void {
    this.#fail(new ProtoError("Closed", "the tunnel was terminated"));
  }

  /** @internal */
  protected get parts(): TunnelParts {
    return { clock: this.#set.streams.clock, closed: this.#closed.promise, tables: [this.#set.streams] };
  }

  /** @internal */
  protected lastStreams({ command }: Opening): LastStreams {
    if (this.#closeReason) throw this.#closeReason;
    // It has no sequence number, so the data behind it could overtake it.
    if (command === "BEGIN_DIR") throw new ProtoError("Unsupported", "conflux cannot carry a directory stream");
    return { table: this.#set.streams, format: this.#model.endpoint.crypto.format };
  }

  /** Sends CONFLUX_LINK on a circuit, and waits for the answer. Resolves to the error if that fails. */
  async #link(end: LegEnd, options: WaitOptions): Promise<ProtoError | undefined> {
    const { circuit } = end;
    const { reactor } = circuit;
    const set = this.#set;
    const { clock } = reactor.link;
    const leg = new Leg(end, set);
    const linked = new Deferred<void>();
    const started = clock.now();
    const take = (message: RelayMessage): boolean => {
      if (message.command === "CONFLUX_SWITCH") set.takeSwitch(leg, message.skipped);
      if (message.command === "CONFLUX_LINKED") {
        this.#admit(leg, message.nonce, clock.now() - started);
        linked.resolve();
      }
      return true;
    };

    reactor.isLeg = true;
    this.#legs.add(leg);
    leg.endpoint.route = leg;
    leg.endpoint.streams.wakeCircuit = () => set.wake();
    reactor.listeners.add({
      hop: circuit.hopCount - 1,
      commands: ["CONFLUX_LINKED", "CONFLUX_SWITCH"],
      take,
      reject: linked.reject,
    });
    reactor.onClose = (reason) => this.#lose(leg, reason);
    leg.endpoint.send({
      streamId: 0,
      command: "CONFLUX_LINK",
      version: 1,
      nonce: this.#nonce,
      lastSent: 0n,
      lastReceived: 0n,
      desiredUx: this.#desiredUx,
    });
    try {
      await bounded(linked.promise, "CONFLUX_LINKED", clock, options);
      return undefined;
    } catch (cause) {
      const error = asProtoError(cause, "Closed");
      reactor.fail(error);
      return error;
    }
  }

  /** Takes the exit's CONFLUX_LINKED, after which the leg carries streams. */
  #admit(leg: Leg, nonce: Uint8Array, roundTrip: number): void {
    if (this.#set.legs.has(leg)) throw violation("CONFLUX_LINKED came twice");
    if (!equalBytes(nonce, this.#nonce)) throw violation("CONFLUX_LINKED has the wrong nonce");
    leg.linkRoundTrip = roundTrip;
    leg.endpoint.send({ streamId: 0, command: "CONFLUX_LINKED_ACK" });
    this.#set.legs.add(leg);
    leg.reactor.link.tracer?.legLinked(leg.reactor.id, this, roundTrip);
  }

  /** Takes a closed leg out. The tunnel goes on only if nothing can have been lost with it. */
  #lose(leg: Leg, cause: ProtoError): void {
    const set = this.#set;
    const wasLinked = set.legs.delete(leg);
    this.#legs.delete(leg);
    const fail = (what: string): void =>
      this.#fail(new ProtoError(cause.code, `${what}: ${cause.message}`, { cause, reason: cause.reason }));
    const wasLastInUse = wasLinked && set.legs.size === 0 && set.lastSent > 0;
    if (this.#legs.size === 0 || wasLastInUse) return fail("no conflux leg is left");
    if (wasLinked && set.lostWith(leg)) return fail("data was lost with a conflux leg");
    if (wasLinked) set.onGap = () => fail("data was lost with a conflux leg");
    set.wake();
  }

  #fail(error: ProtoError): void {
    if (this.#closeReason) return;
    this.#closeReason = error;
    for (const { reactor } of this.#legs) reactor.fail(error);
    this.#set.streams.close(error);
    this.#set.streams.account.close();
    this.#closed.resolve(error);
  }
}
