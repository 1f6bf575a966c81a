// Servers for the private network's exits and onion services to reach, and its relays as circuit targets.
import { createCipheriv, createHash } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { SocketAddress } from "onionwire/bytes";
import { parseNetdocs, ServerDescriptor } from "onionwire/netdoc";

/** The same bytes every time, without repeats, so that any reordering shows. */
export function* noise(length) {
  const [cipher, zeros] = [createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)), Buffer.alloc(65_536)];
  for (let left = length; left > 0; left -= zeros.length) yield cipher.update(zeros.subarray(0, left));
}

export async function digestOf(chunks) {
  const hash = createHash("sha1");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) =>
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket))),
  );
  await once(server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }), "listening");
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { port: server.address().port, close };
}

export const echoServer = () => listen(createServer((socket) => socket.pipe(socket)));

/** `/N` is N bytes of noise, and anything else is not found. A POST is answered with its body's digest. */
export const fileServer = () =>
  listen(
    createHttpServer(async (request, response) => {
      const length = Number(request.url!.slice(1));
      if (request.method === "POST") return void response.end(await digestOf(request).catch(() => ""));
      if (request.url === "/moved") return void response.writeHead(302, { location: "/10" }).end();
      if (!(length > 0)) return void response.writeHead(404).end("not found");
      response.writeHead(200, { "content-length": length });
      await pipeline(Readable.from(noise(length)), response).catch(() => {});
    }),
  );

export async function targetsOf(network) {
  const entries = parseNetdocs(ServerDescriptor, await network.fetchDir("/tor/server/all")).map((unverified) => {
    const { nickname, fingerprint, ed25519Identity, ntorKey, protocols } = unverified.verify({ at: new Date() });
    const addresses = [SocketAddress.parse(`127.0.0.1:${network.nodes[nickname].orPort}`)];
    return [nickname, { addresses, fingerprint, ed25519Identity, ntorKey, protocols }];
  });
  return Object.fromEntries(entries);
}
