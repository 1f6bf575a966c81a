import { contentOf, type NetdocLimits, type RouterStatus } from "@onionwire/netdoc";
import { sourceOfEntries } from "@onionwire/tables";
import { type Document, documentsIn, type Found, placeOf } from "../documents.js";
import type { Output } from "../output.js";
import { summarize } from "../summary.js";
import { Tally } from "../tally.js";

/** The options of `parse`. */
export interface ParseOptions extends NetdocLimits {
  json?: boolean;
  /** Write a line for each relay, and none for its document. */
  relays?: boolean;
}

/** An entry in any of the documents that list relays. */
type Entry = Extract<Document, { relays: unknown }>["relays"][number];

/** An entry's addresses, or a bridge's pool. */
function whereOf(entry: Entry, { address, orPort }: Partial<RouterStatus>): string | undefined {
  if ("pool" in entry) return entry.pool;
  if ("addresses" in entry) return entry.addresses.join();
  if ("exitAddresses" in entry) return entry.exitAddresses.map((exit) => exit.address).join();
  return address && `${address.toString()}:${orPort}`;
}

/** Five columns, with a dash for each that this kind of entry lacks. */
function lineOf(entry: Entry): string {
  // Where an entry has one of these fields, it prints as a status entry's does.
  const status = entry as Partial<RouterStatus>;
  const { fingerprint, nickname, bandwidth, flags } = status;
  const columns = [fingerprint, nickname, whereOf(entry, status), bandwidth, flags && [...flags].join()];
  return columns.map((value) => String(value ?? "-")).join(" ");
}

/** A line for each relay that a document lists or describes. Lines from lists say which list, so that archives can be queried. */
function listRelays(document: Document, { json }: ParseOptions, out: Output): void {
  if ("relays" in document) {
    if (json) out.jsonLines(document.relays, sourceOfEntries(document));
    else for (const entry of document.relays) out.line(lineOf(entry));
  } else if ("nickname" in document || document.type === "microdescriptor") {
    if (json) out.json(Object.assign({ type: document.type }, document));
    else out.line(summarize(document));
  }
}

/** What `--json` says of a document: its type first, its fields, and any annotations and warnings. */
function jsonOf({ type, annotations, warnings }: Found, document: Document): object {
  const notes = {
    annotations: annotations.length > 0 ? annotations : undefined,
    warnings: warnings.length > 0 ? warnings.map(({ message }) => message) : undefined,
  };
  return Object.assign({ type }, document, notes);
}

/** Prints a line for each document in some paths, or for each relay. Nothing is verified. */
export async function parse(paths: string[], options: ParseOptions, out: Output): Promise<void> {
  const tally = new Tally();
  for await (const found of documentsIn(paths, options, out)) {
    const document = contentOf<Document>(found.document);
    tally.add({ noun: found.type });
    if (options.relays) listRelays(document, options, out);
    else if (options.json) out.json(jsonOf(found, document));
    else out.line(`${placeOf(found)}: ${found.type} ${summarize(document)}`);
  }
  if (tally.total > 1 && !options.json && !options.relays) out.line(tally.toString());
}
