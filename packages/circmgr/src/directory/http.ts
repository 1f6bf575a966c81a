// HTTP/1.0 as directory servers speak it (dir-spec §6, appendix B).
import { be, joinBytes, quote, quoteUnlessSecret, utf8Bytes } from "@onionwire/bytes";
import { aClock, type Clock, systemClock, WAIT, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, misuse, must } from "../error.js";
import { requireCount, withDeadline } from "./deadline.js";
import { inflateArrived, type Inflated } from "./inflate.js";
import { isTransient, TransientError } from "./retry.js";

/** Opens a stream to a directory server, for one request. Its `close` is called once; its `writable` is never closed. */
export type OpenDirectoryStream = (
  signal: AbortSignal,
) => Promise<{ readable: ReadableStream<Uint8Array>; writable: WritableStream<Uint8Array>; close(): void }>;

/** Settings of {@link directoryRequest}. The timeout defaults to 60 seconds. */
export interface DirectoryRequestOptions extends WaitOptions {
  /** Request headers, by name. `Accept-Encoding` defaults to `deflate, identity`. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** The largest body, both before and after decompression. Default 16 MiB. */
  maxBytes?: number | undefined;
  /** Runs the timeout. Default `systemClock`. */
  clock?: Clock | undefined;
}

/** A directory server's answer. None of it is verified. */
export interface DirectoryResponse {
  /** The HTTP status, such as 200, or 503 from a busy server. */
  readonly status: number;
  /** The server's words after the status. */
  readonly statusText: string;
  /** By name in lower case, as they came: they describe the body before decompression. */
  readonly headers: ReadonlyMap<string, string>;
  /** Decompressed. */
  readonly body: Uint8Array;
}

type Head = Omit<DirectoryResponse, "body">;

/** The limit on a body, unless another is given. */
export const DEFAULT_MAX_BYTES: number = 16 << 20;
const MAX_HEAD_BYTES = 16_384;
const DEFAULT_TIMEOUT = 60_000;
/** Less than this in a stall timeout is a stall, or a server could hold a request for ever with a trickle. */
const MIN_PROGRESS_BYTES = 1024;
const cutShort = (message: string): CircmgrError => new TransientError("DirectoryFailed", message);
const failed = (message: string): CircmgrError => new CircmgrError("DirectoryFailed", message);

function requirePath(path: string): void {
  if (typeof path !== "string" || !/^\/[!-~]*$/.test(path))
    throw misuse(`expected a path of printable ASCII, found ${quoteUnlessSecret(path)}`);
}

function encodeRequest(path: string, headers: Readonly<Record<string, string>>): Uint8Array {
  const entries = Object.entries(headers);
  if (!entries.some(([name]) => name.toLowerCase() === "accept-encoding"))
    entries.push(["Accept-Encoding", "deflate, identity"]);
  const lines = entries.map(([name, value]) => {
    if (/^[\w-]+$/.test(name) && typeof value === "string" && /^[ -~]*$/.test(value)) return `${name}: ${value}\r\n`;
    throw misuse(`the header ${quote(name)} has a character that is not allowed`);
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
    const name = line.slice(0, colon).toLowerCase();
    const value = line.slice(colon + 1).trim();
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
  }
  return { status: Number(status), statusText, headers };
}

/** Gives the next chunk of an answer, or nothing at its end. */
type NextChunk = () => Promise<Uint8Array | undefined>;

/** The head, and what came after it in the same chunk. */
async function readHead(next: NextChunk): Promise<[Head, Uint8Array]> {
  for (let text = ""; text.length < MAX_HEAD_BYTES;) {
    const value = await next();
    if (!value) throw cutShort(text ? `the answer ends in its header, ${quote(text)}` : "the server sent no answer");
    const before = text.length;
    text += String.fromCharCode(...value.subarray(0, MAX_HEAD_BYTES - before));
    const blank = /\r?\n\r?\n/.exec(text);
    if (blank) return [parseHead(text.slice(0, blank.index)), value.subarray(blank.index + blank[0].length - before)];
  }
  throw failed(`the answer's header is longer than ${MAX_HEAD_BYTES} bytes`);
}

function declaredLength(head: Head): number | undefined {
  const declared = head.status === 304 ? "0" : head.headers.get("content-length");
  if (declared === undefined) return undefined;
  if (!/^\d{1,15}$/.test(declared)) throw failed(`expected a Content-Length, found ${quote(declared)}`);
  return Number(declared);
}

/** The limits on one exchange, in bytes and milliseconds, and who is told how it goes. */
export interface ExchangeSettings {
  readonly headers: Readonly<Record<string, string>>;
  readonly maxBytes: number;
  readonly clock: Clock;
  readonly signal: AbortSignal | undefined;
  readonly timeout: number;
  readonly stallTimeout: number;
  readonly onBytes?: ((count: number) => void) | undefined;
}

/** What came of an exchange. With both a response and a failure, the body is the part that arrived. */
export type Outcome = {
  /** What `open` resolved to, if it did. */
  readonly stream: object | undefined;
} & (
  | { readonly response: DirectoryResponse; readonly failure?: undefined }
  | { readonly response?: DirectoryResponse | undefined; readonly failure: CircmgrError }
);

/** One request on a stream of its own. It holds what has arrived, so that a failure does not lose it. */
class Exchange {
  stream: object | undefined;
  head: Head | undefined;
  /** What broke the exchange, unless that was a timeout of its own. */
  fault: { error: unknown } | undefined;
  readonly #parts: Uint8Array[] = [];
  readonly #settings: ExchangeSettings;
  #length: number | undefined;
  #cancelStallTimer: (() => void) | undefined;
  #onStall: ((error: CircmgrError) => void) | undefined;
  #bytesSinceProgress = 0;

  constructor(settings: ExchangeSettings) {
    this.#settings = settings;
  }

  /** As it came, perhaps compressed. */
  get body(): Uint8Array {
    return joinBytes(this.#parts).subarray(0, this.#length);
  }

  /** Settles when the answer is whole, broken or stalled. The caller must then abort the signal. */
  run(open: OpenDirectoryStream, request: Uint8Array, signal: AbortSignal): Promise<void> {
    signal.addEventListener("abort", () => this.#cancelStallTimer?.());
    return new Promise((resolve, reject) => {
      this.#onStall = reject;
      // Opening may take a connection and a circuit.
      this.#expectProgress(2 * this.#settings.stallTimeout, "no stream opened");
      this.#converse(open, request, signal).then(resolve, (error: unknown) => {
        if (!signal.aborted) this.fault = { error };
        reject(error);
      });
    });
  }

  #expectProgress(within = this.#settings.stallTimeout, otherwise = "the answer stalled"): void {
    this.#cancelStallTimer?.();
    this.#bytesSinceProgress = 0;
    if (within === Infinity) return;
    this.#cancelStallTimer = this.#settings.clock.after(within, () => {
      this.#onStall?.(new TransientError("Timeout", `${otherwise} for ${within} ms`));
    });
  }

  async #converse(open: OpenDirectoryStream, request: Uint8Array, signal: AbortSignal): Promise<void> {
    const stream = await open(signal);
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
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
      this.stream = stream;
      this.#expectProgress();
      const chunks = stream.readable.getReader();
      reader = chunks;
      await stream.writable.getWriter().write(request);
      await this.#readAnswer(async () => {
        const { value } = await chunks.read();
        signal.throwIfAborted();
        if (value) this.#count(value.length);
        return value;
      });
    } finally {
      close();
    }
  }

  #count(bytes: number): void {
    this.#bytesSinceProgress += bytes;
    if (this.#bytesSinceProgress >= MIN_PROGRESS_BYTES) this.#expectProgress();
    this.#settings.onBytes?.(bytes);
  }

  async #readAnswer(next: NextChunk): Promise<void> {
    const { maxBytes } = this.#settings;
    const [head, first] = await readHead(next);
    const length = declaredLength(head);
    this.head = head;
    this.#length = length;
    this.#parts.push(first);
    for (let size = first.length; ;) {
      if ((length ?? size) > maxBytes)
        throw new CircmgrError("LimitExceeded", `the answer is larger than ${maxBytes} bytes (maxBytes)`);
      if (length !== undefined && size >= length) return;
      const value = await next();
      if (!value && length !== undefined) throw cutShort(`the answer ends after ${size} of its ${length} bytes`);
      if (!value) return;
      this.#parts.push(value);
      size += value.length;
    }
  }
}

async function decode(head: Head, body: Uint8Array, maxBytes: number, signal: AbortSignal): Promise<Inflated> {
  const encoding = head.headers.get("content-encoding") ?? "identity";
  if (encoding.toLowerCase() === "identity") return { bytes: body, isTruncated: false };
  if (encoding.toLowerCase() !== "deflate") throw failed(`the encoding ${quote(encoding)} is not supported`);
  return inflateArrived(body, maxBytes, signal);
}

/** The start of a path, which may go on for hundreds of digests. */
export const shortPath = (path: string): string => (path.length > 60 ? `${path.slice(0, 57)}...` : path);

/** Says which request failed. Only a fault that we found in an answer is definite: any other is the network's. */
function failureOf(path: string, error: unknown, isInAnswer: boolean): CircmgrError {
  const message = `could not get ${shortPath(path)}`;
  if (!(error instanceof CircmgrError)) return new TransientError("DirectoryFailed", message, [error]);
  const code = error.code === "LimitExceeded" || error.code === "Closed" ? error.code : "DirectoryFailed";
  return isInAnswer ? new CircmgrError(code, message, [error]) : new TransientError(code, message, [error]);
}

/** Makes one GET request, and returns as much as came of it. It throws only for an abort or a bad argument. */
export async function exchange(open: OpenDirectoryStream, path: string, settings: ExchangeSettings): Promise<Outcome> {
  const { clock, maxBytes, timeout, signal = new AbortController().signal } = settings;
  const request = encodeRequest(path, settings.headers);
  const state = new Exchange(settings);
  let failure: CircmgrError | undefined;
  try {
    await withDeadline("the answer", clock, { timeout, signal }, (active) => state.run(open, request, active));
  } catch (error) {
    signal.throwIfAborted();
    if (state.fault) failure = failureOf(path, state.fault.error, state.stream !== undefined);
    else failure = new TransientError("Timeout", `could not get ${shortPath(path)}`, [error]);
  }
  const { stream, head } = state;
  if (failure && (!head || !isTransient(failure))) return { stream, failure };
  try {
    if (!head) throw cutShort("the server sent no answer");
    const { bytes, isTruncated } = await decode(head, state.body, maxBytes, signal);
    if (isTruncated) failure ??= failureOf(path, cutShort("the compressed answer is damaged or cut short"), true);
    const response = { ...head, body: bytes };
    return failure ? { stream, response, failure } : { stream, response };
  } catch (error) {
    signal.throwIfAborted();
    return { stream, failure: failureOf(path, error, true) };
  }
}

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
  const {
    headers = {},
    maxBytes = DEFAULT_MAX_BYTES,
    timeout = DEFAULT_TIMEOUT,
    signal,
    clock = systemClock,
  } = settings;
  requireCount("maxBytes", maxBytes, 0);
  const limits = { headers, maxBytes, clock, timeout: Infinity, stallTimeout: Infinity };
  requirePath(path);
  return withDeadline(shortPath(path), clock, { timeout, signal }, async (active) => {
    const { response, failure } = await exchange(open, path, { ...limits, signal: active });
    if (failure) throw failure;
    return response;
  });
}
