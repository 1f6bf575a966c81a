// Reading documents, and turning them into what the page shows.
import { type Json, toJson } from "onionwire/bytes";
import {
  type DocumentTypes,
  type NetdocFailure,
  type NetdocResult,
  readNetdocs,
  type StatusEntry,
  Unverified,
} from "onionwire/netdoc";
import { clip, count, utc } from "../format.js";
import { type DocumentDetail, type DocumentRow, LIMITS, type Problem, type RelayRow } from "../model.js";
import { documentProblem, limitProblem } from "./problems.js";

type Document = DocumentTypes[keyof DocumentTypes];
const MAX_WARNINGS = 20;

/** A document or an error, and the file that it came from if there were several. */
export type Entry = NetdocResult & { file: string };

/** An entry that is a document. */
export type DocumentEntry = Exclude<Entry, NetdocFailure>;

/** Reports on long work. The text is made only if it will be shown. */
export type Progress = (text: () => string) => void;

/** Adds a file's documents to `entries`. Says so if it had to stop early. */
export async function readEntries(
  bytes: Uint8Array,
  file: string,
  entries: Entry[],
  progress: Progress,
): Promise<Problem | undefined> {
  for await (const result of readNetdocs(bytes)) {
    if (entries.length === LIMITS.documents) return limitProblem(count(LIMITS.documents, "document"));
    entries.push({ ...result, file });
    progress(() => `Read ${count(entries.length, "document")}…`);
  }
  return undefined;
}

/** An inspector shows what a document says whether or not it is genuine, and gives the verdict beside it. */
export const contentIn = ({ document }: DocumentEntry): Document =>
  document instanceof Unverified ? document.dangerouslyAssumeValid() : document;

function titleOf(document: Document): string {
  switch (document.type) {
    case "consensus":
      return `${document.flavor}, ${utc(document.validAfter)}`;
    case "vote":
      return `${document.authority.nickname}, ${utc(document.validAfter)}`;
    case "detached-signatures":
      return utc(document.validAfter);
    case "authority-cert":
      return document.fingerprint.toHex();
    case "microdescriptor":
      return document.digest.toBase64();
    case "consensus-diff":
      return count(document.edits.length, "edit");
    case "onion-descriptor-v3":
      return `revision ${document.revisionCounter}`;
    case "onion-descriptor-v2":
      return document.address;
    case "directory-v1":
      return count(document.descriptors.length, "descriptor");
    case "snowflake-stats":
    case "bridgedb-metrics":
    case "bridgestrap-stats":
      return utc(document.period.end);
    default:
      return "relays" in document
        ? count(document.relays.length, "relay")
        : `${document.nickname} ${document.fingerprint.toHex()}`;
  }
}

/** A document's line in the list. */
export function describe(entry: Entry): DocumentRow {
  const title = entry.type === "error" ? clip(entry.error.reason, 100) : titleOf(contentIn(entry));
  const line = `line ${entry.error?.line ?? entry.line}`;
  return { type: entry.type, title, place: entry.file ? `${entry.file}, ${line}` : line };
}

function statusEntries(document: Document): readonly StatusEntry[] | undefined {
  switch (document.type) {
    case "consensus":
    case "vote":
    case "bridge-status":
    case "network-status-v2":
    case "status-entries":
      return document.relays;
    default:
      return undefined;
  }
}

/** The number that has these digits, the highest first. */
const inBase = (radix: number, digits: number[]): number => digits.reduce((sum, digit) => sum * radix + digit, 0);

function relayRow(relay: StatusEntry, index: number): RelayRow {
  const { nickname, bandwidth, torVersion: tor } = relay;
  const address = relay.address.toString();

  return {
    index,
    nickname,
    fingerprint: relay.fingerprint.toHex(),
    address: `${address}:${relay.orPort}`,
    addressOrder: inBase(256, address.split(".").map(Number)) * 65_536 + relay.orPort,
    flags: [...relay.flags],
    version: clip(relay.version?.replace(/^Tor /, "") ?? "", 100),
    series: tor && `${tor.major}.${tor.minor}.${tor.micro}`,
    versionOrder: tor ? inBase(1000, [tor.major, tor.minor, tor.micro, tor.patch]) : -1,
    bandwidth,
  };
}

/** A document's fields. Relays that go in a table are left out of them. */
export function detailOf(entry: Entry): DocumentDetail {
  if (entry.type === "error") return { problems: [documentProblem(entry.error, entry)] };
  const document = contentIn(entry);
  const relays = statusEntries(document)?.map(relayRow);
  // A document's JSON form is an object.
  const fields = toJson(document) as Record<string, Json>;
  if (relays) delete fields.relays;
  if (entry.annotations.length > 0)
    fields["annotations (not signed)"] = entry.annotations.map(({ name, value }) => `@${name} ${value}`);
  const problems = entry.warnings
    .slice(0, MAX_WARNINGS)
    .map((warning) => ({ ...documentProblem(warning, entry), hint: "This item was skipped; the rest was read." }));
  return { fields, relays, problems };
}

/** Everything that a status document says about one relay. */
export function relayFields(entry: Entry, index: number): Json {
  return entry.type === "error" ? null : toJson(statusEntries(contentIn(entry))?.[index]);
}
