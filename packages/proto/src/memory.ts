import { kindOf } from "@onionwire/bytes";
import { misuse, ProtoError } from "./error.js";

/** One circuit's share of a {@link MemoryQuota}. */
export interface MemoryAccount {
  /** Bytes queued for the circuit now, in both directions. */
  readonly used: number;
}

const DEFAULT_MAX_QUEUED_BYTES = 128 * 1024 * 1024;

/** A limit on the bytes that circuits hold in queues. When it is passed, the circuits that hold most are closed. */
export class MemoryQuota {
  /** In bytes, over all circuits. */
  readonly limit: number;
  readonly #accounts = new Set<Account>();
  #used = 0;
  #reclaiming = false;

  /** @param limit In bytes. Default 128 MiB. */
  constructor(limit: number = DEFAULT_MAX_QUEUED_BYTES) {
    if (typeof limit !== "number" || !(limit > 0))
      throw misuse(`a memory quota is a positive number of bytes, not ${kindOf(limit)}`);
    this.limit = limit;
  }

  /** Bytes queued now, over all circuits. */
  get used(): number {
    return this.#used;
  }

  /** @internal */
  open(evict: (error: ProtoError) => void): Account {
    const account: Account = {
      used: 0,
      evict,
      isScarce: () => this.#used > this.limit / 2,
      change: (bytes) => {
        if (!this.#accounts.has(account)) return;
        account.used += bytes;
        this.#used += bytes;
        if (this.#used <= this.limit || this.#reclaiming) return;
        // Whoever queued these bytes is still at work on a circuit that may be the one to go.
        this.#reclaiming = true;
        queueMicrotask(() => this.#reclaim());
      },
      close: () => {
        account.change(-account.used);
        this.#accounts.delete(account);
      },
    };
    this.#accounts.add(account);
    return account;
  }

  #reclaim(): void {
    for (const account of [...this.#accounts].sort((a, b) => b.used - a.used)) {
      if (this.#used <= this.limit) break;
      const message = `the circuit held ${account.used} queued bytes, the most of any, when the memory quota of ${this.limit} ran out`;
      account.evict(new ProtoError("LimitExceeded", message));
      account.close();
    }
    this.#reclaiming = false;
  }
}

/** @internal */
export interface Account extends MemoryAccount {
  used: number;
  evict(error: ProtoError): void;
  /** Whether half of the quota is used, by whichever accounts. The rest is for what is already on its way. */
  isScarce(): boolean;
  change(bytes: number): void;
  close(): void;
}
