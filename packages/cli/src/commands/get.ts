import { get as getHttp, type IncomingMessage } from "node:http";
import { get as getHttps } from "node:https";
import { plural, quote } from "@onionwire/bytes";
import { CircmgrError, type TorClient } from "@onionwire/circmgr";
import { httpAgent, httpsAgent } from "@onionwire/circmgr/node";
import { isOnionHost, OnionAddress } from "@onionwire/hscrypto";
import { type ClientCirc, type Hop, messageOf } from "@onionwire/proto";
import { bootstrap, type BootstrapOptions, type ClientHooks } from "../bootstrap.js";
import { clientKeyFrom } from "../client-key.js";
import { type Output, UsageError } from "../output.js";
import { traceFile, type TraceFlags } from "../trace-file.js";

/** The options of `get`. */
export interface GetOptions extends BootstrapOptions, TraceFlags {
  /** An authorized client's secret key, or the path of its file. */
  clientKey?: string;
}

const MAX_REDIRECTS = 10;
/** For how many seconds a stream may take to open, or be silent, without `--timeout`. */
const STALL_SECONDS = 120;

function request(client: TorClient, url: URL, timeout: number): Promise<IncomingMessage> {
  const isTls = url.protocol === "https:";
  const send = isTls ? getHttps : getHttp;
  const agentFor = isTls ? httpsAgent : httpAgent;
  const agent = agentFor(client, { connectTimeout: timeout, idleTimeout: timeout });
  return new Promise((resolve, reject) => {
    send(url, { agent }, resolve).on("error", reject);
  });
}

/** Whether no exit can read or change what is exchanged with a URL. */
const isSealed = ({ protocol, hostname }: URL): boolean => protocol === "https:" || isOnionHost(hostname);

/** Where a redirect from `url` leads, if it is one to follow. None is from TLS or an onion service to plain HTTP. */
function redirectFrom(url: URL, location: string): URL | undefined {
  if (!URL.canParse(location, url.href)) return undefined;
  const next = new URL(location, url);
  const isDowngrade = isSealed(url) && !isSealed(next);
  return /^https?:$/.test(next.protocol) && !isDowngrade ? next : undefined;
}

/** The response at the end of any redirects, or why there is none worth reading. */
async function follow(client: TorClient, first: URL, timeout: number): Promise<IncomingMessage | string> {
  let url = first;
  for (let redirects = 0; ; redirects++) {
    const response = await request(client, url, timeout);
    const { statusCode = 0, statusMessage = "" } = response;
    const { location } = response.headers;
    if (statusCode >= 200 && statusCode < 300) return response;
    response.destroy();
    if (statusCode >= 400 || location === undefined) return `the server answered ${statusCode} ${quote(statusMessage)}`;
    if (redirects === MAX_REDIRECTS) return `the server redirected more than ${MAX_REDIRECTS} times`;
    const next = redirectFrom(url, location);
    if (!next) return `the server redirected to ${quote(location)}, which is not followed`;
    url = next;
  }
}

function nameOfHop({ relay }: Hop): string {
  if (!relay) return "onion service";
  return "nickname" in relay && typeof relay.nickname === "string" ? relay.nickname : String(relay.fingerprint);
}

function describe(circuit: ClientCirc): string {
  const received = circuit.statistics()?.received ?? 0;
  return `circuit ${circuit.path.map(nameOfHop).join(", ")}: ${plural(received, "data cell")} received`;
}

/** The option that would have helped, as the end of a message. */
function hintFor(error: unknown, options: GetOptions): string {
  if (!(error instanceof CircmgrError)) return "";
  if (error.code === "NotAuthorized" && options.clientKey === undefined) return "; give one with --client-key";
  if (error.code === "NoPath" && !options.privateNetwork) return "; on a private network, add --private-network";
  if (error.code === "LocalAddress") return "; add --allow-local, or on a private network --private-network";
  return "";
}

/** Copies a URL's content to standard output, or reports why not. */
async function download(client: TorClient, url: URL, options: GetOptions, out: Output): Promise<void> {
  let received: number | undefined;
  try {
    const response = await follow(client, url, 1000 * (options.timeout ?? STALL_SECONDS));
    if (typeof response === "string") return out.fail(response);
    received = 0;
    const length = response.headers["content-length"];
    const ofTotal = length ? ` of ${length}` : "";
    const chunks: AsyncIterable<Uint8Array> = response;
    for await (const chunk of chunks) {
      await out.bytes(chunk);
      received += chunk.length;
      if (!process.stdout.isTTY) out.progress(() => `${received}${ofTotal} bytes`);
    }
  } catch (error) {
    const brokeOff = received === undefined ? "" : `the reply broke off after ${plural(received, "byte")}: `;
    out.fail(`${brokeOff}${messageOf(error)}${hintFor(error, options)}`);
  }
}

/** Downloads a URL through the network, to standard output. */
export async function get(url: URL, options: GetOptions, out: Output): Promise<void> {
  const service = isOnionHost(url.hostname) ? OnionAddress.parse(url.hostname.replace(/\.+$/, "")) : undefined;
  if (options.clientKey !== undefined && !service)
    throw new UsageError("--client-key needs the URL of an onion service");
  const key = service && clientKeyFrom(options.clientKey, service);
  const circuits: ClientCirc[] = [];
  const hooks: ClientHooks = {
    clientKey: (address) => (service?.equals(address) ? key : undefined),
    observer: await traceFile(options, out),
    onTunnel(tunnel, { kind }) {
      if (kind !== "directory") circuits.push(...tunnel.legs);
    },
  };
  const client = await bootstrap(options, hooks, out);
  try {
    await download(client, url, options, out);
  } finally {
    if (options.verbose) for (const circuit of circuits) out.warn(describe(circuit));
    client.close();
    await client.flush();
  }
}
