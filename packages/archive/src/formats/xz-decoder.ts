// Drives the XZ Embedded build inside xz-decompress, whose version is pinned for that: see docs/architecture.md.
import { ArchiveError, corrupt, requireWebAssembly } from "../error.js";

interface Exports {
  memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

interface Loader {
  _getModuleInstance(): Promise<void>;
  _moduleInstance: { exports: Exports };
}

async function load(): Promise<Exports> {
  // The package's types leave out the members that hold its module.
  const loader = (await import("xz-decompress")).default.XzReadableStream as unknown as Loader;
  await loader._getModuleInstance();
  return loader._moduleInstance.exports;
}

let loading: Promise<Exports> | undefined;

/** The places of a context's fields, in 32-bit words. */
const Word = { capacity: 0, input: 1, inputUsed: 2, output: 4, outputLength: 5 };
/** `enum xz_ret`. */
export const Status = { ok: 0, end: 1, noMemory: 3, memoryLimit: 4, notXz: 5, unsupportedOptions: 6 };

/** The error for a status that is neither `ok` nor `end`. */
export function errorOf(status: number): ArchiveError {
  if (status === Status.noMemory || status === Status.memoryLimit)
    return new ArchiveError("LimitExceeded", "the xz data asks for a dictionary over the 64 MiB that can be read");
  if (status === Status.unsupportedOptions)
    return new ArchiveError("Unreadable", "the xz data uses a filter or check that cannot be read; unpack it with xz");
  if (status === Status.notXz) return corrupt("xz", "other data follows its end");
  return corrupt("xz", "it does not decode, or its checksum does not match");
}

/** A decoder of concatenated streams whose check is CRC32, CRC64 or none. It must be closed. */
export class XzDecoder {
  readonly #wasm: Exports;
  readonly #context: number;

  private constructor(wasm: Exports) {
    this.#wasm = wasm;
    this.#context = wasm.create_context();
  }

  /** Makes one, loading the library at first use. */
  static async open(): Promise<XzDecoder> {
    requireWebAssembly("xz");
    loading ??= load();
    return new XzDecoder(await loading);
  }

  /** Decodes the first `used` of these bytes. No bytes means that the input has ended. */
  step(bytes: Uint8Array): { used: number; output: Uint8Array; status: number } {
    const chunk = bytes.subarray(0, this.#word(Word.capacity));
    new Uint8Array(this.#wasm.memory.buffer).set(chunk, this.#word(Word.input));
    this.#wasm.supply_input(this.#context, chunk.length);
    const status = this.#wasm.get_next_output(this.#context);
    const { buffer } = this.#wasm.memory;
    const output = new Uint8Array(buffer, this.#word(Word.output), this.#word(Word.outputLength)).slice();
    new Uint32Array(buffer, this.#context)[Word.outputLength] = 0;
    return { used: this.#word(Word.inputUsed), output, status };
  }

  /** Frees its memory. */
  close(): void {
    this.#wasm.destroy_context(this.#context);
  }

  /** The view is made afresh, since growing the memory detaches it. */
  #word(index: number): number {
    return new DataView(this.#wasm.memory.buffer).getUint32(this.#context + 4 * index, true);
  }
}
