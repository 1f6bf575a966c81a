/// <reference lib="esnext.disposable" preserve="true" />
import type { RelayIdentities, RelayMessage } from "@onionwire/cell";
import { aMessage } from "../arguments.js";
import { checkedCopy } from "../circuit/checked-copy.js";
import { padderFor, type PaddingOptions } from "../circuit/padder.js";
import type { RelayCipher } from "../crypto/hop.js";
import { must, ProtoError } from "../error.js";
import type { MemoryAccount } from "../memory.js";
import { untilClosed, type WaitOptions } from "../wait.js";
import type { RelayCircuitState } from "./reactors.js";

/** A circuit that someone has built to or through our relay. */
export class RelayCircuit implements Disposable {
  readonly #state: RelayCircuitState;

  /** @internal */
  constructor(state: RelayCircuitState) {
    this.#state = state;
  }

  /** @internal */
  get state(): RelayCircuitState {
    return this.#state;
  }

  /** The relay that the circuit comes from. Undefined if it comes from a client, so that we are its first hop. */
  get previousHop(): RelayIdentities | undefined {
    return this.#state.link.peer;
  }

  /** The relay that the circuit goes on to. Undefined until there is a channel to one. */
  get nextHop(): RelayIdentities | undefined {
    return this.#state.toNext?.link.peer;
  }

  /** What encrypts this relay's layer of each cell. */
  get cipher(): RelayCipher {
    return this.#state.endpoint.crypto.cipher;
  }

  /** What it holds of the memory quota at this moment. */
  get memory(): MemoryAccount {
    return { used: this.#state.account.used };
  }

  /** Whether it has been destroyed, from either side or here. */
  get isClosing(): boolean {
    return this.#state.closeReason !== undefined;
  }

  /** The secret that only we and the client know. */
  bindingKey(): Uint8Array {
    return this.#state.endpoint.crypto.binding.slice();
  }

  /** Queues a message for the client, whatever the protocol says about it. */
  send(message: RelayMessage): void {
    const { endpoint, closeReason } = this.#state;
    if (closeReason) throw closeReason;
    endpoint.send(checkedCopy(must(message, aMessage, "message"), endpoint.crypto.format));
  }

  /** Installs padding machines toward the client, in place of any that were there, or removes them. */
  setPadding(padding: PaddingOptions | undefined): void {
    const state = this.#state;
    if (state.closeReason) throw state.closeReason;
    const padder = padderFor(padding, state.link, () => state.wake());
    state.padder?.stop();
    state.padder = padder;
    state.wake();
  }

  /** Destroys the circuit in both directions. */
  terminate(): void {
    this.#state.fail(new ProtoError("Closed", "the circuit was terminated"));
  }

  /** Resolves to why the circuit closed. It has no timeout unless given one. */
  waitForClose(options?: WaitOptions): Promise<ProtoError> {
    return untilClosed(this.#state.closed.promise, "the circuit", this.#state.link.clock, options);
  }

  /** Calls {@link terminate}, for `using`. */
  [Symbol.dispose](): void {
    this.terminate();
  }
}
