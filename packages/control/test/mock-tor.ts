// A control port on loopback that answers as a test tells it to.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** `answer(line, socket)` gives the reply, or nothing for none yet. Authentication needs nothing, unless `auth` says so. */
export async function mockTor(answer = () => "250 OK\r\n", auth = "METHODS=NULL") {
  const tor = { commands: [], sockets: [] };
  const server = createServer((socket) => {
    tor.sockets.push(socket.on("error", () => {}));
    createInterface(socket)
      .on("error", () => {})
      .on("line", (line) => {
        tor.commands.push(line);
        if (line === "PROTOCOLINFO 1" && auth)
          return socket.write(`250-PROTOCOLINFO 1\r\n250-AUTH ${auth}\r\n250 OK\r\n`);
        socket.write((line === "AUTHENTICATE" ? "250 OK\r\n" : answer(line, socket)) ?? "");
      });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void [server.close(), tor.sockets.map((socket) => socket.destroy())]);
  return Object.assign(tor, { port: server.address().port, emit: (text) => tor.sockets[0].write(text) });
}
