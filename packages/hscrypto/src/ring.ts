// Which relays hold a service's descriptor (rend-spec-v3 §2.2.3).
import { be, type BytesLike, compareBytes } from "@onionwire/bytes";
import { Ed25519Identity, hash, VerifyingKey } from "@onionwire/llcrypto";
import { must, requireRole } from "./error.js";
import { HsBlindIdKey } from "./keys.js";
import { aPeriod, int8, type TimePeriod } from "./time-period.js";

/** Stands in for the shared random value when the consensus has none. */
export function disasterValue(period: TimePeriod): Uint8Array {
  must(period, aPeriod, "period");
  return hash("sha3-256", "shared-random-disaster", int8(period.lengthMinutes), int8(period.number));
}

/** A relay's place on the ring. */
export function relayIndex(identity: Ed25519Identity, sharedRandom: BytesLike, period: TimePeriod): Uint8Array {
  must(identity, be.instanceOf(Ed25519Identity, VerifyingKey), "identity");
  must(period, aPeriod, "period");
  const value = must(sharedRandom, be.bytes, "sharedRandom");
  return hash("sha3-256", "node-idx", identity.bytes, value, int8(period.number), int8(period.lengthMinutes));
}

/** The place of one replica of a descriptor. Replicas count from 1. */
export function serviceIndex(key: HsBlindIdKey, replica: number, period: TimePeriod): Uint8Array {
  must(replica, be.count, "replica");
  must(period, aPeriod, "period");
  return hash(
    "sha3-256",
    "store-at-idx",
    requireRole(key, HsBlindIdKey).bytes,
    int8(replica),
    int8(period.lengthMinutes),
    int8(period.number),
  );
}

/** The relays with the HSDir flag, in their order for one period. */
export class HsDirRing<Relay extends { readonly ed25519Identity: Ed25519Identity }> {
  /** The period for which the relays are ordered. */
  readonly period: TimePeriod;
  readonly #places: readonly { index: Uint8Array; relay: Relay }[];

  /** `sharedRandom` is the value that was current when the period began. */
  constructor(relays: Iterable<Relay>, period: TimePeriod, sharedRandom: BytesLike = disasterValue(period)) {
    this.period = must(period, aPeriod, "period");
    must(sharedRandom, be.bytes, "sharedRandom");
    this.#places = Array.from(must(relays, be.listOf(be.record), "relays"), (relay) => ({
      index: relayIndex(relay.ed25519Identity, sharedRandom, period),
      relay,
    })).sort((a, b) => compareBytes(a.index, b.index));
  }

  /** For each replica, the next `spread` relays that were not chosen already. The defaults are those for fetching. */
  responsibleFor(key: HsBlindIdKey, options: { replicas?: number; spread?: number } = {}): Relay[] {
    const { replicas = 2, spread = 3 } = must(options, be.options({ replicas: be.count, spread: be.count }), "options");
    const places = this.#places;
    const chosen = new Set<Relay>();
    for (let replica = 1; replica <= replicas; replica++) {
      const target = serviceIndex(key, replica, this.period);
      const first = Math.max(
        0,
        places.findIndex(({ index }) => compareBytes(index, target) >= 0),
      );
      const wanted = chosen.size + spread;
      for (let i = 0; i < places.length && chosen.size < wanted; i++)
        chosen.add(places[(first + i) % places.length]!.relay);
    }
    return [...chosen];
  }
}
