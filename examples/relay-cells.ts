// Relay cells from a socket that delivers them in odd chunks.
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { concatBytes, decodeStream, encode } from "onionwire/bytes";
import { channelCell, decodeRelayCell, encodeRelayCell, type RelayMessage } from "onionwire/cell";

const cells = channelCell({ linkVersion: 5, accept: ["RELAY"] });

// A peer on loopback. Its bodies are plaintext; on a real circuit they would have to be decrypted first.
const messages: RelayMessage[] = [
  { command: "BEGIN", streamId: 1, host: "example.com", port: 80, flags: new Set() },
  { command: "DATA", streamId: 1, data: concatBytes("GET /") },
  { command: "END", streamId: 1, reason: "DONE" },
];
const wire = concatBytes(
  ...messages.map((message) => encode(cells, { command: "RELAY", circId: 7, body: encodeRelayCell(message) })),
);
const server = createServer({ noDelay: true }, async (socket) => {
  for (let at = 0; at < wire.length; at += 97) await sleep(1, socket.write(wire.subarray(at, at + 97)));
  socket.end();
}).listen(0, "127.0.0.1");
await once(server, "listening");

for await (const cell of decodeStream(cells, connect((server.address() as AddressInfo).port, "127.0.0.1"))) {
  const message = decodeRelayCell(cell.body);
  switch (message.command) {
    case "BEGIN":
      console.log(`stream ${message.streamId} opens to ${message.host}:${message.port}`);
      break;
    case "DATA":
      console.log(`stream ${message.streamId} carries ${message.data.length} bytes`);
      break;
    default:
      console.log(message.command);
  }
}
server.close();
