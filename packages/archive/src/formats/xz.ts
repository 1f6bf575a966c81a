import { compareBytes, joinBytes } from "@onionwire/bytes";
import { truncated } from "../error.js";
import type { Input } from "../input.js";
import { errorOf, Status, XzDecoder } from "./xz-decoder.js";
import { afterSha256Header, SHA256_HEADER } from "./xz-sha256.js";

/** Decodes xz streams to the end of the input, or to the end of the first whose check is SHA-256. */
export async function* xz(input: Input): AsyncGenerator<Uint8Array> {
  const decoder = await XzDecoder.open();
  try {
    for (let recent: Uint8Array = new Uint8Array(0); ;) {
      const bytes = await input.peek(1);
      const { used, output, status } = decoder.step(bytes);
      input.skip(used);
      recent = joinBytes([recent, bytes.subarray(0, used).subarray(-SHA256_HEADER.length)]).subarray(
        -SHA256_HEADER.length,
      );
      if (output.length > 0) yield output;
      if (status === Status.end) return;
      // The decoder stops just after a header whose check it does not know.
      if (status === Status.unsupportedOptions && compareBytes(recent, SHA256_HEADER) === 0) break;
      if (bytes.length === 0 && output.length === 0) {
        input.rethrow();
        throw truncated("xz");
      }
      if (status !== Status.ok) throw errorOf(status);
    }
  } finally {
    decoder.close();
  }
  yield* afterSha256Header(input);
}
