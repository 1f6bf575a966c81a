import { get as getHttp, type IncomingMessage } from "node:http";
import { get as getHttps } from "node:https";
import { plural, quote } from "@onionwire/bytes";
import { CircmgrError, type TargetUsage, TorClient } from "@onionwire/circmgr";
import { httpAgent, httpsAgent } from "@onionwire/circmgr/node";
import { isOnionHost, OnionAddress } from "@onionwire/hscrypto";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { type ClientCirc, messageOf, type Tunnel } from "@onionwire/proto";
import { connectTls } from "@onionwire/proto/node";
import { clientKeyFrom } from "../client-key.js";
import { type NetworkOptions, sourceRelay, withHint } from "../network.js";
import { type Output, UsageError } from "../output.js";

export interface GetOptions extends NetworkOptions {
  privateNetwork?: boolean;
  conflux?: boolean;
  clientKey?: string;
  firstHop?: RsaIdentity;
  verbose?: boolean;
}

const MOST_REDIRECTS = 10;

function request(client: TorClient, url: URL, timeout: number): Promise<IncomingMessage> {
  const [get, agentFor] = url.protocol === "https:" ? [getHttps, httpsAgent] : [getHttp, httpAgent];
  const agent = agentFor(client, { connectTimeout: timeout, idleTimeout: timeout });
  return new Promise((resolve, reject) => get(url, { agent }, resolve).on("error", reject));
}

/** The response at the end of any redirects, or why there is none worth reading. */
async function follow(client: TorClient, first: URL, timeout: number): Promise<IncomingMessage | string> {
  for (let url = first, redirects = 0; ; redirects++) {
    const response = await request(client, url, timeout);
    const {
      statusCode = 0,
      statusMessage = "",
      headers: { location },
    } = response;
    if (statusCode >= 200 && statusCode < 300) return response;
    response.destroy();
    if (statusCode >= 400 || location === undefined) return `the server answered ${statusCode} ${quote(statusMessage)}`;
    if (redirects === MOST_REDIRECTS) return `the server redirected more than ${MOST_REDIRECTS} times`;
    const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    // From TLS or an onion service to plain HTTP through an exit, the exit could read and change the reply.
    const isSealed = ({ protocol, hostname }: URL): boolean => protocol === "https:" || isOnionHost(hostname);
    if (!next || !/^https?:$/.test(next.protocol) || (isSealed(url) && !isSealed(next)))
      return `the server redirected to ${quote(location)}, which is not followed`;
    url = next;
  }
}

function describe(circuit: ClientCirc): string {
  const names = circuit.path.map(({ relay }) =>
    relay ? ((relay as { nickname?: string }).nickname ?? String(relay.fingerprint)) : "onion service",
  );
  return `circuit ${names.join(", ")}: ${plural(circuit.statistics()!.received, "data cell")} received`;
}

export async function get(url: URL, options: GetOptions, out: Output): Promise<void> {
  const service = isOnionHost(url.hostname) ? OnionAddress.parse(url.hostname.replace(/\.+$/, "")) : undefined;
  if (options.clientKey !== undefined && !service)
    throw new UsageError("--client-key needs the URL of an onion service");
  const key = service && clientKeyFrom(options.clientKey, service);
  const timeout = 1000 * options.timeout;
  const circuits: ClientCirc[] = [];
  const client = await TorClient.bootstrap({
    connector: connectTls,
    from: await sourceRelay(options.from),
    authorities: options.authority,
    privateNetwork: options.privateNetwork,
    conflux: options.conflux,
    firstHop: options.firstHop,
    timeout,
    clientKey: (address) => (service?.equals(address) ? key : undefined),
    onProgress: (text) => (options.verbose ? out.warn(text) : out.progress(() => text)),
    onTunnel(tunnel: Tunnel, { kind }: TargetUsage) {
      if (kind !== "directory") circuits.push(...tunnel.legs);
    },
  }).catch((error: unknown) => {
    throw withHint(error, options);
  });
  let received: number | undefined;
  try {
    const response = await follow(client, url, timeout);
    if (typeof response === "string") return out.fail(response);
    received = 0;
    const total = response.headers["content-length"];
    for await (const chunk of response as AsyncIterable<Uint8Array>) {
      await out.bytes(chunk);
      received += chunk.length;
      if (!process.stdout.isTTY) out.progress(() => `${received}${total ? ` of ${total}` : ""} bytes`);
    }
  } catch (error) {
    const code = error instanceof CircmgrError ? error.code : undefined;
    const hint =
      code === "NotAuthorized" && !key
        ? "; give one with --client-key"
        : code === "NoPath" && !options.privateNetwork
          ? "; on a private network, add --private-network"
          : "";
    out.fail(
      `${received === undefined ? "" : `the reply broke off after ${plural(received, "byte")}: `}${messageOf(error)}${hint}`,
    );
  } finally {
    if (options.verbose) for (const circuit of circuits) out.warn(describe(circuit));
    client.close();
  }
}
