import type { ManagedTunnel } from "./builder.js";
import type { Context } from "./settings.js";
import { fits, groupOf, type Isolation, type SupportedUsage, type TargetUsage } from "./usage.js";

/** An open tunnel, and what it has been used for. */
export interface Entry<T> {
  readonly tunnel: T;
  readonly supports: SupportedUsage;
  /** Once set, it never changes. */
  group: Isolation | undefined;
  readonly builtAt: number;
  /** From 1 to 2. It stretches the life of an unused tunnel, whose end would otherwise tell when it was built. */
  readonly stretch: number;
  used?: { readonly first: number; readonly last: number; readonly longLived: boolean };
}

/** The open tunnels, and their expiry. */
export class Pool<T extends ManagedTunnel> {
  readonly #context: Context;
  /** In order of last use. */
  readonly #entries = new Map<T, Entry<T>>();
  #timer: { due: number; cancel(): void } | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** Adds a tunnel, which leaves again by itself when it closes. Call {@link Pool.trim} afterward. */
  add(tunnel: T, supports: SupportedUsage, group: Isolation | undefined): Entry<T> {
    const { clock } = this.#context;
    const entry = { tunnel, supports, group, builtAt: clock.now(), stretch: 1 + this.#context.fraction() };
    const drop = (): void => void this.take(tunnel);
    tunnel.waitForClose({ timeout: Infinity }).then(drop, drop);
    this.#entries.set(tunnel, entry);
    this.#wakeBy(this.#expiry(entry, entry.builtAt));
    return entry;
  }

  /** The tunnels that could be handed out now. The time is checked here too, because timers can be late. */
  *matching(usage: TargetUsage): Generator<Entry<T>> {
    const now = this.#context.clock.now();
    for (const entry of this.#entries.values()) {
      if (fits(entry, usage) && !entry.tunnel.isClosing && this.#expiry(entry, now) > now) yield entry;
    }
  }

  /** Prefers a tunnel that the request's group has already, which leaves the clean ones for other groups. */
  find(usage: TargetUsage): Entry<T> | undefined {
    let clean: Entry<T> | undefined;
    for (const entry of this.matching(usage)) {
      if (entry.group !== undefined) return entry;
      clean ??= entry;
    }
    return clean;
  }

  /** Records that a tunnel is handed out, and narrows it to the request's group. */
  use(entry: Entry<T>, usage: TargetUsage): void {
    const now = this.#context.clock.now();
    entry.group = groupOf(usage);
    const isAskedFor = usage.kind === "exit" && usage.longLived === true;
    const longLived = entry.used?.longLived || isAskedFor || usage.kind === "onion";
    entry.used = { first: entry.used?.first ?? now, last: now, longLived };
    this.#entries.delete(entry.tunnel);
    this.#entries.set(entry.tunnel, entry);
    this.#wakeBy(this.#expiry(entry, now));
  }

  take(tunnel: T): boolean {
    const found = this.#entries.delete(tunnel);
    if (this.#entries.size === 0) this.#stopTimer();
    return found;
  }

  /** Retires the tunnels used longest ago, until no more than `keep` are left. */
  trim(keep: number): void {
    const excess = this.#entries.size - keep;
    if (excess > 0) this.#retire([...this.#entries.keys()].slice(0, excess));
  }

  /** Retires what is due, and gives the earliest time at which another tunnel may be. */
  expire(): number | undefined {
    const now = this.#context.clock.now();
    const due: T[] = [];
    let next = Infinity;
    for (const entry of this.#entries.values()) {
      const expiry = this.#expiry(entry, now);
      if (expiry <= now || entry.tunnel.isClosing) due.push(entry.tunnel);
      else next = Math.min(next, expiry);
    }
    this.#stopTimer();
    this.#wakeBy(next);
    this.#retire(due);
    return next === Infinity ? undefined : next;
  }

  #retire(tunnels: readonly T[]): void {
    // All leave first, since closing one may run code that asks for another.
    for (const tunnel of tunnels) this.take(tunnel);
    for (const tunnel of tunnels) tunnel.closeWhenIdle();
  }

  /** For a long-lived tunnel this is a lower bound, which further streams push back. */
  #expiry({ tunnel, builtAt, stretch, used }: Entry<T>, now: number): number {
    const { unusedTimeout, maxDirtiness, idleTimeout } = this.#context.timing;
    if (!used) return builtAt + unusedTimeout * stretch;
    if (!used.longLived) return used.first + maxDirtiness;
    return Math.max(tunnel.idleSince ?? now, used.last) + idleTimeout;
  }

  #wakeBy(due: number): void {
    if (due >= (this.#timer?.due ?? Infinity)) return;
    const { clock } = this.#context;
    this.#stopTimer();
    const cancel = clock.after(Math.max(0, due - clock.now()), () => void this.expire(), { background: true });
    this.#timer = { due, cancel };
  }

  #stopTimer(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }
}
