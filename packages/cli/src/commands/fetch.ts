import { plural } from "@onionwire/bytes";
import { DirectoryFetcher } from "@onionwire/circmgr";
import { Channel, ClientCirc } from "@onionwire/proto";
import { connectTls } from "@onionwire/proto/node";
import { type NetworkOptions, sourceRelay, withHint } from "../network.js";
import type { Output } from "../output.js";

export type Fetchable = "consensus" | "consensus-microdesc" | "certs" | "microdescs" | "descriptors";

export async function fetch(what: Fetchable, options: NetworkOptions, out: Output): Promise<void> {
  const wait = { timeout: 1000 * options.timeout };
  const connecting = { timeout: Math.min(wait.timeout, 30_000) };
  const channel = await Channel.connect(connectTls, await sourceRelay(options.from), connecting);
  try {
    const circuit = await ClientCirc.build(channel, [], connecting);
    const fetcher = new DirectoryFetcher((signal) => circuit.beginDirStream({ optimistic: true, signal }), {
      authorities: options.authority,
    });
    const fetched: { bytes: Uint8Array; missing?: number } = await {
      consensus: () => fetcher.consensus({ flavor: "ns", ...wait }),
      "consensus-microdesc": () => fetcher.consensus({ flavor: "microdesc", ...wait }),
      certs: () => fetcher.certs(wait),
      microdescs: () => fetcher.microdescriptors(wait),
      descriptors: () => fetcher.serverDescriptors(wait),
    }[what]();
    await out.bytes(fetched.bytes);
    if (fetched.missing) out.warn(`the relay lacks ${plural(fetched.missing, "descriptor")} of those in its consensus`);
  } catch (error) {
    throw withHint(error, options);
  } finally {
    channel.close();
  }
}
