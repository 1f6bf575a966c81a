// Counter Galois Onion (proposal 359). Relays encrypt and clients decrypt, whichever way a cell travels.
import { CELL, KEYS, NONCE, PREVIOUS_TAG, STATE_END, TAG } from "./binary.js";
import { type Layer, loadWorkspace, workspace } from "./workspace.js";

export const CGO_KEY_BYTES = 80;

const copyBlock = (to: number, from: number): unknown => workspace.memory.copyWithin(to, from, from + 16);

function leftIsNonce(): boolean {
  let difference = 0;
  for (let i = 0; i < 16; i++) difference |= workspace.memory[CELL + i]! ^ workspace.memory[NONCE + i]!;
  return difference === 0;
}

/** One direction of one hop under CGO. Its state is copied into the workspace for each cell. */
export class CgoLayer implements Layer {
  /** Keys, nonce, key schedules and previous tag, as they lie in the workspace. */
  readonly state = new Uint8Array(STATE_END - KEYS);
  readonly #isClient: boolean;

  constructor(keys: Uint8Array, isClient: boolean) {
    loadWorkspace();

    this.#isClient = isClient;
    workspace.cgoState.fill(0).set(keys);
    workspace.ops.expandKeys();
    this.state.set(workspace.cgoState);
  }

  originate(command: number): void {
    workspace.memory.set(this.state, KEYS);
    copyBlock(CELL, NONCE);
    this.#apply(command);
    copyBlock(TAG, CELL);
    workspace.ops.rekey(PREVIOUS_TAG);
    this.state.set(workspace.cgoState);
  }

  wrap(command: number): void {
    workspace.memory.set(this.state, KEYS);
    this.#apply(command);
    this.state.set(workspace.cgoState);
  }

  unwrap(command: number): boolean {
    workspace.memory.set(this.state, KEYS);
    copyBlock(TAG, CELL);
    this.#apply(command);
    const recognized = leftIsNonce();
    if (recognized) workspace.ops.rekey(PREVIOUS_TAG);
    this.state.set(workspace.cgoState);
    return recognized;
  }

  /** Leaves as the previous tag the left block on the relay's output side, which both ends also rekey from. */
  #apply(command: number): void {
    if (this.#isClient) workspace.ops.uivDecrypt(command);
    else workspace.ops.uivEncrypt(command);
  }
}
