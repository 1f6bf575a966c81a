// Sets up the places where an onion service is asked to meet us (rend-spec-v3 §4.1).
import type { ClientCirc } from "@onionwire/proto";
import type { CircuitMaker } from "../client/circuits.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import { patienceOf, race } from "./race.js";

/** As tor's client has it on the circuits to and for an onion service. */
export const HOPS = { cipher: "tor1" } as const;
const COOKIE_BYTES = 20;
/** How many relays are tried for one rendezvous point. */
const MAX_RELAYS = 3;

/** A relay that waits, at the end of our circuit, for whoever brings the cookie. */
export interface Rendezvous {
  readonly circuit: ClientCirc;
  readonly relay: Relay;
  readonly cookie: Uint8Array;
}

/** The rendezvous points for one connection. Each introduction that the service may hear needs its own. */
export class RendezvousPoints {
  readonly #spares: Promise<Rendezvous>[] = [];
  readonly #closing = new AbortController();
  readonly #circuits: CircuitMaker;

  constructor(circuits: CircuitMaker) {
    this.#circuits = circuits;
  }

  /** Starts to set one up, unless there is one to spare. */
  prepare(): void {
    if (this.#spares.length > 0) return;
    const spare = this.#establish();
    // Whoever takes it hears of its failure.
    spare.catch(() => {});
    this.#spares.push(spare);
  }

  /** A rendezvous point that the service has not heard of. It is the caller's to close or give back. */
  take(): Promise<Rendezvous> {
    return this.#spares.shift() ?? this.#establish();
  }

  /** Takes back one that the service cannot have heard of. */
  giveBack(rendezvous: Rendezvous): void {
    if (this.#closing.signal.aborted) rendezvous.circuit.terminate();
    else this.#spares.unshift(Promise.resolve(rendezvous));
  }

  /** Closes the spare ones, and stops setting up any. */
  close(): void {
    this.#closing.abort();
    for (const spare of this.#spares.splice(0)) spare.then(({ circuit }) => circuit.terminate()).catch(() => {});
  }

  async #establish(): Promise<Rendezvous> {
    const { settings } = this.#circuits;
    const failures: unknown[] = [];
    const rendezvous = await race(Array.from({ length: MAX_RELAYS }), (_, { signal }) => this.#tryRelay(signal), {
      clock: settings.clock,
      signal: this.#closing.signal,
      patience: patienceOf(settings),
      failures,
      discard: (second: Rendezvous) => second.circuit.terminate(),
    });
    if (rendezvous) return rendezvous;
    const hasNoPath = failures.every((error) => error instanceof CircmgrError && error.code === "NoPath");
    throw new CircmgrError(hasNoPath ? "NoPath" : "RequestFailed", "no rendezvous point could be set up", failures);
  }

  async #tryRelay(signal: AbortSignal): Promise<Rendezvous> {
    const { random, stepTimeout } = this.#circuits.settings;
    const path = this.#circuits.choose({
      require: (relay, position) => position !== "last" || relay.protocols.supports("HSRend", 2),
    });
    const circuit = await this.#circuits.build(path, signal, HOPS);
    try {
      const cookie = random(COOKIE_BYTES);
      circuit.send({ streamId: 0, command: "ESTABLISH_RENDEZVOUS", cookie });
      await circuit.receive("RENDEZVOUS_ESTABLISHED", { signal, timeout: stepTimeout });
      return { circuit, relay: path.at(-1)!, cookie };
    } catch (error) {
      circuit.terminate();
      throw error;
    }
  }
}
