// The one cell that is being encrypted or decrypted. It stays in WebAssembly memory while its layers are worked on,
// and no other code runs meanwhile, so every circuit can share it.
import { fromBase64, lazyModule } from "@onionwire/bytes";
import { CELL_BODY_BYTES } from "@onionwire/cell";
import { ProtoError } from "../error.js";
import { BINARY, CELL, KEYS, type Operations, SHA_INPUT, SHA_STATE, STATE_END, TAG } from "./binary.js";

interface Workspace {
  ops: Operations;
  memory: Uint8Array;
  /** The part of the memory that holds the cell's body. */
  cell: Uint8Array;
  /** The part that holds the state of one CGO layer, while that is at work. */
  cgoState: Uint8Array;
  /** The part that holds a running SHA-1, from its chaining value to the end of the unfinished block. */
  shaState: Uint8Array;
}

export const SHA_STATE_BYTES: number = SHA_INPUT + 64 - SHA_STATE;

/** The instance's functions and memory. It is empty until {@link loadWorkspace} has run. */
export const workspace = {} as Workspace;

const compiled = /* @__PURE__ */ lazyModule(
  "relay cryptography",
  () => fromBase64(BINARY),
  (message, options) => new ProtoError("Unsupported", message, options),
);

/** Instantiates the module if that has not been done. Each layer calls this when it is made. */
export function loadWorkspace(): void {
  if (workspace.ops) return;
  const { exports } = new WebAssembly.Instance(compiled());
  // The generator writes `Operations` from the same functions as the module, which also exports its memory.
  const { memory, ...ops } = exports as WebAssembly.Exports & Operations & { memory: WebAssembly.Memory };
  workspace.ops = ops;
  workspace.memory = new Uint8Array(memory.buffer);
  workspace.cell = workspace.memory.subarray(CELL, CELL + CELL_BODY_BYTES);
  workspace.cgoState = workspace.memory.subarray(KEYS, STATE_END);
  workspace.shaState = workspace.memory.subarray(SHA_STATE, SHA_STATE + SHA_STATE_BYTES);
}

/** What a SENDME for the cell that was last originated or recognized must quote. */
export const lastTag = (length: number): Uint8Array => workspace.memory.slice(TAG, TAG + length);

/** One direction of one hop's encryption. `command` is that of the channel cell, which CGO authenticates. */
export interface Layer {
  /** Seals a message for the other end of this layer. */
  originate(command: number): void;
  /** Wraps a cell that another layer originated. */
  wrap(command: number): void;
  /** Unwraps a cell, and says whether the other end of this layer originated it. */
  unwrap(command: number): boolean;
}
