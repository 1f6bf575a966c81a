// The one cell that is being encrypted or decrypted. It stays in WebAssembly memory while its layers are worked on,
// and no other code runs meanwhile, so every circuit can share it.
import { fromBase64, lazyModule } from "@onionwire/bytes";
import { CELL_BODY_BYTES } from "@onionwire/cell";
import { ProtoError } from "../error.js";
import { BINARY, CELL, type Operations, TAG } from "./binary.js";

export let ops: Operations;
export let memory: Uint8Array;
export let cell: Uint8Array;

const compiled = /* @__PURE__ */ lazyModule(
  "relay cryptography",
  () => fromBase64(BINARY),
  (message, options) => new ProtoError("Unsupported", message, options),
);

export function loadWorkspace(): void {
  if (ops) return;
  const { exports } = new WebAssembly.Instance(compiled());
  ops = { ...exports } as unknown as Operations;
  memory = new Uint8Array((exports.memory as WebAssembly.Memory).buffer);
  cell = memory.subarray(CELL, CELL + CELL_BODY_BYTES);
}

/** What a SENDME for the cell that was last originated or recognized must quote. */
export const lastTag = (length: number): Uint8Array => memory.slice(TAG, TAG + length);

/** One direction of one hop's encryption. `command` is that of the channel cell, which CGO authenticates. */
export interface Layer {
  /** Seals a message for the other end of this layer. */
  originate(command: number): void;
  /** Wraps a cell that another layer originated. */
  wrap(command: number): void;
  /** Unwraps a cell, and says whether the other end of this layer originated it. */
  unwrap(command: number): boolean;
}
