import { compareBytes, joinBytes } from "@onionwire/bytes";
import type { Input } from "../input.js";
import { errorOf, Status, XzDecoder } from "./xz-decoder.js";
import { afterSha256Header, SHA256_HEADER } from "./xz-sha256.js";

/** As many of the last bytes as a stream's header has. */
const tailOf = (bytes: Uint8Array): Uint8Array => bytes.subarray(-SHA256_HEADER.length);

/** Decodes xz streams to the end of the input, or to the end of the first whose check is SHA-256. */
export async function* xz(input: Input): AsyncGenerator<Uint8Array> {
  const decoder = await XzDecoder.open();
  let recent: Uint8Array = new Uint8Array(0);
  try {
    for (;;) {
      const bytes = await input.peek(1);
      const { used, output, status } = decoder.step(bytes);
      input.skip(used);
      recent = tailOf(joinBytes([recent, tailOf(bytes.subarray(0, used))]));
      if (output.length > 0) yield output;
      if (status === Status.end) return;
      // The decoder stops just after a header whose check it does not know.
      if (status === Status.unsupportedOptions && compareBytes(recent, SHA256_HEADER) === 0) break;
      if (bytes.length === 0 && output.length === 0) throw input.cutShort("xz");
      if (status !== Status.ok) throw errorOf(status);
    }
  } finally {
    decoder.close();
  }
  yield* afterSha256Header(input);
}
