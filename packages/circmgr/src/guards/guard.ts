// One sampled guard: what is stored of it (guard-spec §4.1), and whether it can be reached (§4.5).
import type { SocketAddress } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";

/** What is kept of a guard between runs. Times are in milliseconds since 1970. */
export interface GuardRecord {
  readonly fingerprint: RsaIdentity;
  /** As last listed, so that it can be asked for a directory before there is one. */
  addresses: readonly SocketAddress[];
  readonly sampledAt: number;
  /** Since when no consensus has listed it as a guard. */
  unlistedSince: number | undefined;
  /** When it first carried a circuit for the user. */
  confirmedAt: number | undefined;
  /** Its place among the confirmed guards. The times cannot say, since they are blurred. */
  confirmedRank: number | undefined;
}

/** What {@link TorClient.guards} says of a guard. */
export interface GuardStatus {
  /** Its RSA identity. */
  readonly fingerprint: RsaIdentity;
  /** Whether it is one of the few that are used while any of them works. */
  readonly isPrimary: boolean;
  /** Whether it has ever carried a circuit for you. */
  readonly isConfirmed: boolean;
  /** Whether the latest attempt to use it worked. Undefined if this client has made none. */
  readonly isReachable: boolean | undefined;
}

const MINUTE = 60_000;
/** The first wait is as short as Arti's. It doubles up to tor's wait for the first hours of a failure. */
const RETRY_WAITS = {
  primary: { first: MINUTE / 2, longest: 10 * MINUTE },
  other: { first: 2.5 * MINUTE, longest: 60 * MINUTE },
};

/** A guard, with what this run has learnt of it. Times here are those of `Clock.now`. */
export class Guard {
  readonly record: GuardRecord;
  /** Undefined until it has been tried. */
  isReachable: boolean | undefined;
  /** It has failed while the network was known to work, so the fault is its own. */
  isToBlame = false;
  /** Circuits that are on their way to it. */
  attempts = 0;
  /** Under way while it is being dialled only to see whether it is back. */
  probe: Promise<void> | undefined;
  failedAt = -Infinity;
  #failures = 0;

  constructor(record: GuardRecord) {
    this.record = record;
  }

  /** Whether its last attempt failed. */
  get isDown(): boolean {
    return this.isReachable === false;
  }

  /** Notes that it made the first hop of a circuit. */
  markWorking(): void {
    this.isReachable = true;
    this.isToBlame = false;
    this.#failures = 0;
  }

  /** Notes a failure. Many circuits fail together, and count as one. */
  markDown(now: number): void {
    if (now - this.failedAt > 1000) this.#failures++;
    this.isReachable = false;
    this.failedAt = now;
  }

  /** Whether it is down, and has been left alone for long enough. */
  isDueForRetry(now: number, isPrimary: boolean): boolean {
    const { first, longest } = isPrimary ? RETRY_WAITS.primary : RETRY_WAITS.other;
    return this.isDown && now >= this.failedAt + Math.min(longest, first * 2 ** (this.#failures - 1));
  }
}
