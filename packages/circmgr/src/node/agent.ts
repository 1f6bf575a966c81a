import { Agent, type AgentOptions, type ClientRequestArgs } from "node:http";
import { Agent as HttpsAgent, type AgentOptions as HttpsAgentOptions } from "node:https";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { connect, type ConnectionOptions } from "node:tls";
import { be } from "@onionwire/bytes";
import { toDuplex } from "@onionwire/proto/node";
import type { TorClient } from "../client/client.js";
import { must } from "../error.js";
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

function checked<Options extends TorAgentOptions>(client: TorClient, options: Options): Options {
  must(client, be.withMethods("connect"), "client");
  return must(
    options,
    be.having({}, { connectTimeout: be.limit, idleTimeout: be.limit, isolation: anIsolation }),
    "options",
  );
}

function route(
  agent: Agent,
  client: TorClient,
  options: TorAgentOptions,
  wrap: (socket: Duplex, request: ClientRequestArgs) => Duplex,
): void {
  const { isolation, connectTimeout: timeout, idleTimeout } = options;
  agent.createConnection = (request: ClientRequestArgs, created?: Created): undefined => {
    client
      .connect(request.host ?? "", Number(request.port), { isolation, timeout, idleTimeout })
      .then((stream) => {
        try {
          const socket = wrap(toDuplex(stream), request) as Socket;
          return request.timeout ? socket.setTimeout(request.timeout) : socket;
        } catch (error) {
          stream.abort();
          throw error;
        }
      })
      .then(
        (socket) => created?.(null, socket),
        (error: Error) => created?.(error, undefined as never),
      );
  };
}

/** An agent for `node:http` whose connections go through a client. Host names are looked up by the exit. */
export function httpAgent(client: TorClient, options: TorAgentOptions & AgentOptions = {}): Agent {
  const agent = new Agent(checked(client, options));
  route(agent, client, options, (socket) => socket);
  return agent;
}

/** The same for `node:https`, which checks the server's certificate as it always does. */
export function httpsAgent(client: TorClient, options: TorAgentOptions & HttpsAgentOptions = {}): HttpsAgent {
  const agent = new HttpsAgent(checked(client, options));
  route(agent, client, options, (socket, request) => connect({ ...(request as ConnectionOptions), socket }));
  return agent;
}
