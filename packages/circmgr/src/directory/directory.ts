import { be, quoteUnlessSecret } from "@onionwire/bytes";
import { type HsBlindIdKey, HsDirRing, TimePeriod } from "@onionwire/hscrypto";
import { Ed25519Identity, RsaIdentity, VerifyingKey } from "@onionwire/llcrypto";
import {
  Consensus,
  Microdescriptor,
  type ParameterBounds,
  type ParameterName,
  ServerDescriptor,
} from "@onionwire/netdoc";
import { misuse, must } from "../error.js";
import { type Relay, relayOf } from "./relay.js";

/** A run of the shared-randomness protocol takes this many votes (srv-spec §3.1). */
const ROUNDS_PER_RUN = 24;
const MINUTE = 60_000;

/** The time from one consensus to the next, in milliseconds. */
export const votingInterval = ({ validAfter, freshUntil }: Consensus): number =>
  freshUntil.getTime() - validAfter.getTime();

const anIdentity = be.textOr(be.instanceOf(RsaIdentity, Ed25519Identity, VerifyingKey));

function parseIdentity(text: string): RsaIdentity | Ed25519Identity {
  try {
    return /^(?:ed25519:)?[\d+/A-Za-z]{43}=?$/.test(text) ? Ed25519Identity.parse(text) : RsaIdentity.parse(text);
  } catch {
    throw misuse(`expected a fingerprint or an Ed25519 identity, found ${quoteUnlessSecret(text)}`);
  }
}

/** A consensus with its relays' descriptors. It is immutable, and does not look at the time. */
export class Directory {
  /** The verified consensus that it was made from. */
  readonly consensus: Consensus;
  /** The relays that have a descriptor, an ntor key and an agreed Ed25519 identity, in order of fingerprint. */
  readonly relays: readonly Relay[];
  /** Whether relays may share a subnet or lack the Fast and Stable flags, and onion time periods be as short as on tor's testing networks. */
  readonly privateNetwork: boolean;
  #index: Map<string, Relay> | undefined;
  #ring: HsDirRing<Relay> | undefined;

  private constructor(consensus: Consensus, relays: Relay[], privateNetwork: boolean) {
    this.consensus = consensus;
    this.relays = Object.freeze(relays);
    this.privateNetwork = privateNetwork;
    Object.freeze(this);
  }

  /** Joins documents that you have verified. Descriptors that the consensus does not list are ignored. */
  static from(
    consensus: Consensus,
    descriptors: Iterable<Microdescriptor | ServerDescriptor>,
    options: { privateNetwork?: boolean | undefined } = {},
  ): Directory {
    const { privateNetwork = false } = must(options, be.options({ privateNetwork: be.boolean }), "options");
    const given = [...must(descriptors, be.listOf(be.record), "descriptors")];
    const isDescriptor = (each: object): boolean => each instanceof Microdescriptor || each instanceof ServerDescriptor;
    if (!(consensus instanceof Consensus) || !given.every(isDescriptor))
      throw misuse("expected a consensus and descriptors, parsed and verified");
    const relays = consensus.join(given).flatMap((pair) => relayOf(pair.relay, pair.descriptor, privateNetwork) ?? []);
    // The caller may have sorted the consensus's own list.
    relays.sort((a, b) => a.fingerprint.compare(b.fingerprint));
    return new Directory(consensus, relays, privateNetwork);
  }

  /** A network parameter: its default if the consensus does not set it, and within its bounds if it does. */
  parameter(name: ParameterName): number;
  /** A parameter that is not known here, with the default and bounds that you give. */
  parameter(name: string, bounds: ParameterBounds): number;
  parameter(name: string, bounds?: ParameterBounds): number {
    if (name === "hsdir_interval" && this.privateNetwork) bounds ??= [this.#minutesOf(ROUNDS_PER_RUN) || 1, 1, 14_400];
    // The consensus has the same two overloads, and refuses an unknown name without bounds.
    return this.consensus.parameter(name, bounds!);
  }

  /** The relay with this fingerprint or Ed25519 identity, either of which may be text. */
  relay(identity: RsaIdentity | Ed25519Identity | string): Relay | undefined {
    must(identity, anIdentity, "identity");
    if (!this.#index) {
      this.#index = new Map();
      for (const relay of this.relays) {
        this.#index.set(relay.fingerprint.toBase64(), relay);
        this.#index.set(relay.ed25519Identity.toBase64(), relay);
      }
    }
    const parsed = typeof identity === "string" ? parseIdentity(identity) : identity;
    return this.#index.get(parsed.toBase64());
  }

  /** The period for which a client blinds an onion service's key. It goes by `valid-after` (rend-spec-v3 §2.2.4.1). */
  get timePeriod(): TimePeriod {
    return TimePeriod.at(this.consensus.validAfter, {
      lengthMinutes: this.parameter("hsdir_interval"),
      offsetMinutes: this.#minutesOf(ROUNDS_PER_RUN / 2),
    });
  }

  /** The relays to ask for the descriptor under a key that is blinded for {@link timePeriod}, in the order of the ring. */
  onionDirectories(blindedKey: HsBlindIdKey): Relay[] {
    this.#ring ??= new HsDirRing(
      this.relays.filter(({ flags, protocols }) => flags.has("HSDir") && protocols.supports("HSDir", 2)),
      this.timePeriod,
      this.#sharedRandom(),
    );
    return this.#ring.responsibleFor(blindedKey, {
      replicas: this.parameter("hsdir_n_replicas"),
      spread: this.parameter("hsdir_spread_fetch"),
    });
  }

  /** A new value is not used until the next period begins. Without one, the ring takes the disaster value. */
  #sharedRandom(): Uint8Array | undefined {
    const { validAfter, sharedRandCurrent, sharedRandPrevious } = this.consensus;
    const interval = votingInterval(this.consensus);
    const round = Math.floor(validAfter.getTime() / interval) % ROUNDS_PER_RUN;
    const runStart = validAfter.getTime() - round * interval;
    return (this.timePeriod.start.getTime() > runStart ? sharedRandCurrent : sharedRandPrevious)?.value;
  }

  #minutesOf(rounds: number): number {
    return Math.floor((rounds * votingInterval(this.consensus)) / MINUTE);
  }
}
