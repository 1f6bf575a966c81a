// Connects to an onion service: decides which descriptor and introduction points to use, and when to give up.
import type { OnionAddress } from "@onionwire/hscrypto";
import type { ClientCirc } from "@onionwire/proto";
import type { CircuitMaker } from "../client/circuits.js";
import { CircmgrError } from "../error.js";
import type { Isolation } from "../manager/usage.js";
import { Approach } from "./approach.js";
import type { DescriptorStore } from "./descriptors.js";
import type { ServiceRecord } from "./records.js";

/** Circuits that fail are no reason to fetch a descriptor again, while it is younger than this. */
const FRESH_MILLISECONDS = 60_000;

const hasCode = (error: unknown, code: string): boolean => error instanceof CircmgrError && error.code === code;

/** The error for when no introduction worked. */
function failureOf(approach: Approach, record: ServiceRecord): CircmgrError {
  const { failures } = approach;
  const count = record.opened.service.introPoints.length;
  if (count === 0) return new CircmgrError("OnionFailed", "the onion service has no introduction point", failures);
  const message = `none of the onion service's ${count} introduction points reached it`;
  if (approach.wasAnswered(record)) return new CircmgrError("OnionFailed", message, failures);
  const hasNoPath = failures.every((error) => hasCode(error, "NoPath"));
  return new CircmgrError(hasNoPath ? "NoPath" : "RequestFailed", message, failures);
}

/** Makes circuits to onion services. */
export class OnionConnector {
  readonly #circuits: CircuitMaker;
  readonly #descriptors: DescriptorStore;

  constructor(circuits: CircuitMaker, descriptors: DescriptorStore) {
    this.#circuits = circuits;
    this.#descriptors = descriptors;
  }

  /**
   * A circuit whose virtual last hop is the service. What is learnt on the way serves only requests with this token.
   *
   * `RequestFailed` means that circuits failed, so another call may do better. `OnionNotFound`, `OnionFailed` and
   * `NotAuthorized` are about the service, and have been tried again already.
   */
  async connect(address: OnionAddress, signal: AbortSignal, isolation?: Isolation): Promise<ClientCirc> {
    const { random } = this.#circuits.settings;
    const approach = new Approach(this.#circuits, signal);
    const close = (): void => approach.close();
    signal.addEventListener("abort", close);
    try {
      // First the points that have not refused lately.
      let record = await this.#descriptors.get(address, signal, isolation);
      const hopeful = record.points(random).filter((point) => record.setbackOf(point) !== "refused");
      const circuit = await approach.tryPoints(record, hopeful);
      if (circuit) return circuit;

      // The service may have moved, or the directory may have been behind.
      const isSuspect = approach.wasAnswered(record) || hopeful.length === 0 || record.age > FRESH_MILLISECONDS;
      let mayHaveMoved = false;
      try {
        if (isSuspect) record = await this.#descriptors.refresh(address, signal, isolation);
      } catch (error) {
        if (hasCode(error, "NotAuthorized")) throw error;
        approach.failures.push(error);
        mayHaveMoved = hasCode(error, "RequestFailed");
      }

      // Then any new points, and those of the old ones that may yet work.
      const remaining = record.points(random).filter((point) => approach.isWorthTrying(point));
      const lateCircuit = await approach.tryPoints(record, remaining);
      if (lateCircuit) return lateCircuit;
      if (!mayHaveMoved) throw failureOf(approach, record);
      throw new CircmgrError("RequestFailed", "the onion service may have moved", approach.failures);
    } finally {
      signal.removeEventListener("abort", close);
      close();
    }
  }
}
