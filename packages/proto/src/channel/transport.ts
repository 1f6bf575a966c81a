import { anIpAddress, be, type IpAddress, type SocketAddress } from "@onionwire/bytes";
import { must } from "../error.js";

/** Where a {@link Transport} reports to. */
export interface TransportEvents {
  /** Bytes from the peer. The receiver may change them, and keep them. */
  data(bytes: Uint8Array): void;
  /** There is room again after `write` returned false. */
  drain(): void;
  /** The connection has ended, with the cause if it failed. Calls after the first are ignored. */
  close(error?: unknown): void;
}

/** What the link handshake needs to know about a TLS connection. */
export interface TlsSession {
  /** The certificate of whichever side is the TLS server, as DER. */
  readonly serverCertificate: Uint8Array;
  /** The peer's address, which NETINFO tells it. Without this it is told 0.0.0.0. */
  readonly remoteAddress?: IpAddress | undefined;
  /** RFC 5705. Only channels between relays need it. */
  exportKeyingMaterial?(length: number, label: string, context: Uint8Array): Uint8Array;
}

/** An open TLS connection, however it was made. No event is reported from inside a call to it. */
export interface Transport extends TlsSession {
  /** Starts to report. It is called once, and nothing that came earlier may be lost. */
  start(events: TransportEvents): void;
  /** Takes the bytes in any case, and returns false if the caller should now wait for `drain`. */
  write(bytes: Uint8Array): boolean;
  /** Ends the connection. What has not been sent yet may be dropped. */
  close(): void;
}

/** Opens a transport to a relay. `connectTls` of `onionwire/proto/node` is one. */
export type Connector = (address: SocketAddress, options: { signal: AbortSignal }) => Promise<Transport>;

const MAX_UNWRITTEN_BYTES = 65_536;

/** A transport over Web Streams that carry the plaintext of a TLS connection. It keeps the chunks that it reads. */
export function streamTransport(
  streams: { readable: ReadableStream<Uint8Array>; writable: WritableStream<Uint8Array> },
  session: TlsSession,
): Transport {
  const readable = must(streams?.readable, be.withMethods("getReader"), "streams.readable");
  const writable = must(streams.writable, be.withMethods("getWriter"), "streams.writable");
  const members = { remoteAddress: anIpAddress, exportKeyingMaterial: be.synchronous };
  must(session, be.having({ serverCertificate: be.bytes }, members), "session");
  const reader = readable.getReader();
  const writer = writable.getWriter();
  let events: TransportEvents | undefined;
  let unwritten = 0;
  const fail = (error: unknown): void => events?.close(error);
  const readAll = async (receiver: TransportEvents): Promise<void> => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) receiver.data(next.value);
  };
  return {
    serverCertificate: session.serverCertificate,
    remoteAddress: session.remoteAddress,
    exportKeyingMaterial: session.exportKeyingMaterial?.bind(session),
    start(given) {
      events = given;
      readAll(given).then(fail, fail);
    },
    write(bytes) {
      const { length } = bytes;
      unwritten += length;
      const written = (): void => {
        unwritten -= length;
        if (unwritten === 0) events?.drain();
      };
      writer.write(bytes).then(written, fail);
      return unwritten < MAX_UNWRITTEN_BYTES;
    },
    close: () => void Promise.allSettled([writer.close(), reader.cancel()]),
  };
}
