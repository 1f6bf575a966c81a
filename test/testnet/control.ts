// Just enough of tor's control protocol and of SOCKS5 to drive the private network.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";

/** Sends one command to a node, and returns the reply's text. */
export async function control(node, command) {
  const socket = connect(node.controlPort, "127.0.0.1");
  socket.write(`AUTHENTICATE ${readFileSync(join(node.dir, "control_auth_cookie"), "hex")}\r\n${command}\r\nQUIT\r\n`);
  const reply = Buffer.concat(await socket.toArray())
    .toString("latin1")
    .replaceAll("\r\n", "\n");
  const body = reply.replace(/^250 OK\n/, "").replace(/250 closing connection\n$/, "");
  if (/^[45]\d\d /.test(body)) throw new Error(`${node.nickname}: ${command}: ${body}`);
  return body;
}

export async function getInfo(node, key) {
  const reply = await control(node, `GETINFO ${key}`);
  return reply.startsWith("250+")
    ? reply.slice(reply.indexOf("\n") + 1, reply.lastIndexOf("\n.\n") + 1)
    : reply.slice(5 + key.length, reply.indexOf("\n"));
}

async function readExactly(socket, length) {
  for (;;) {
    const bytes = socket.read(length);
    if (bytes?.length === length) return bytes;
    if (bytes || socket.readableEnded) throw new Error("the SOCKS connection closed");
    await once(socket, "readable", { signal: AbortSignal.timeout(30_000) });
  }
}

/** Streams with different user names never share a circuit. */
export async function socksConnect(socksPort, host, port, user = "test") {
  const socket = connect(socksPort, "127.0.0.1");
  const counted = (text) => [text.length, ...Buffer.from(text)];
  try {
    for (const [request, replyLength, success] of [
      [[5, 1, 2], 2, 2],
      [[1, ...counted(user), ...counted("x")], 2, 0],
      [[5, 1, 0, 3, ...counted(host), port >> 8, port & 0xff], 10, 0],
    ]) {
      socket.write(Buffer.from(request));
      const reply = await readExactly(socket, replyLength);
      if (reply[1] !== success) throw new Error(`SOCKS refused ${host}:${port} with code ${reply[1]}`);
    }
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
