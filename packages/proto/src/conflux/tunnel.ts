import { be, equalBytes } from "@onionwire/bytes";
import type { RelayFormat, RelayMessage } from "@onionwire/cell";
import type { RelayLocation } from "@onionwire/linkspec";
import { ClientCirc } from "../circuit/client-circ.js";
import { Tunnel } from "../circuit/tunnel.js";
import type { PaddingOptions } from "../circuit/padder.js";
import type { Clock } from "../clock.js";
import { asProtoError, misuse, must, ProtoError, violation } from "../error.js";
import type { Opening } from "../stream/state.js";
import type { StreamTable } from "../stream/table.js";
import { bounded, Deferred, WAIT, waitOptions, type WaitOptions } from "../wait.js";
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

function sameRelay(a: RelayLocation, b: RelayLocation): boolean {
  const verdicts = [
    b.fingerprint && a.fingerprint?.equals(b.fingerprint),
    b.ed25519Identity && a.ed25519Identity?.equals(b.ed25519Identity),
  ];
  return verdicts.includes(true) && !verdicts.includes(false);
}

function validate(circuits: readonly ClientCirc[], model: ClientCirc | undefined): void {
  if (!model || circuits.length === 0) throw misuse("there is no circuit to link");
  for (const [i, circuit] of circuits.entries()) {
    const last = circuit.path.at(-1);
    const refuse = (problem: string): ProtoError => misuse(`leg ${i} ${problem}`);
    if (circuit.closeReason) throw circuit.closeReason;
    if (circuit.isLeg || circuits.indexOf(circuit) !== i) throw refuse("is a leg already");
    if (!last?.relay) throw refuse("does not end at a relay");
    if (circuit.hopCount !== model.hopCount) throw refuse(`has ${circuit.hopCount} hops, not ${model.hopCount}`);
    if (!sameRelay(last.relay, model.lastHop!)) throw refuse("ends at another relay");
    if (!last.congestionControl) throw refuse("has no congestion control with its last hop");
    if (last.cipher !== model.path.at(-1)!.cipher) throw refuse("has another cipher with its last hop");
    if (circuit.reactor.hops.at(-1)!.streams.hasBeenUsed) throw refuse("has carried streams");
  }
}

/** Circuits to one exit that carry streams together. */
export class ConfluxTunnel extends Tunnel {
  readonly #model: ClientCirc;
  readonly #set: ConfluxSet;
  readonly #circuits = new Map<Leg, ClientCirc>();
  readonly #nonce: Uint8Array;
  readonly #desiredUx: "HIGH_THROUGHPUT" | "MIN_LATENCY";
  readonly #closed = new Deferred<ProtoError>();
  #closeReason: ProtoError | undefined;

  private constructor(model: ClientCirc, { prefer = "throughput", maxReordered = Infinity }: ConfluxOptions) {
    super();

    const fail = (error: ProtoError): void => this.#fail(error);
    const { streams } = model.reactor.hops.at(-1)!;
    streams.account = model.channel.quota.open(fail);
    this.#model = model;
    this.#set = new ConfluxSet(streams, prefer === "throughput", maxReordered, fail);
    this.#nonce = model.reactor.link.random(32);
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
    validate(circuits, circuits[0]);
    const tunnel = new ConfluxTunnel(circuits[0]!, options);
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
    validate(circuits, this.#model);
    return Promise.all(circuits.map(async (circuit) => ({ circuit, error: await this.#link(circuit, options) })));
  }

  get closeReason(): ProtoError | undefined {
    return this.#closeReason;
  }

  /** The circuits that are linked now. */
  get legs(): readonly ClientCirc[] {
    return [...this.#set.legs].map((leg) => this.#circuits.get(leg)!);
  }

  /** The relay where the legs meet, and the leg and hop by which a message for it would go now. */
  get joinPoint(): { relay: RelayLocation; circuit: ClientCirc; hop: number } | undefined {
    const circuit = this.#circuits.get(this.#set.best()!);
    return circuit && { relay: circuit.lastHop!, circuit, hop: circuit.hopCount - 1 };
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
  protected get shared(): { clock: Clock; closed: Promise<ProtoError>; tables: readonly StreamTable[] } {
    return { clock: this.#set.streams.clock, closed: this.#closed.promise, tables: [this.#set.streams] };
  }

  /** @internal */
  protected lastStreams({ command }: Opening): { table: StreamTable; format: RelayFormat } {
    if (this.#closeReason) throw this.#closeReason;
    // It has no sequence number, so the data behind it could overtake it.
    if (command === "BEGIN_DIR") throw new ProtoError("Unsupported", "conflux cannot carry a directory stream");
    return { table: this.#set.streams, format: this.#model.reactor.hops.at(-1)!.crypto.format };
  }

  async #link(circuit: ClientCirc, options: WaitOptions): Promise<ProtoError | undefined> {
    const { reactor } = circuit;
    const set = this.#set;
    const { clock } = reactor.link;
    const leg = new Leg(reactor, set);
    const linked = new Deferred<void>();
    const started = clock.now();
    const take = (message: RelayMessage): boolean => {
      if (message.command === "CONFLUX_SWITCH") set.takeSwitch(leg, message.skipped);
      else if (message.command !== "CONFLUX_LINKED" || set.legs.has(leg)) throw violation("CONFLUX_LINKED came twice");
      else if (!equalBytes(message.nonce, this.#nonce)) throw violation("CONFLUX_LINKED has the wrong nonce");
      else {
        leg.linkRoundTrip = clock.now() - started;
        leg.endpoint.send({ streamId: 0, command: "CONFLUX_LINKED_ACK" });
        set.legs.add(leg);
        reactor.link.tracer?.legLinked(reactor.id, this, leg.linkRoundTrip);
        linked.resolve();
      }
      return true;
    };
    circuit.isLeg = true;
    this.#circuits.set(leg, circuit);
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

  #lose(leg: Leg, cause: ProtoError): void {
    const set = this.#set;
    const wasLinked = set.legs.delete(leg);
    this.#circuits.delete(leg);
    const fail = (what: string): void =>
      this.#fail(new ProtoError(cause.code, `${what}: ${cause.message}`, { cause, reason: cause.reason }));
    if (this.#circuits.size === 0 || (wasLinked && set.legs.size === 0 && set.lastSent > 0))
      fail("no conflux leg is left");
    else if (wasLinked && set.lostWith(leg)) fail("data was lost with a conflux leg");
    else {
      if (wasLinked) set.onGap = () => fail("data was lost with a conflux leg");
      set.wake();
    }
  }

  #fail(error: ProtoError): void {
    if (this.#closeReason) return;
    this.#closeReason = error;
    for (const { reactor } of this.#circuits.keys()) reactor.fail(error);
    this.#set.streams.close(error);
    this.#set.streams.account.close();
    this.#closed.resolve(error);
  }
}
