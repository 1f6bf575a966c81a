// A bandwidth scanner's measurements (bandwidth-file-spec), from version 1.0.0 on.
import { be, type Choices, withJsonForm } from "@onionwire/bytes";
import { Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { must, NetdocError, unencodable } from "../error.js";
import { customFormats } from "../schema/custom-format.js";
import { keptLines, type Lines } from "../schema/lines.js";
import { splitWords } from "../values/lists.js";
import { parseInteger, sampleCount } from "../values/numbers.js";

/** In characters. V8 hashes a very long string by its length alone, which would make a map of such keys quadratic. */
const MAX_KEY_LENGTH = 255;
/** A line with more words that are not pairs is no measurement. */
const MAX_FAULTS_IN_LINE = 4;

/** One relay's measurement. It has a fingerprint, an Ed25519 identity or both. */
export interface BandwidthMeasurement {
  /** The relay's nickname, from `nick`. */
  nickname: string | undefined;
  /** The relay's RSA identity, from `node_id`. */
  fingerprint: RsaIdentity | undefined;
  /** The relay's Ed25519 identity, from `master_key_ed25519`. */
  ed25519Identity: Ed25519Identity | undefined;
  /** The weight that the scanner proposes, from `bw`, in kilobytes a second. */
  bandwidth: number;
  /**
   * Every other pair on the line, as written, and any of the above that could not be read. Scanners differ in these.
   */
  values: Map<string, string>;
}

/** A bandwidth file. It is not signed. */
export class BandwidthFile {
  readonly type = "bandwidth-file";
  /** The time of the latest measurement. */
  timestamp!: Date;
  /** `1.0.0` if the file does not say. */
  version = "1.0.0";
  /** The header's other lines, as written. */
  header = withJsonForm(new Map<string, string>());
  /** One for each line that could be read, in the file's order. */
  relays: BandwidthMeasurement[] = [];

  /** A header line that is a time, such as `file_created` or `earliest_bandwidth`. */
  headerTime(key: string): Date | undefined {
    const time = new Date(`${this.header.get(must(key, be.string, "key"))?.replace(" ", "T")}Z`);
    return Number.isNaN(time.getTime()) ? undefined : time;
  }
}

/** A key that only a relay's line has, and that therefore ends the header. */
const RELAY_KEY = /(?:^|[ \t])(?:bw|node_id)=/;
/** The sections in which lines that cannot be read are kept. Readers must ignore those (bandwidth-file-spec §2.2, §2.3). */
const HEADER = 0;
const RELAYS = 1;

function split(pair: string, lines: Lines): [string, string] {
  const equals = pair.indexOf("=");
  if (equals < 1) throw lines.invalid("key=value", pair);
  if (equals > MAX_KEY_LENGTH) throw lines.error("LimitExceeded", `a key is longer than ${MAX_KEY_LENGTH} characters`);
  return [pair.slice(0, equals), pair.slice(equals + 1)];
}

function parseMeasurement(line: string, lines: Lines): BandwidthMeasurement {
  const words = splitWords(line);
  // Two more, for the map and the identities.
  lines.spend(words.length + 2);
  const values = withJsonForm(new Map<string, string>());
  const faults: NetdocError[] = [];
  for (const text of words) {
    if (text.indexOf("=") > 0) values.set(...split(text, lines));
    else faults.push(lines.invalid("key=value", text));
    if (faults.length > MAX_FAULTS_IN_LINE) throw faults[0]!;
  }
  /** A value that cannot be read stays among the others. */
  function take<T>(key: string, parse: (text: string) => T): T | undefined {
    const text = values.get(key);
    if (text === undefined) return undefined;
    const value = lines.convert(key, () => parse(text));
    if (value instanceof NetdocError) {
      faults.push(value);
      return undefined;
    }
    values.delete(key);
    return value;
  }
  const nickname = take("nick", String);
  const fingerprint = take("node_id", (text) => RsaIdentity.parse(text));
  const ed25519Identity = take("master_key_ed25519", (text) => Ed25519Identity.parse(text));
  const bandwidth = take("bw", parseInteger);
  if (bandwidth === undefined || bandwidth < 0) throw lines.invalid("a line with bw=INTEGER", line);
  if (!fingerprint && !ed25519Identity)
    throw faults[0] ?? lines.invalid("a line with node_id or master_key_ed25519", line);
  for (const fault of faults) lines.warnings.add(fault);
  return { nickname, fingerprint, ed25519Identity, bandwidth, values };
}

function parse(lines: Lines): BandwidthFile {
  const file = new BandwidthFile();
  const first = lines.first();
  if (!/^\d{1,11}$/.test(first.trim())) throw lines.wrongType("a Unix time");
  file.timestamp = new Date(1000 * Number(first));
  let inHeader = true;
  for (const line of lines) {
    if (line.trim() === "") continue;
    // Until 1.0.3, sbws ended the header with four signs instead of five. Version 1.0.0 of the format has no such line.
    const endsHeader: boolean = inHeader && /^={4,5}$/.test(line.trim());
    inHeader &&= !endsHeader && !RELAY_KEY.test(line);
    if (inHeader) lines.leniently(file, line, HEADER, () => file.header.set(...split(line, lines)));
    else if (!endsHeader) lines.leniently(file, line, RELAYS, () => file.relays.push(parseMeasurement(line, lines)));
  }
  // Any text may start with a number.
  const [fault] = lines.warnings.all;
  if (fault && file.relays.length === 0 && !file.header.has("version")) throw fault;
  file.version = file.header.get("version") ?? file.version;
  file.header.delete("version");
  return file;
}

/** Writes `key=value`, unless it would read back as something else or matches `forbidden`. */
function pair(key: string, value: string, forbidden: RegExp): string {
  const text = `${key}=${value}`;
  if (key === "" || /[=\n]/.test(key) || value.includes("\n") || forbidden.test(text))
    throw unencodable(`the pair with key ${JSON.stringify(key)} holds a separator`);
  return text;
}

/** The lines between the timestamp and the relays. A file of version 1.0.0 needs none. */
function encodeHeader(file: BandwidthFile): string[] {
  const { version, header } = file;
  const kept = keptLines(file, HEADER);
  const isNeeded = version !== "1.0.0" || header.size > 0 || kept.length > 0;
  if (!isNeeded) return [];
  return [
    pair("version", version, RELAY_KEY),
    ...Array.from(header, ([key, value]) => pair(key, value, RELAY_KEY)),
    ...kept,
    "=====",
  ];
}

function encodeMeasurement({
  nickname,
  fingerprint,
  ed25519Identity,
  bandwidth,
  values,
}: BandwidthMeasurement): string {
  const known = Object.entries({
    node_id: fingerprint && `$${fingerprint.toHex()}`,
    master_key_ed25519: ed25519Identity?.toBase64(),
    bw: String(bandwidth),
    nick: nickname,
  });
  if (known.some(([key, value]) => values?.has(key) && (value !== undefined || key === "nick")))
    throw unencodable("values holds a key that has a field of its own");
  const all = [...known, ...(values ?? [])];
  return all.flatMap(([key, value]) => (value === undefined ? [] : pair(key, value, /[ \t]/))).join(" ");
}

function encode(file: BandwidthFile): string {
  const timestamp = String(Math.floor(file.timestamp.getTime() / 1000));
  const lines = [timestamp, ...encodeHeader(file)];
  for (const relay of file.relays) lines.push(encodeMeasurement(relay));
  return `${[...lines, ...keptLines(file, RELAYS)].join("\n")}\n`;
}

function sample(choices: Choices): BandwidthFile {
  const relays = Array.from({ length: choices.integer(0, 3) }, () => ({
    nickname: choices.pick([undefined, "a"]),
    fingerprint: RsaIdentity.sample(choices),
    ed25519Identity: choices.pick([undefined, Ed25519Identity.sample(choices)]),
    bandwidth: sampleCount(choices),
    values: new Map([["success", String(sampleCount(choices))]]),
  }));
  return Object.assign(new BandwidthFile(), {
    timestamp: new Date(1000 * choices.integer(1e9, 2e9)),
    version: choices.pick(["1.0.0", "1.4.0"]),
    relays,
  });
}

customFormats.set(BandwidthFile, {
  start: undefined,
  parse,
  encode,
  sample,
});
