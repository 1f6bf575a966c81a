import { contentOf, type NetdocLimits, type RouterStatus } from "@onionwire/netdoc";
import { sourceOfEntries } from "@onionwire/tables";
import { type Document, documentsIn, placeOf } from "../documents.js";
import type { Output } from "../output.js";
import { countOne, summarize, tally } from "../summary.js";

export interface ParseOptions extends NetdocLimits {
  json?: boolean;
  relays?: boolean;
}

/** A line for each relay that a document lists or describes. Lines from lists say which list, so that archives can be queried. */
function listRelays(document: Document, { json }: ParseOptions, out: Output): void {
  if (!("relays" in document)) {
    if (!("nickname" in document || document.type === "microdescriptor")) return;
    return json ? out.json(Object.assign({ type: document.type }, document)) : out.line(summarize(document));
  }
  if (json) return out.jsonLines(document.relays, sourceOfEntries(document));
  for (const relay of document.relays) {
    const { nickname, fingerprint, address, orPort, bandwidth, flags } = relay as Partial<RouterStatus>;
    let where = address && `${address.toString()}:${orPort}`;
    if ("exitAddresses" in relay) where = relay.exitAddresses.map((exit) => exit.address).join();
    if ("addresses" in relay) where = relay.addresses.join();
    if ("pool" in relay) where = relay.pool;
    out.line(
      [fingerprint, nickname, where, bandwidth, flags && [...flags].join()]
        .map((value) => String(value ?? "-"))
        .join(" "),
    );
  }
}

export async function parse(paths: string[], options: ParseOptions, out: Output): Promise<void> {
  const counts = new Map<string, number>();
  let total = 0;
  for await (const found of documentsIn(paths, options, out)) {
    const document = contentOf<Document>(found.document);
    const { annotations, warnings } = found;
    total++;
    countOne(counts, found.type);
    if (options.relays) {
      listRelays(document, options, out);
    } else if (options.json) {
      const notes = {
        annotations: annotations.length > 0 ? annotations : undefined,
        warnings: warnings.length > 0 ? warnings.map(({ message }) => message) : undefined,
      };
      out.json(Object.assign({ type: found.type }, document, notes));
    } else {
      out.line(`${placeOf(found)}: ${found.type} ${summarize(document)}`);
    }
  }
  if (total > 1 && !options.json && !options.relays) out.line(tally(counts));
}
