// The samples are part of the bundle, since the page may not fetch anything.
import { concatBytes, encode, fromBase64 } from "onionwire/bytes";
import { channelCell, encodeRelayCell, type RelayMessage } from "onionwire/cell";
import handshake from "../../../samples/relay-stream.bin?inline";

const texts = import.meta.glob<string>(["../../../samples/*", "!**/*.{bin,der,json,auth_private}"], {
  query: "?raw",
  import: "default",
  eager: true,
});
const textOf = (name: string): string => texts[`../../../samples/${name}`]!;

function relayCells(): Uint8Array {
  const messages: RelayMessage[] = [
    { command: "BEGIN", streamId: 1, host: "example.com", port: 80, flags: new Set() },
    { command: "DATA", streamId: 1, data: concatBytes("GET / HTTP/1.1\r\nHost: example.com\r\n\r\n") },
    { command: "END", streamId: 1, reason: "DONE" },
  ];
  const cells = channelCell({ linkVersion: 5 });
  return concatBytes(
    ...messages.map((message) => encode(cells, { command: "RELAY", circId: 7, body: encodeRelayCell(message) })),
  );
}

/** The samples that are not a text file as it is. */
const MADE = new Map<string, () => string | Uint8Array>([
  ["relay-stream.bin", () => fromBase64(handshake.slice(handshake.indexOf(",") + 1))],
  ["relay-cells", relayCells],
  ["tampered-consensus", () => textOf("consensus").replace(/Bandwidth=\d+/, "Bandwidth=999999")],
  ["malformed-consensus", () => textOf("consensus").replace(/^(r .* )127\.0\.0\.1 /m, "$1127.0.0.256 ")],
]);

/** A file from samples/, or one that is made from them. */
export function sampleFile(name: string): File {
  const content = MADE.get(name)?.() ?? textOf(name);
  return new File([typeof content === "string" ? content : content.slice()], name);
}
