// HTTP/1.0 as directory servers speak it (dir-spec §6, appendix B).
import { be, joinBytes, quote, quoteUnlessSecret, utf8Bytes } from "@onionwire/bytes";
import { aClock, type Clock, systemClock, WAIT, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, must } from "../error.js";
import { requireCount, withDeadline } from "./deadline.js";
import { inflate } from "./inflate.js";

/** Opens a stream to a directory server, for one request. Its `close` is called once; its `writable` is never closed. */
export type OpenDirectoryStream = (
  signal: AbortSignal,
) => Promise<{ readable: ReadableStream<Uint8Array>; writable: WritableStream<Uint8Array>; close(): void }>;

/** Settings of {@link directoryRequest}. The timeout defaults to 60 seconds. */
export interface DirectoryRequestOptions extends WaitOptions {
  headers?: Readonly<Record<string, string>> | undefined;
  /** The largest body, both before and after decompression. Default 16 MiB. */
  maxBytes?: number | undefined;
  clock?: Clock | undefined;
}

/** A directory server's answer. None of it is verified. */
export interface DirectoryResponse {
  readonly status: number;
  /** The server's words after the status. */
  readonly statusText: string;
  /** By name in lower case, as they came: they describe the body before decompression. */
  readonly headers: ReadonlyMap<string, string>;
  /** Decompressed. */
  readonly body: Uint8Array;
}

type Head = Omit<DirectoryResponse, "body">;

const MAX_HEAD_BYTES = 16_384;
const failed = (message: string): CircmgrError => new CircmgrError("DirectoryFailed", message);

function encodeRequest(path: string, headers: Readonly<Record<string, string>>): Uint8Array {
  if (typeof path !== "string" || !/^\/[!-~]*$/.test(path))
    throw new CircmgrError("InvalidArgument", `expected a path of printable ASCII, found ${quoteUnlessSecret(path)}`);
  const entries = Object.entries(headers);
  if (!entries.some(([name]) => name.toLowerCase() === "accept-encoding"))
    entries.push(["Accept-Encoding", "deflate, identity"]);
  const lines = entries.map(([name, value]) => {
    if (/^[\w-]+$/.test(name) && typeof value === "string" && /^[ -~]*$/.test(value)) return `${name}: ${value}\r\n`;
    throw new CircmgrError("InvalidArgument", `the header ${quote(name)} has a character that is not allowed`);
  });
  return utf8Bytes(`GET ${path} HTTP/1.0\r\n${lines.join("")}\r\n`);
}

function parseHead(text: string): Head {
  const [first = "", ...lines] = text.split(/\r?\n/);
  const [, status, statusText = ""] = /^HTTP\/1\.[01] (\d{3})(?: (.*))?$/s.exec(first) ?? [];
  if (!status) throw failed(`expected an HTTP status line, found ${quote(first)}`);
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(":");
    if (colon < 1) throw failed(`expected an HTTP header, found ${quote(line)}`);
    const [name, value] = [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()];
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
  }
  return { status: Number(status), statusText, headers };
}

type ChunkReader = ReadableStreamDefaultReader<Uint8Array>;

/** The head, and what came after it in the same chunk. */
async function readHead(reader: ChunkReader): Promise<[Head, Uint8Array]> {
  for (let text = ""; text.length < MAX_HEAD_BYTES;) {
    const { done, value } = await reader.read();
    if (done) throw failed(text ? `the answer ends in its header, ${quote(text)}` : "the server sent no answer");
    const before = text.length;
    text += String.fromCharCode(...value.subarray(0, MAX_HEAD_BYTES - before));
    const blank = /\r?\n\r?\n/.exec(text);
    if (blank) return [parseHead(text.slice(0, blank.index)), value.subarray(blank.index + blank[0].length - before)];
  }
  throw failed(`the answer's header is longer than ${MAX_HEAD_BYTES} bytes`);
}

async function readBody(reader: ChunkReader, head: Head, first: Uint8Array, maxBytes: number): Promise<Uint8Array> {
  const declared = head.status === 304 ? "0" : head.headers.get("content-length");
  if (declared !== undefined && !/^\d{1,15}$/.test(declared))
    throw failed(`expected a Content-Length, found ${quote(declared)}`);
  const length = declared === undefined ? undefined : Number(declared);
  const parts = [first];
  for (let size = first.length; ;) {
    if ((length ?? size) > maxBytes)
      throw new CircmgrError("LimitExceeded", `the answer is larger than ${maxBytes} bytes (maxBytes)`);
    if (length !== undefined && size >= length) return joinBytes(parts).subarray(0, length);
    const { done, value } = await reader.read();
    if (done && length !== undefined) throw failed(`the answer ends after ${size} of its ${length} bytes`);
    if (done) return joinBytes(parts);
    parts.push(value);
    size += value.length;
  }
}

async function exchange(
  open: OpenDirectoryStream,
  request: Uint8Array,
  maxBytes: number,
  signal: AbortSignal,
): Promise<DirectoryResponse> {
  const stream = await open(signal);
  let reader: ChunkReader | undefined;
  let closed = false;
  const close = (): void => {
    if (closed) return;
    closed = true;
    // Ends a pending read, even if closing the stream would not.
    reader?.releaseLock();
    stream.close();
  };
  signal.addEventListener("abort", close);
  try {
    signal.throwIfAborted();
    reader = stream.readable.getReader();
    await stream.writable.getWriter().write(request);
    const [head, first] = await readHead(reader);
    return { ...head, body: await readBody(reader, head, first, maxBytes) };
  } finally {
    close();
  }
}

/** The start of a path, which may go on for hundreds of digests. */
export const shortPath = (path: string): string => (path.length > 60 ? `${path.slice(0, 57)}...` : path);

/** Makes one GET request on a stream of its own. Any status is returned; only a broken exchange throws. */
export async function directoryRequest(
  open: OpenDirectoryStream,
  path: string,
  options: DirectoryRequestOptions = {},
): Promise<DirectoryResponse> {
  must(open, be.callable, "open");
  const settings = must(
    options,
    be.options({ ...WAIT, headers: be.record, maxBytes: be.number, clock: aClock }),
    "options",
  );
  const { headers = {}, maxBytes = 16 << 20, timeout = 60_000, signal, clock = systemClock } = settings;
  const request = encodeRequest(path, headers);
  requireCount("maxBytes", maxBytes, 0);
  return withDeadline(shortPath(path), clock, { timeout, signal }, async (active) => {
    try {
      const response = await exchange(open, request, maxBytes, active);
      const encoding = response.headers.get("content-encoding") ?? "identity";
      if (encoding.toLowerCase() === "identity") return response;
      if (encoding.toLowerCase() !== "deflate") throw failed(`the encoding ${quote(encoding)} is not supported`);
      return { ...response, body: await inflate(response.body, maxBytes, active) };
    } catch (error) {
      const kept = error instanceof CircmgrError && (error.code === "LimitExceeded" || error.code === "Closed");
      throw new CircmgrError(kept ? error.code : "DirectoryFailed", `could not get ${shortPath(path)}`, [error]);
    }
  });
}
