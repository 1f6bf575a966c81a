import { generateKeyPair, X509Certificate } from "node:crypto";
import type { AddressInfo, Socket } from "node:net";
import { connect, createServer, type TLSSocket } from "node:tls";
import { promisify } from "node:util";
import { anIpAddress, be, SocketAddress, tryParseIp } from "@onionwire/bytes";
import { RsaPrivateKey } from "@onionwire/llcrypto";
import { x509For } from "../channel/credentials.js";
import type { Connector, Transport } from "../channel/transport.js";
import { asProtoError, misuse, must } from "../error.js";
import type { CircuitTarget } from "../handshake/negotiate.js";
import { RelayServer } from "../relay/server.js";
import { DEFAULT_TIMEOUT } from "../wait.js";

/** TLS finishes each write on a later turn, so Node's own 16 KiB would make every burst look like congestion. */
const MAX_UNWRITTEN_BYTES = 256 * 1024;

function transportOf(socket: TLSSocket, serverCertificate: Uint8Array): Transport {
  let failure: unknown;
  socket.setNoDelay(true).setKeepAlive(true, 60_000);
  socket.on("error", (error: Error) => {
    failure = error;
  });
  return {
    serverCertificate,
    remoteAddress: tryParseIp(socket.remoteAddress ?? ""),
    exportKeyingMaterial: (length, label, context) => socket.exportKeyingMaterial(length, label, Buffer.from(context)),
    start(events) {
      if (socket.closed) return queueMicrotask(() => events.close(failure));
      socket.on("data", (bytes: Uint8Array) => events.data(bytes));
      socket.on("drain", () => events.drain());
      socket.on("end", () => events.close());
      socket.on("close", () => events.close(failure));
    },
    write: (bytes) => socket.write(bytes) || socket.writableLength < MAX_UNWRITTEN_BYTES,
    close: () => void socket.destroy(),
  };
}

/** Connects with `node:tls`. The certificate is not judged here: the link handshake ties it to the relay's identity. */
export const connectTls: Connector = (target, options) =>
  new Promise((resolve, reject) => {
    const { address, port } = must(target, be.shape({ address: anIpAddress, port: be.port }), "address");
    const { signal } = must(options, be.shape({ signal: be.signal }), "options");
    signal.throwIfAborted();
    const socket = connect({ host: address.toString(), port, rejectUnauthorized: false, minVersion: "TLSv1.2" });
    // The socket hands any reason on to its "error" listener, whatever its type says.
    const abort = (): void => void socket.destroy(signal.reason as Error);
    signal.addEventListener("abort", abort);
    // OpenSSL's own message is a line of codes and source paths.
    const fail = (cause: Error & { library?: string; reason?: string }): void =>
      reject(cause.library ? new Error(`TLS failed (${cause.reason}); is that an ORPort?`, { cause }) : cause);
    socket.once("error", fail).once("secureConnect", () => {
      signal.removeEventListener("abort", abort);
      const certificate = socket.getPeerX509Certificate();
      if (certificate) resolve(transportOf(socket, certificate.raw));
      else socket.destroy(new Error("the server has no TLS certificate"));
    });
  });

/** A relay's open port. */
export interface RelayListener {
  /** Where it listens, with the port that was chosen if 0 was asked for. */
  readonly address: SocketAddress;
  /** What a client needs to make the relay a hop. */
  readonly target: CircuitTarget;
  /** Stops listening, and closes the connections that came this way. */
  close(): Promise<void>;
}

/** Serves a relay over `node:tls`. There is no default host; port 0 takes any that is free. */
export async function listenTls(relay: RelayServer, options: { host: string; port: number }): Promise<RelayListener> {
  must(relay, be.instanceOf(RelayServer), "relay");
  const { host, port } = must(options, be.shape({ port: be.port }, { host: be.string }), "options");
  const ip = host === undefined ? undefined : tryParseIp(host);
  if (!ip) throw misuse("a relay needs an IP address to listen on, such as 127.0.0.1");
  const { privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
  const key = RsaPrivateKey.fromDer(privateKey.export({ type: "pkcs1", format: "der" }));
  const certificate = x509For(key, new Date());
  const settings = {
    key: key.toPem(),
    cert: new X509Certificate(certificate).toString(),
    handshakeTimeout: DEFAULT_TIMEOUT,
  };
  const server = createServer(
    settings,
    (socket) => void relay.accept(transportOf(socket, certificate)).catch(() => {}),
  );
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));
  server.on("tlsClientError", (_, socket) => socket.destroy());
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen({ host, port }, resolve)).catch(
    (error: unknown) => {
      throw asProtoError(error, "ConnectFailed", `cannot listen on ${host} port ${port}`);
    },
  );
  // Only a server on a pipe has another kind of address.
  const address = new SocketAddress(ip, (server.address() as AddressInfo).port);
  const close = (): Promise<void> =>
    new Promise((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
    });
  return { address, target: relay.target(address), close };
}
