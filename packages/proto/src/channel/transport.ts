import { anIpAddress, be, type IpAddress, type SocketAddress } from "@onionwire/bytes";
import { must } from "../error.js";

/** Where a {@link Transport} reports to. */
export interface TransportEvents {
  /** Bytes from the peer. The receiver may change them, and keep them. */
  data(bytes: Uint8Array): void;
  /** There is room again after `write` returned false. */
  drain(): void;
  close(error?: unknown): void;
}

/** What the link handshake needs to know about a TLS connection. */
export interface TlsSession {
  /** The certificate of whichever side is the TLS server, as DER. */
  readonly serverCertificate: Uint8Array;
  readonly remoteAddress?: IpAddress | undefined;
  /** RFC 5705. Only channels between relays need it. */
  exportKeyingMaterial?(length: number, label: string, context: Uint8Array): Uint8Array;
}

/** An open TLS connection, however it was made. No event is reported from inside a call to it. */
export interface Transport extends TlsSession {
  start(events: TransportEvents): void;
  /** Takes the bytes in any case, and returns false if the caller should now wait for `drain`. */
  write(bytes: Uint8Array): boolean;
  close(): void;
}

/** Opens a transport to a relay. `connectTls` of `onionwire/proto/node` is one. */
export type Connector = (address: SocketAddress, options: { signal: AbortSignal }) => Promise<Transport>;

const MOST_UNWRITTEN = 65_536;

/** A transport over Web Streams that carry the plaintext of a TLS connection. It keeps the chunks that it reads. */
export function streamTransport(
  streams: { readable: ReadableStream<Uint8Array>; writable: WritableStream<Uint8Array> },
  session: TlsSession,
): Transport {
  const readable = must(streams?.readable, be.withMethods("getReader"), "streams.readable");
  const writable = must(streams.writable, be.withMethods("getWriter"), "streams.writable");
  const members = { remoteAddress: anIpAddress, exportKeyingMaterial: be.synchronous };
  must(session, be.having({ serverCertificate: be.bytes }, members), "session");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  let events: TransportEvents | undefined;
  let unwritten = 0;
  const fail = (error: unknown): void => events?.close(error);
  return {
    serverCertificate: session.serverCertificate,
    remoteAddress: session.remoteAddress,
    exportKeyingMaterial: session.exportKeyingMaterial?.bind(session),
    start(given) {
      events = given;
      void (async () => {
        for (let next; !(next = await reader.read()).done;) given.data(next.value);
      })().then(fail, fail);
    },
    write(bytes) {
      const { length } = bytes;
      unwritten += length;
      writer.write(bytes).then(() => (unwritten -= length) === 0 && events?.drain(), fail);
      return unwritten < MOST_UNWRITTEN;
    },
    close: () => void Promise.allSettled([writer.close(), reader.cancel()]),
  };
}
