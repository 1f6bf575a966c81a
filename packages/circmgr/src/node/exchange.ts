import { type Agent, type ClientRequest, type IncomingMessage, request as requestHttp } from "node:http";
import { request as requestHttps } from "node:https";
import { CircmgrError, misuse } from "../error.js";
import {
  type Controller,
  type DispatchHandler,
  type DispatchOptions,
  type Reporter,
  reporterFor,
} from "./dispatch-handler.js";

/** The agent for each scheme. */
export interface Agents {
  http: Agent;
  https: Agent;
}

/** Headers that would change how the connection is framed or used. Node's `fetch` refuses the same ones. */
const REFUSED_HEADERS = new Set(["transfer-encoding", "keep-alive", "upgrade", "expect"]);

/** Resolves once more may be written, or nothing ever will be. */
function writable(request: ClientRequest): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      request.off("drain", done).off("close", done);
      resolve();
    };
    request.on("drain", done).on("close", done);
  });
}

/** One HTTP request and its response, made with `node:http` on behalf of `fetch`. */
export class Exchange implements Controller {
  rawHeaders: Buffer[] = [];
  readonly #agents: Agents;
  readonly #options: DispatchOptions;
  readonly #reporter: Reporter;
  #request: ClientRequest | undefined;
  #response: IncomingMessage | undefined;
  #isOver = false;

  constructor(agents: Agents, options: DispatchOptions, handler: DispatchHandler) {
    this.#agents = agents;
    this.#options = options;
    this.#reporter = reporterFor(handler, this);
  }

  /** Sends the request. Every outcome goes to the handler. */
  start(): void {
    this.#reporter.started();
    if (!this.#isOver) this.#attempt();
  }

  abort(reason: unknown): void {
    if (this.#isOver) return;
    this.discard();
    this.#reporter.failed(reason);
  }

  /** Ends the exchange without a word to the handler. The connection is kept only if the response is whole. */
  discard(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    if (this.#response?.complete && this.#request?.writableEnded) this.#response.resume();
    else this.#request?.destroy();
  }

  pause(): void {
    this.#response?.pause();
  }

  resume(): void {
    this.#response?.resume();
  }

  #attempt(): void {
    this.#send().catch((error: unknown) => this.abort(error));
  }

  async #send(): Promise<void> {
    const { origin, path, method, headers, body } = this.#options;
    const refused = Object.keys(headers).find((name) => REFUSED_HEADERS.has(name.toLowerCase()));
    if (refused) throw misuse(`the header ${refused} cannot be set`);
    const request = origin.startsWith("https:")
      ? requestHttps(origin, { path, method, agent: this.#agents.https })
      : requestHttp(origin, { path, method, agent: this.#agents.http });
    this.#request = request;
    this.#watch(request);
    // node:http puts every method in upper case, and fetch only the standard ones.
    request.method = method;
    for (const [name, value] of Object.entries(headers)) request.setHeader(name, value);
    // Some servers send a body after all, which the next request would take for its response.
    if (method === "HEAD") request.setHeader("connection", "close");
    await this.#upload(request, body ?? []);
  }

  #watch(request: ClientRequest): void {
    request.on("response", (response) => this.#receive(request, response));
    request.on("error", (error) => {
      // A body that only the close would end is not complete yet, so a broken stream cannot pass for its end.
      if (this.#isOver || this.#response?.complete) return;
      if (this.#mayRepeat(request, error)) this.#attempt();
      else this.abort(error);
    });
    request.on("close", () => {
      if (request === this.#request && !this.#response)
        this.abort(new CircmgrError("RequestFailed", "the connection ended without a response"));
    });
  }

  /**
   * A server may close an idle connection while a request is on its way, which Tor's round trips make likely.
   * A safe request may then be sent again (RFC 9112 §9.3.1). Each time uses up one kept connection.
   */
  #mayRepeat(request: ClientRequest, { code }: NodeJS.ErrnoException): boolean {
    const isSafe = this.#options.method === "GET" || this.#options.method === "HEAD";
    return isSafe && request.reusedSocket && !this.#response && (code === "ECONNRESET" || code === "StreamEnded");
  }

  async #upload(request: ClientRequest, body: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<void> {
    const declared = request.getHeader("content-length");
    const mismatch = (): Error => misuse(`the body does not have the ${String(declared)} bytes of its content-length`);
    let length = 0;
    for await (const chunk of body) {
      if (request.destroyed) return;
      // These abort, and do not throw: leaving the loop waits for the body to be cancelled, which may never end.
      if (!(chunk instanceof Uint8Array) && typeof chunk !== "string")
        return this.abort(misuse("a body's chunks must be bytes"));
      length += Buffer.byteLength(chunk);
      if (length > Number(declared)) return this.abort(mismatch());
      if (chunk.length === 0) continue;
      // By itself node:http would send the body of a DELETE or OPTIONS with no framing.
      if (declared === undefined && !request.headersSent) request.setHeader("transfer-encoding", "chunked");
      if (!request.write(chunk)) await writable(request);
    }
    if (declared !== undefined && length !== Number(declared)) throw mismatch();
    request.end();
  }

  #receive(request: ClientRequest, response: IncomingMessage): void {
    this.#response = response;
    this.rawHeaders = response.rawHeaders.map((text) => Buffer.from(text, "latin1"));
    response.on("error", (error) => this.abort(error));
    response.on("data", (chunk: Buffer) => {
      if (!this.#isOver) this.#reporter.received(chunk);
    });
    response.on("end", () => {
      if (this.#isOver) return;
      this.#isOver = true;
      // The server has answered without waiting for the rest of the upload.
      if (!request.writableEnded) request.destroy();
      this.#reporter.ended();
    });
    try {
      this.#reporter.answered(response);
    } catch (error) {
      this.abort(error);
    }
  }
}
