// Which circuits can be the legs of one conflux set (proposal 329 §2.1).
import type { RelayLocation } from "@onionwire/linkspec";
import type { Endpoint } from "../circuit/endpoint.js";
import type { ClientCirc } from "../circuit/tunnel.js";
import { misuse, type ProtoError } from "../error.js";

/** A circuit that can be a leg, and its last hop. */
export interface LegEnd {
  readonly circuit: ClientCirc;
  readonly relay: RelayLocation;
  readonly endpoint: Endpoint;
}

/** Whether two relays have an identity in common, and none that differs. */
function sameRelay(a: RelayLocation, b: RelayLocation): boolean {
  const verdicts = [
    b.fingerprint && a.fingerprint?.equals(b.fingerprint),
    b.ed25519Identity && a.ed25519Identity?.equals(b.ed25519Identity),
  ];
  return verdicts.includes(true) && !verdicts.includes(false);
}

/** What keeps a circuit out of the set that `model` is in, as the end of a sentence. */
function mismatchOf({ circuit, relay, endpoint }: LegEnd, model: LegEnd): string | undefined {
  if (circuit.hopCount !== model.circuit.hopCount) return `has ${circuit.hopCount} hops, not ${model.circuit.hopCount}`;
  if (!sameRelay(relay, model.relay)) return "ends at another relay";
  if (!endpoint.window.vegas) return "has no congestion control with its last hop";
  if (endpoint.crypto.cipher !== model.endpoint.crypto.cipher) return "has another cipher with its last hop";
  if (endpoint.streams.hasBeenUsed) return "has carried streams";
  return undefined;
}

/** The ends of circuits that match `model`, or else the first of them. Throws for any that cannot be a leg. */
export function legEndsOf(circuits: readonly ClientCirc[], model?: LegEnd): [LegEnd, ...LegEnd[]] {
  const ends: LegEnd[] = [];
  for (const [i, circuit] of circuits.entries()) {
    const refuse = (problem: string): ProtoError => misuse(`leg ${i} ${problem}`);
    if (circuit.closeReason) throw circuit.closeReason;
    if (circuit.reactor.isLeg || circuits.indexOf(circuit) !== i) throw refuse("is a leg already");
    const endpoint = circuit.reactor.hops.at(-1);
    const relay = endpoint && circuit.lastHop;
    if (!relay) throw refuse("does not end at a relay");
    const end = { circuit, relay, endpoint };
    const mismatch = mismatchOf(end, model ?? ends[0] ?? end);
    if (mismatch) throw refuse(mismatch);
    ends.push(end);
  }
  const [first, ...others] = ends;
  if (!first) throw misuse("there is no circuit to link");
  return [first, ...others];
}
