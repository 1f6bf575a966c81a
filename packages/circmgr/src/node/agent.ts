import { Agent, type AgentOptions, type ClientRequestArgs } from "node:http";
import { Agent as HttpsAgent, type AgentOptions as HttpsAgentOptions } from "node:https";
import type { Socket } from "node:net";
import { addAbortSignal, type Duplex } from "node:stream";
import { be } from "@onionwire/bytes";
import { toDuplex } from "@onionwire/proto/node";
import type { TorClient } from "../client/client.js";
import { misuse, must } from "../error.js";
import { anIsolation, type Isolation } from "../manager/usage.js";

/** What an agent takes besides Node's own settings. */
export interface TorAgentOptions {
  /** For every request through this agent. */
  isolation?: Isolation | undefined;
  /** For opening each stream, in milliseconds. */
  connectTimeout?: number | undefined;
  /** Of each stream, in milliseconds. */
  idleTimeout?: number | undefined;
}

type Created = (error: Error | null, socket: Duplex) => void;

/** What to ask of the exit for each value of Node's `family`. */
const FAMILY_FLAGS = new Map<unknown, ("IPV6_OK" | "IPV4_NOT_OK")[]>([
  [4, []],
  [6, ["IPV6_OK", "IPV4_NOT_OK"]],
]);

/** The options for Node's own agent. They lack `proxyEnv`, with which it would dial a proxy by itself. */
function forNode<Options extends TorAgentOptions>(client: TorClient, options: Options): Options {
  must(client, be.withMethods("connect"), "client");
  must(options, be.having({}, { connectTimeout: be.limit, idleTimeout: be.limit, isolation: anIsolation }), "options");
  if (process.versions["bun"])
    throw misuse("Bun's HTTP client ignores an agent's connections, and would go outside Tor");
  return { ...options, proxyEnv: undefined };
}

/**
 * Gives the agent each socket at once, while its stream is still being opened, as `net.connect` does. Only then does
 * Node count it against `maxSockets`, time it, and destroy it when its request is aborted.
 */
function route(
  agent: Agent,
  client: TorClient,
  options: TorAgentOptions,
  wrap: (socket: Duplex, request: ClientRequestArgs) => Duplex,
): void {
  const { isolation, connectTimeout: timeout, idleTimeout } = options;
  agent.createConnection = (request: ClientRequestArgs, created?: Created): Duplex | undefined => {
    const plain = toDuplex((signal) => {
      if (request.socketPath) throw misuse("socketPath names a local socket, which Tor cannot reach");
      const flags = FAMILY_FLAGS.get(request.family);
      return client.connect(request.host ?? "", Number(request.port), {
        isolation,
        timeout,
        idleTimeout,
        flags,
        signal,
      });
    });
    try {
      // Both a TLS socket and the duplex of a stream have a socket's `setTimeout`.
      const socket = wrap(plain, request) as Socket;
      return request.timeout ? socket.setTimeout(request.timeout) : socket;
    } catch (error) {
      plain.destroy();
      if (!created) throw error;
      // Node takes any error here, and then looks for no socket, though its types ask for one.
      created(error as Error, undefined as never);
      return undefined;
    }
  };
}

/** An agent for `node:http` whose connections go through a client. Host names are looked up by the exit. */
export function httpAgent(client: TorClient, options: TorAgentOptions & AgentOptions = {}): Agent {
  const agent = new Agent(forNode(client, options));
  route(agent, client, options, (socket, { signal }) => (signal ? addAbortSignal(signal, socket) : socket));
  return agent;
}

/** The same for `node:https`, which checks the server's certificate as it always does. */
export function httpsAgent(client: TorClient, options: TorAgentOptions & HttpsAgentOptions = {}): HttpsAgent {
  const agent = new HttpsAgent(forNode(client, options));
  // Node's own method keeps the cache of TLS sessions. Given a socket, it dials nothing.
  const startTls = agent.createConnection.bind(agent) as (options: ClientRequestArgs & { socket: Duplex }) => Duplex;
  route(agent, client, options, (socket, request) =>
    startTls({ ...request, socket }).once("close", () => socket.destroy()),
  );
  return agent;
}
