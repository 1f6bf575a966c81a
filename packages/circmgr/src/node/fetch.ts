// Node's own fetch does all that the standard says: bodies, redirects, encodings and errors. Only its transport is ours.
import type { AgentOptions as HttpsAgentOptions } from "node:https";
import { be } from "@onionwire/bytes";
import type { TorClient } from "../client/client.js";
import { misuse, must } from "../error.js";
import { httpAgent, httpsAgent, type TorAgentOptions } from "./agent.js";
import { type DispatchHandler, type DispatchOptions, reporterFor } from "./dispatch-handler.js";
import { type Agents, Exchange } from "./exchange.js";

/** Settings of {@link torFetch}: those of `httpsAgent`, such as `isolation` and `ca`. `keepAlive` defaults to true. */
export interface TorFetchOptions extends TorAgentOptions, HttpsAgentOptions {}

interface Dispatcher {
  dispatch(options: DispatchOptions, handler: DispatchHandler): boolean;
}

/** Taken now, so that a program may put the result of {@link torFetch} in its place. */
const platformFetch: (input: string | Request, init: RequestInit & { dispatcher: Dispatcher }) => Promise<Response> =
  globalThis.fetch;

/** How long an unused connection is kept, in milliseconds. It is Node's figure, and below that of most servers. */
const KEEP_ALIVE = 4000;

/** Longer than any name in the DNS, so that a `fetch` that ignores the dispatcher cannot even look it up. */
const NOWHERE = `http://${"x".repeat(300)}.invalid/`;

let usesDispatcher: Promise<boolean> | undefined;

/** Whether `fetch` sends requests by the dispatcher that it is given. Bun's and many replacements would dial by themselves. */
async function probe(): Promise<boolean> {
  let isUsed = false;
  const dispatcher: Dispatcher = {
    dispatch(_options, handler) {
      isUsed = true;
      const reporter = reporterFor(handler, { rawHeaders: [], abort() {}, pause() {}, resume() {} });
      reporter.started();
      reporter.answered({ statusCode: 204, headers: {} });
      reporter.ended();
      return true;
    },
  };
  try {
    // Any other dispatcher of undici's refuses this header before it connects, even to a proxy.
    await platformFetch(NOWHERE, { dispatcher, headers: { expect: "nothing" } });
    return isUsed;
  } catch {
    return false;
  }
}

/** Carries one call of `fetch`, with its redirects. */
class TorDispatcher implements Dispatcher {
  /** Held for as long as the response is: a `Request` that is collected no longer passes its signal on. */
  readonly request: Request;
  readonly #agents: Agents;
  #exchange: Exchange | undefined;

  constructor(agents: Agents, request: Request) {
    this.#agents = agents;
    this.request = request;
  }

  dispatch(options: DispatchOptions, handler: DispatchHandler): boolean {
    // Nobody will read the body of a redirect.
    this.#exchange?.discard();
    this.#exchange = new Exchange(this.#agents, options, handler);
    this.#exchange.start();
    return true;
  }
}

/**
 * Gives a function with the signature and behaviour of `fetch`, whose every connection goes through a client.
 * Host names are looked up by the exit. No two such functions share a connection or a TLS session.
 */
export function torFetch(
  client: TorClient,
  options: TorFetchOptions = {},
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  options = must(options, be.having({}, { keepAlive: be.boolean }), "options");
  const settings = { ...options, keepAlive: options.keepAlive ?? true, timeout: options.timeout ?? KEEP_ALIVE };
  const agents = { http: httpAgent(client, settings), https: httpsAgent(client, settings) };
  return async (input, init) => {
    // Before any wait, since the caller may change the arguments as soon as this returns.
    const request = new Request(input, init);
    usesDispatcher ??= probe();
    if (!(await usesDispatcher))
      throw misuse("torFetch needs Node's own fetch: the global one ignores its dispatcher, and would go outside Tor");
    // Any init resets the referrer.
    const { referrer, referrerPolicy } = request;
    return platformFetch(request, { dispatcher: new TorDispatcher(agents, request), referrer, referrerPolicy });
  };
}
