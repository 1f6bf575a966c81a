// Introduces us at a service's points, and meets it at a rendezvous point (rend-spec-v3 §3 and §4).
import { locationOf } from "@onionwire/linkspec";
import type { IntroPoint } from "@onionwire/netdoc";
import type { ClientCirc } from "@onionwire/proto";
import type { CircuitMaker } from "../client/circuits.js";
import { CircmgrError } from "../error.js";
import { writeIntroduction } from "./introduction.js";
import { patienceOf, race, type Turn } from "./race.js";
import { nameOf, type ServiceRecord } from "./records.js";
import { HOPS, type Rendezvous, RendezvousPoints } from "./rendezvous.js";

/** A service that has not come to this many rendezvous points is taken to be down. */
const MAX_IGNORED = 3;

/** All the introductions that are made for one connection. */
export class Approach {
  /** What has gone wrong so far. */
  readonly failures: unknown[] = [];
  readonly #rendezvousPoints: RendezvousPoints;
  /** The names of the points that have refused. */
  readonly #refusers = new Set<string>();
  /** The names of the points that passed an introduction on, once for each. */
  readonly #messengers: string[] = [];
  readonly #circuits: CircuitMaker;
  readonly #signal: AbortSignal;

  /** Starts on a rendezvous point at once, so that it is ready when the descriptor is. */
  constructor(circuits: CircuitMaker, signal: AbortSignal) {
    this.#circuits = circuits;
    this.#signal = signal;
    this.#rendezvousPoints = new RendezvousPoints(circuits);
    this.#rendezvousPoints.prepare();
  }

  /** Whether any of the descriptor's points has answered. Until one has, the failures say nothing about the service. */
  wasAnswered(record: ServiceRecord): boolean {
    const names = record.opened.service.introPoints.map(nameOf);
    return names.some((name) => this.#refusers.has(name) || this.#messengers.includes(name));
  }

  /** Whether a point might still do, after what it has answered in this approach. */
  isWorthTrying(point: IntroPoint): boolean {
    const name = nameOf(point);
    if (this.#refusers.has(name)) return false;
    return this.#messengers.length < MAX_IGNORED || !this.#messengers.includes(name);
  }

  /** Tries the points in order. Resolves to a circuit to the service, or to undefined if none reached it. */
  tryPoints(record: ServiceRecord, points: readonly IntroPoint[]): Promise<ClientCirc | undefined> {
    const { settings } = this.#circuits;
    return race(points, (point, turn) => this.#tryPoint(record, point, turn), {
      clock: settings.clock,
      signal: this.#signal,
      patience: patienceOf(settings),
      failures: this.failures,
      discard: (second: ClientCirc) => second.terminate(),
    });
  }

  /** Closes the rendezvous points that were not used. */
  close(): void {
    this.#rendezvousPoints.close();
  }

  async #tryPoint(record: ServiceRecord, point: IntroPoint, turn: Turn): Promise<ClientCirc> {
    // Noted in advance, so that it also stands for a point that is overtaken.
    record.note(point, "unreachable");
    this.#rendezvousPoints.prepare();
    const circuit = await this.#buildTo(point, turn.signal);
    try {
      const rendezvous = await this.#rendezvousPoints.take();
      await this.#introduce(record, point, circuit, rendezvous, turn);
      record.note(point, undefined);
      return rendezvous.circuit;
    } finally {
      circuit.terminate();
    }
  }

  #buildTo({ linkSpecifiers, ntorKey }: IntroPoint, signal: AbortSignal): Promise<ClientCirc> {
    const location = locationOf(linkSpecifiers);
    const listed = location.fingerprint && this.#circuits.settings.directory().relay(location.fingerprint);
    return this.#circuits.buildTo({ ...location, linkSpecifiers, ntorKey, protocols: listed?.protocols }, signal, HOPS);
  }

  /** Resolves once the service has joined the rendezvous circuit. Otherwise that is closed, or given back. */
  async #introduce(
    record: ServiceRecord,
    point: IntroPoint,
    circuit: ClientCirc,
    rendezvous: Rendezvous,
    turn: Turn,
  ): Promise<void> {
    const { settings } = this.#circuits;
    const refusal = new AbortController();
    const signal = AbortSignal.any([turn.signal, refusal.signal]);
    try {
      signal.throwIfAborted();
      const introduction = writeIntroduction(record.opened, point, rendezvous, settings);
      circuit.send(introduction.message);
      turn.holdFor(patienceOf(settings));

      // The service has a whole circuit to build, and yet may be quicker than the acknowledgement.
      const joined = rendezvous.circuit.receive("RENDEZVOUS2", { signal, timeout: 2 * settings.stepTimeout });
      const acknowledged = circuit.receive("INTRODUCE_ACK", { signal, timeout: settings.stepTimeout });
      const first = await Promise.race([acknowledged, joined]);
      circuit.terminate();
      if (first.command === "INTRODUCE_ACK" && first.status !== "SUCCESS") {
        this.#refusers.add(nameOf(point));
        record.note(point, "refused");
        // This ends the wait for the service, which then throws the reason.
        refusal.abort(new CircmgrError("OnionFailed", `an introduction point answered ${first.status}`));
      } else {
        this.#messengers.push(nameOf(point));
        record.note(point, "ignored");
        turn.holdFor(2 * patienceOf(settings));
      }
      introduction.finish(await joined);
    } catch (error) {
      if (refusal.signal.aborted) this.#rendezvousPoints.giveBack(rendezvous);
      else rendezvous.circuit.terminate();
      throw error;
    }
  }
}
