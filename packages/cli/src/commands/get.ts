import { get as getHttp, type IncomingMessage } from "node:http";
import { get as getHttps } from "node:https";
import { plural, quote } from "@onionwire/bytes";
import { CircmgrError, type TargetUsage, type TorClient } from "@onionwire/circmgr";
import { httpAgent, httpsAgent } from "@onionwire/circmgr/node";
import { isOnionHost, OnionAddress } from "@onionwire/hscrypto";
import { type ClientCirc, messageOf, type Tunnel } from "@onionwire/proto";
import { bootstrap, type BootstrapOptions } from "../bootstrap.js";
import { clientKeyFrom } from "../client-key.js";
import { type Output, UsageError } from "../output.js";

export interface GetOptions extends BootstrapOptions {
  clientKey?: string;
}

const MOST_REDIRECTS = 10;
/** For how many seconds a stream may take to open, or be silent, without `--timeout`. */
const STALL_SECONDS = 120;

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

/** The option that would have helped, as the end of a message. */
function hintFor(error: unknown, options: GetOptions): string {
  if (!(error instanceof CircmgrError)) return "";
  if (error.code === "NotAuthorized" && options.clientKey === undefined) return "; give one with --client-key";
  if (error.code === "NoPath" && !options.privateNetwork) return "; on a private network, add --private-network";
  if (error.code === "LocalAddress") return "; add --allow-local, or on a private network --private-network";
  return "";
}

export async function get(url: URL, options: GetOptions, out: Output): Promise<void> {
  const service = isOnionHost(url.hostname) ? OnionAddress.parse(url.hostname.replace(/\.+$/, "")) : undefined;
  if (options.clientKey !== undefined && !service)
    throw new UsageError("--client-key needs the URL of an onion service");
  const key = service && clientKeyFrom(options.clientKey, service);
  const timeout = 1000 * (options.timeout ?? STALL_SECONDS);
  const circuits: ClientCirc[] = [];
  const client = await bootstrap(
    options,
    {
      clientKey: (address) => (service?.equals(address) ? key : undefined),
      onTunnel(tunnel: Tunnel, { kind }: TargetUsage) {
        if (kind !== "directory") circuits.push(...tunnel.legs);
      },
    },
    out,
  );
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
    const hint = hintFor(error, options);
    out.fail(
      `${received === undefined ? "" : `the reply broke off after ${plural(received, "byte")}: `}${messageOf(error)}${hint}`,
    );
  } finally {
    if (options.verbose) for (const circuit of circuits) out.warn(describe(circuit));
    client.close();
    await client.flush();
  }
}
