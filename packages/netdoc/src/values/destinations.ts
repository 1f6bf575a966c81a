// What both kinds of exit policy are made of and asked about: ranges of ports, and an address with a port.
import { anIpAddress, be, type Choices, type IpAddress, parseIpAddress, quoteUnlessSecret } from "@onionwire/bytes";
import { must, NetdocError } from "../error.js";

/** The first and last port of a range. */
export type PortRange = readonly [low: number, high: number];

/** The error for text that is no policy, or no part of one. */
export const invalidPolicy = (expected: string, found: string): NetdocError =>
  new NetdocError("InvalidValue", `expected ${expected}, found ${quoteUnlessSecret(found)}`, { expected });

/** Ranges that were made lately. Policies repeat the same few hundred, and freezing one costs more than reading it. */
const recentRanges = new Array<PortRange | undefined>(2048);

/** A frozen range, which may be shared. */
function portRange(low: number, high: number): PortRange {
  const slot = (low * 31 + high * 6) & (recentRanges.length - 1);
  const recent = recentRanges[slot];
  if (recent?.[0] === low && recent[1] === high) return recent;
  const range = Object.freeze([low, high] as const);
  recentRanges[slot] = range;
  return range;
}

/** One to five digits, or NaN. */
function scanPort(text: string, start: number, end: number): number {
  let port = start < end && end - start <= 5 ? 0 : NaN;
  for (let i = start; i < end; i++) {
    const digit = text.charCodeAt(i) - 0x30;
    port = digit >= 0 && digit <= 9 ? port * 10 + digit : NaN;
  }
  return port;
}

/** Reads `PORT` or `LOW-HIGH` from part of a text. Throws `InvalidValue` for anything else, or a port below `lowest`. */
export function parsePorts(text: string, lowest: number, start = 0, end = text.length): PortRange {
  let hyphen = start;
  while (hyphen < end && text.charCodeAt(hyphen) !== 0x2d) hyphen++;
  const low = scanPort(text, start, hyphen);
  const high = hyphen < end ? scanPort(text, hyphen + 1, end) : low;
  if (lowest <= low && low <= high && high <= 0xffff) return portRange(low, high);
  throw invalidPolicy("a port or a range of ports", text.slice(start, end));
}

/** Reads ports and ranges between commas. Port 0 is refused. */
export function parsePortList(list: string): PortRange[] {
  const ranges: PortRange[] = [];
  for (let start = 0; start <= list.length;) {
    const comma = list.indexOf(",", start);
    const end = comma < 0 ? list.length : comma;
    ranges.push(parsePorts(list, 1, start, end));
    start = end + 1;
  }
  return ranges;
}

/** `PORT` or `LOW-HIGH`. */
export const formatPorts = ([low, high]: PortRange): string => (low === high ? String(low) : `${low}-${high}`);
export const coversPort = ([low, high]: PortRange, port: number): boolean => low <= port && port <= high;

/** The text of an example range. */
export function samplePorts(choices: Choices): string {
  const low = choices.integer(1, 0xffff);
  return formatPorts([low, choices.integer(low, 0xffff)]);
}

/** The argument `address`, parsed if it is text. */
export const addressOf = (address: IpAddress | string): IpAddress =>
  typeof address === "string" ? parseIpAddress(address) : must(address, anIpAddress, "address");

/** Whether a stream can go to this port. None can go to 0. */
export const isPort = (port: number): boolean => Number.isInteger(port) && coversPort([1, 0xffff], port);

/** The arguments of every `allows`: a port, or an address and a port. */
export function destinationOf(first: IpAddress | string | number, second?: number): [IpAddress | undefined, number] {
  if (typeof first === "number" && second === undefined) return [undefined, first];
  // The overloads allow nothing else, and both are checked for the sake of callers without types.
  return [addressOf(first as IpAddress | string), must(second as number, be.number, "port")];
}
