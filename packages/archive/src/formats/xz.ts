// Drives the XZ Embedded build inside xz-decompress, whose version is pinned for that. The package's own stream holds a
// process-wide lock, so two readers would deadlock, and it drops the output that comes with an error.
import { ArchiveError, corrupt, requireWebAssembly, truncated } from "../error.js";
import type { Input } from "../input.js";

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
  const loader = (await import("xz-decompress")).default.XzReadableStream as unknown as Loader;
  await loader._getModuleInstance();
  return loader._moduleInstance.exports;
}

let loading: Promise<Exports> | undefined;

/** The words of a context. */
const Word = { capacity: 0, input: 1, inputUsed: 2, output: 4, outputLength: 5 };
/** `enum xz_ret`. */
const Status = { ok: 0, end: 1, unsupportedCheck: 2, noMemory: 3, memoryLimit: 4, notXz: 5, unsupportedOptions: 6 };

function errorOf(status: number): ArchiveError {
  if (status === Status.noMemory || status === Status.memoryLimit)
    return new ArchiveError("LimitExceeded", "the xz data asks for a dictionary over the 64 MiB that can be read");
  if (status === Status.unsupportedCheck || status === Status.unsupportedOptions)
    return new ArchiveError("Unreadable", "the xz data uses a filter or check that cannot be read; unpack it with xz");
  if (status === Status.notXz) return corrupt("xz", "other data follows its end");
  return corrupt("xz", "it does not decode, or its checksum does not match");
}

/** Decodes xz streams to the end of the input. */
export async function* xz(input: Input): AsyncGenerator<Uint8Array> {
  requireWebAssembly("xz");
  const wasm = await (loading ??= load());
  const context = wasm.create_context();
  // Views are made afresh, since growing the memory detaches them.
  const words = (): Uint32Array => new Uint32Array(wasm.memory.buffer, context, 6);
  const capacity = words()[Word.capacity]!;
  try {
    for (;;) {
      // An empty chunk tells the decoder that the input has ended.
      const chunk = (await input.peek(1)).subarray(0, capacity);
      new Uint8Array(wasm.memory.buffer).set(chunk, words()[Word.input]);
      wasm.supply_input(context, chunk.length);
      const status = wasm.get_next_output(context);
      const after = words();
      const output = new Uint8Array(wasm.memory.buffer, after[Word.output], after[Word.outputLength]).slice();
      after[Word.outputLength] = 0;
      input.skip(after[Word.inputUsed]!);
      if (output.length > 0) yield output;
      if (status === Status.end) return;
      if (chunk.length === 0 && output.length === 0) {
        input.rethrow();
        throw truncated("xz");
      }
      if (status !== Status.ok) throw errorOf(status);
    }
  } finally {
    wasm.destroy_context(context);
  }
}
