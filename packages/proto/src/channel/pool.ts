import type { RelayIdentities } from "@onionwire/cell";
import type { RelayLocation } from "@onionwire/linkspec";
import { systemClock } from "../clock.js";
import { ProtoError } from "../error.js";
import { bounded, type WaitOptions } from "../wait.js";
import { Channel, type ChannelOptions } from "./channel.js";
import type { Connector } from "./transport.js";

const IDLE_MILLISECONDS = 180_000;

/** Whether a relay has every identity that `wanted` names, and that is at least one. */
export function isRelay(relay: RelayIdentities, { fingerprint, ed25519Identity }: Partial<RelayLocation>): boolean {
  if (!fingerprint && !ed25519Identity) return false;
  return (fingerprint?.equals(relay.fingerprint) ?? true) && (ed25519Identity?.equals(relay.ed25519Identity) ?? true);
}

/** One channel to each relay, opened on demand and closed once it has gone unused for a while. */
export class ChannelPool {
  /** With whether each was asked for since it was last looked at. */
  readonly #open = new Map<Channel, boolean>();
  readonly #opening = new Map<string, Promise<Channel>>();
  /** One for each channel that is being opened. `AbortSignal.any` would do, but in Node 20 it leaks. */
  readonly #attempts = new Set<AbortController>();
  #closeReason: ProtoError | undefined;
  readonly #connector: Connector;
  readonly #options: ChannelOptions;

  constructor(connector: Connector, options: ChannelOptions) {
    this.#connector = connector;
    this.#options = options;
  }

  async get(target: RelayLocation, options?: WaitOptions): Promise<Channel> {
    for (const channel of this.#open.keys()) {
      if (channel.isClosing || channel.link.isInDoubt || !isRelay(channel.peer, target)) continue;
      this.#open.set(channel, true);
      return channel;
    }
    const key = [target.fingerprint, target.ed25519Identity, ...target.addresses].join(" ");
    let opening = this.#opening.get(key);
    if (!opening) {
      opening = this.#connect(target).finally(() => this.#opening.delete(key));
      this.#opening.set(key, opening);
    }
    return bounded(
      opening,
      `a channel to ${target.addresses.join(" or ")}`,
      this.#options.clock ?? systemClock,
      options,
    );
  }

  close(): void {
    this.#closeReason ??= new ProtoError("ChannelClosed", "the channel was closed");
    for (const attempt of this.#attempts) attempt.abort(this.#closeReason);
    for (const channel of this.#open.keys()) channel.close();
  }

  async #connect(target: RelayLocation): Promise<Channel> {
    if (this.#closeReason) throw this.#closeReason;
    const attempt = new AbortController();
    this.#attempts.add(attempt);
    const connecting = Channel.connect(this.#connector, target, { ...this.#options, signal: attempt.signal });
    const channel = await connecting.finally(() => this.#attempts.delete(attempt));
    if (this.#closeReason) channel.close();
    let cancel: () => void;
    const watch = (): void => {
      if (!this.#open.get(channel) && channel.circuitCount === 0) return channel.close();
      this.#open.set(channel, channel.circuitCount > 0);
      cancel = channel.link.clock.after(IDLE_MILLISECONDS, watch, { background: true });
    };
    this.#open.set(channel, true);
    watch();
    void channel.link.closed.promise.then(() => {
      cancel();
      this.#open.delete(channel);
    });
    return channel;
  }
}
