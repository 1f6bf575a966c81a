import { plural } from "@onionwire/bytes";
import type { Observer } from "@onionwire/cell";
import { DirectoryFetcher } from "@onionwire/circmgr";
import { Channel, ClientCirc, messageOf } from "@onionwire/proto";
import { connectTls } from "@onionwire/proto/node";
import type { HostAndPort } from "../arguments.js";
import { nameOf, type NetworkOptions, sourceRelay, withHint } from "../network.js";
import type { Output } from "../output.js";
import { traceFile, type TraceFlags } from "../trace-file.js";

/** The kinds of document that `fetch` downloads. */
export type Fetchable = "consensus" | "consensus-microdesc" | "certs" | "microdescs" | "descriptors";

interface Fetched {
  bytes: Uint8Array;
  /** How many descriptors of the consensus the relay did not have. */
  missing?: number;
}

/** For the channel, and again for its circuit. */
const CONNECT_TIMEOUT_MS = 30_000;

/** Downloads and verifies over a circuit of one hop to the relay. */
async function fetchFrom(
  source: HostAndPort,
  what: Fetchable,
  options: NetworkOptions,
  observer: Observer | undefined,
): Promise<Fetched> {
  const wait = { timeout: 1000 * (options.timeout ?? Infinity) };
  const connecting = { timeout: Math.min(wait.timeout, CONNECT_TIMEOUT_MS) };
  const channel = await Channel.connect(connectTls, await sourceRelay(source), { ...connecting, observer });
  try {
    const circuit = await ClientCirc.build(channel, [], connecting);
    const fetcher = new DirectoryFetcher((signal) => circuit.beginDirStream({ optimistic: true, signal }), {
      authorities: options.authority,
    });
    const downloads = {
      consensus: () => fetcher.consensus({ flavor: "ns", ...wait }),
      "consensus-microdesc": () => fetcher.consensus({ flavor: "microdesc", ...wait }),
      certs: () => fetcher.certs(wait),
      microdescs: () => fetcher.microdescriptors(wait),
      descriptors: () => fetcher.serverDescriptors(wait),
    };
    return await downloads[what]();
  } catch (error) {
    throw withHint(error, options);
  } finally {
    channel.close();
  }
}

/** Asks each relay in turn, until one serves what verifies. */
export async function fetch(what: Fetchable, options: NetworkOptions & TraceFlags, out: Output): Promise<void> {
  const observer = await traceFile(options, out);
  const { from: sources = [] } = options;
  for (const source of sources) {
    let fetched: Fetched;
    try {
      fetched = await fetchFrom(source, what, options, observer);
    } catch (error) {
      if (sources.length === 1) throw error;
      out.warn(`${nameOf(source)}: ${messageOf(error)}`);
      continue;
    }
    await out.bytes(fetched.bytes);
    if (fetched.missing) out.warn(`the relay lacks ${plural(fetched.missing, "descriptor")} of those in its consensus`);
    return;
  }
  out.fail(`all ${sources.length} relays failed`);
}
