// How Node's fetch is told of a response. It is undici's Dispatcher interface, whose handlers have two forms.
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { Readable } from "node:stream";

/** The request that `fetch` hands to its dispatcher, once for each redirect. */
export interface DispatchOptions {
  origin: string;
  path: string;
  method: string;
  headers: Record<string, string>;
  body: AsyncIterable<Uint8Array> | null;
}

/** The handler of Node 20 to 24. `onData` returns false to pause the response. */
interface CallbackHandler {
  onConnect(abort: (reason: unknown) => void): void;
  onHeaders(status: number, rawHeaders: Buffer[], resume: () => void, statusText: string): unknown;
  onData(chunk: Buffer): boolean | undefined;
  onComplete(trailers: Buffer[]): void;
  /** What `onData` pushes to. It is no part of the interface, so it may be absent. */
  body?: unknown;
  onError(error: unknown): void;
}

/** The handler of later versions. */
interface ControllerHandler {
  onRequestStart(controller: Controller, context: object): void;
  onResponseStart(controller: Controller, status: number, headers: IncomingHttpHeaders, statusText: string): void;
  onResponseData(controller: Controller, chunk: Buffer): void;
  onResponseEnd(controller: Controller, trailers: IncomingHttpHeaders): void;
  onResponseError(controller: Controller, error: unknown): void;
}

export type DispatchHandler = CallbackHandler | ControllerHandler;

/** What `fetch` may do to an exchange that is under way. */
export interface Controller {
  /** Names and values by turns, once the response has begun. */
  rawHeaders: Buffer[];
  abort(reason: unknown): void;
  pause(): void;
  resume(): void;
}

/** The stages of an exchange, for either form of handler. */
export interface Reporter {
  started(): void;
  answered(response: Pick<IncomingMessage, "statusCode" | "statusMessage" | "headers">): void;
  received(chunk: Buffer): void;
  ended(): void;
  failed(error: unknown): void;
}

export function reporterFor(handler: DispatchHandler, controller: Controller): Reporter {
  if ("onRequestStart" in handler) {
    return {
      started: () => handler.onRequestStart(controller, {}),
      answered: ({ statusCode = 0, statusMessage = "", headers }) =>
        handler.onResponseStart(controller, statusCode, headers, statusMessage),
      received: (chunk) => handler.onResponseData(controller, chunk),
      ended: () => handler.onResponseEnd(controller, {}),
      failed: (error) => handler.onResponseError(controller, error),
    };
  }
  let isEncoded = false;
  let hasData = false;
  return {
    started: () => handler.onConnect((reason) => controller.abort(reason)),
    answered({ statusCode = 0, statusMessage = "", headers }) {
      isEncoded = "content-encoding" in headers;
      handler.onHeaders(statusCode, controller.rawHeaders, () => controller.resume(), statusMessage);
    },
    received(chunk) {
      hasData = true;
      if (handler.onData(chunk) === false) controller.pause();
    },
    ended() {
      // After onComplete, Node 20 and 22 lose a decoder's error, and reading a corrupt body would never settle.
      if (isEncoded && hasData && handler.body instanceof Readable) handler.body.push(null);
      else handler.onComplete([]);
    },
    failed: (error) => handler.onError(error),
  };
}
