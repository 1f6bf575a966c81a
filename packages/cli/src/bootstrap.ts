// From the options of `get` to a client that is ready.
import { readFileSync } from "node:fs";
import { CircmgrError, TorClient, type TorClientOptions } from "@onionwire/circmgr";
import { folderStorage } from "@onionwire/circmgr/node";
import type { RelayLocation } from "@onionwire/linkspec";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { FallbackList, NetdocError, parseNetdoc } from "@onionwire/netdoc";
import { messageOf } from "@onionwire/proto";
import { connectTls } from "@onionwire/proto/node";
import { nameOf, type NetworkOptions, sourceRelay, withHint } from "./network.js";
import { about, type Output, UsageError } from "./output.js";

/** The options that say how to join a network. */
export interface BootstrapOptions extends NetworkOptions {
  fallbacks?: string;
  cache?: string;
  reachablePorts?: number[];
  allowLocal?: boolean;
  privateNetwork?: boolean;
  conflux?: boolean;
  firstHop?: RsaIdentity;
  verbose?: boolean;
}

/** The client's options that a command sets itself. */
export type ClientHooks = Pick<TorClientOptions, "clientKey" | "onTunnel" | "observer">;

/** How often the latest progress is shown again, since `Output` drops what comes too soon. */
const REDRAW_MS = 250;

/** The relays in a list of fallbacks, shuffled. */
function fallbacksIn(path: string): Promise<RelayLocation[]> {
  return about(path, () => {
    const { relays } = parseNetdoc(FallbackList, readFileSync(path));
    if (relays.length === 0)
      throw new NetdocError("WrongDocumentType", "--fallbacks needs relays, and there are none here");
    // In their own order, the first would be everybody's.
    const keyed = relays.map((relay) => ({ relay, key: Math.random() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ relay }) => relay);
  });
}

/** The relays of `--from` and `--fallbacks`. A name that is not found is fatal only if nothing else is left. */
async function sources({ from = [], fallbacks, cache }: BootstrapOptions, out: Output): Promise<RelayLocation[]> {
  const listed = fallbacks === undefined ? [] : await fallbacksIn(fallbacks);
  const named: RelayLocation[] = [];
  for (const source of from) {
    try {
      named.push(await sourceRelay(source));
    } catch (error) {
      const wasLastHope = source === from.at(-1) && named.length + listed.length === 0 && cache === undefined;
      if (wasLastHope) throw error;
      out.warn(`${nameOf(source)}: ${messageOf(error)}`);
    }
  }
  return [...named, ...listed];
}

/** The client's messages name its own options, so the two that the flags can cause are said again. */
function inTermsOfFlags(error: unknown): unknown {
  if (!(error instanceof CircmgrError)) return error;
  if (error.reason === "NoSource")
    error.message = "--from must name a relay, as IP:ORPORT, since no directory is stored";
  if (error.reason === "NoReachableSource") error.message = "no relay in --from has one of --reachable-ports";
  return error;
}

/** Bootstraps a client, and shows its progress meanwhile. */
export async function bootstrap(options: BootstrapOptions, hooks: ClientHooks, out: Output): Promise<TorClient> {
  if ((options.from ?? options.fallbacks ?? options.cache) === undefined)
    throw new UsageError("required option '--from <host:orport>' not specified, nor --fallbacks or --cache");
  if (options.cache === "") throw new UsageError("--cache needs the name of a folder");
  const from = await sources(options, out);
  let latest = "connecting";
  const redraw = setInterval(() => out.progress(() => latest), REDRAW_MS);
  try {
    return await TorClient.bootstrap({
      ...hooks,
      connector: connectTls,
      from: from.length > 0 ? from : undefined,
      storage: options.cache === undefined ? undefined : folderStorage(options.cache),
      authorities: options.authority,
      reachablePorts: options.reachablePorts,
      allowLocalAddresses: options.allowLocal,
      privateNetwork: options.privateNetwork,
      conflux: options.conflux,
      firstHop: options.firstHop,
      timeout: options.timeout && 1000 * options.timeout,
      onProgress(text) {
        latest = text;
        if (options.verbose) out.warn(text);
      },
      onError: (error) => out.warn(`warning: ${messageOf(error)}`),
    });
  } catch (error) {
    throw withHint(inTermsOfFlags(error), options);
  } finally {
    clearInterval(redraw);
    out.clearProgress();
  }
}
