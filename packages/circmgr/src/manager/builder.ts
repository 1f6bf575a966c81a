import type { WaitOptions } from "@onionwire/proto";
import type { SupportedUsage, TargetUsage } from "./usage.js";

/** What a {@link TunnelManager} needs of a tunnel. */
export interface ManagedTunnel {
  /** Whether it is closed, or about to be, and so takes no new streams. */
  readonly isClosing: boolean;
  /** Since when it has had no open stream, on the manager's clock. Undefined while it has one. */
  readonly idleSince?: number | undefined;
  /** Closes it as soon as it has no open streams. Must not throw. */
  closeWhenIdle(): void;
  /** Settles, either way, once it has closed. */
  waitForClose(options?: WaitOptions): Promise<unknown>;
}

/** Makes the tunnels of a {@link TunnelManager}. */
export interface TunnelBuilder<T extends ManagedTunnel, Plan> {
  /** Chooses a path, and says what the tunnel will be good for. Throwing counts as a failed attempt. */
  plan(usage: TargetUsage): { plan: Plan; supports: SupportedUsage };
  /** Builds a new tunnel. The signal fires if the build is given up, and never once the manager has its result. */
  build(plan: Plan, signal: AbortSignal): Promise<T>;
  /** How many tunnels to race against each other for one request. The default is 1. */
  parallelism?(usage: TargetUsage): number;
  /** Whether another attempt would be pointless. If so, the requests that were waiting reject with this very error. */
  isFatal?(error: unknown): boolean;
}
