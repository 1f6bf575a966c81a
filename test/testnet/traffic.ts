// Servers for the private network's exits and onion services to reach, and its relays as circuit targets.
import { createCipheriv, createHash } from "node:crypto";
import { createSocket } from "node:dgram";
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

async function listen(server, host = "127.0.0.1") {
  const sockets = new Set();
  server.on("connection", (socket) =>
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket))),
  );
  await once(server.listen({ port: 0, host, backlog: 4096 }), "listening");
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { port: server.address().port, close };
}

export const echoServer = () => listen(createServer((socket) => socket.pipe(socket)));

/** `/N` is N bytes of noise, and anything else is not found. A POST is answered with its body's digest. */
export const fileServer = (host?) =>
  listen(
    createHttpServer(async (request, response) => {
      const length = Number(request.url!.slice(1));
      if (request.method === "POST") return void response.end(await digestOf(request).catch(() => ""));
      if (request.url === "/moved") return void response.writeHead(302, { location: "/10" }).end();
      if (!(length > 0)) return void response.writeHead(404).end("not found");
      response.writeHead(200, { "content-length": length });
      await pipeline(Readable.from(noise(length)), response).catch(() => {});
    }),
    host,
  );

const [A, PTR, AAAA] = [1, 12, 28];
const RECORDS = {
  "\x05found\x04test\0": { [A]: [127, 0, 0, 1] },
  "\x03six\x04test\0": { [AAAA]: [...Array(15).fill(0), 1] },
};

/** Knows two names: found.test is 127.0.0.1, and six.test is only ::1. Any reverse lookup gives found.test. */
export async function dnsServer() {
  const socket = createSocket("udp4").on("message", (query, { port, address }) => {
    const end = query.indexOf(0, 12) + 5;
    const type = query[end - 3];
    const records = RECORDS[query.toString("latin1", 12, end - 4).toLowerCase()];
    const isKnown = type === PTR || records !== undefined;
    const data = type === PTR ? Buffer.from("\x05found\x04test\0") : records?.[type];
    const header = [query[0], query[1], 0x81, isKnown ? 0x80 : 0x83, 0, 1, 0, data ? 1 : 0, 0, 0, 0, 0];
    const answer = data ? [0xc0, 12, 0, type, 0, 1, 0, 0, 0, 60, 0, data.length, ...data] : [];
    socket.send(Buffer.from([...header, ...query.subarray(12, end), ...answer]), port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return { port: socket.address().port, close: () => socket.close() };
}

export async function targetsOf(network) {
  const entries = parseNetdocs(ServerDescriptor, await network.fetchDir("/tor/server/all")).map((unverified) => {
    const { nickname, fingerprint, ed25519Identity, ntorKey, protocols } = unverified.verify({ at: new Date() });
    const { address, orPort } = network.nodes[nickname];
    const addresses = [SocketAddress.parse(`${address}:${orPort}`)];
    return [nickname, { addresses, fingerprint, ed25519Identity, ntorKey, protocols }];
  });
  return Object.fromEntries(entries);
}
