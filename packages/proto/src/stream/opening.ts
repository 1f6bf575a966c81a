// Begins streams and lookups at a tunnel's last hop (tor-spec §6.2 and §6.4).
import { be, type IpAddress, type Kind } from "@onionwire/bytes";
import type { BeginFlag, RelayFormat, ResolvedAnswer } from "@onionwire/cell";
import { STREAM } from "../arguments.js";
import { checkedCopy } from "../circuit/checked-copy.js";
import { must, ProtoError } from "../error.js";
import { bounded, WAIT, waitOptions, type WaitOptions } from "../wait.js";
import { DataStream, type StreamOptions } from "./data-stream.js";
import type { Opening, StreamState } from "./state.js";
import type { StreamTable } from "./table.js";

/** Settings of a new stream. The timeout and signal cover the wait for CONNECTED. */
export interface BeginOptions extends StreamOptions, WaitOptions {
  /** Returns the stream at once, which saves a round trip. A refusal then shows on the first read. */
  optimistic?: boolean | undefined;
  /** Default none, or `IPV6_OK` for an IPv6 address. */
  flags?: Iterable<BeginFlag> | undefined;
}

export const BEGIN_OPTIONS: Kind = be.options({
  ...STREAM,
  ...WAIT,
  optimistic: be.boolean,
  flags: be.listOf(be.textOr(be.number)),
});

/** Where a new stream goes: the streams of the last hop, and the format of its cells. */
export interface LastStreams {
  readonly table: StreamTable;
  readonly format: RelayFormat;
}

/** Gives the place for a stream, or throws if none can begin. */
export type StreamPlacer = (opening: Opening) => LastStreams;

/** The BEGIN message for a host, which may be an IPv6 address with or without brackets. The table gives it its id. */
export function beginMessage(host: string, port: number, given: BeginOptions["flags"]): Opening {
  const bare = host.replace(/^\[(.*)\]$/, "$1");
  const isIpv6 = bare.includes(":");
  const flags = new Set<BeginFlag>(given ?? (isIpv6 ? ["IPV6_OK"] : []));
  return { streamId: 1, command: "BEGIN", host: bare.toLowerCase(), port, flags };
}

/** The name under which the DNS keeps an address's host names. */
export function reverseName(address: IpAddress): string {
  const bytes = [...address.toBytes()].reverse();
  if (address.family === 4) return `${bytes.join(".")}.in-addr.arpa`;
  const nibbles = bytes.flatMap((byte) => [byte & 15, byte >> 4]);
  return `${nibbles.map((nibble) => nibble.toString(16)).join(".")}.ip6.arpa`;
}

/** Opens a stream, and waits for CONNECTED unless it is optimistic. */
export async function openStream(place: StreamPlacer, opening: Opening, options: BeginOptions): Promise<DataStream> {
  const state = begin(place, opening, options);
  if (!options.optimistic) await answerTo(state, options);
  return new DataStream(state, options);
}

/** Has the last hop look a name up. Throws `ResolveFailed` if no answer is an address or a name. */
export async function lookUp(
  place: StreamPlacer,
  query: string,
  given: WaitOptions | undefined,
): Promise<ResolvedAnswer[]> {
  must(query, be.string, "host");
  const options = waitOptions(given);
  const state = begin(place, { streamId: 1, command: "RESOLVE", query }, options);
  const answers = await answerTo(state, options);
  if (answers.some((answer) => "address" in answer || "hostname" in answer)) return answers;
  const isTransient = answers.some(({ type }) => type === "transient-error");
  throw new ProtoError("ResolveFailed", `${state.what} failed${isTransient ? ", for now" : ""}`);
}

function begin(place: StreamPlacer, opening: Opening, { signal }: WaitOptions): StreamState {
  signal?.throwIfAborted();
  const { table, format } = place(opening);
  return table.begin(checkedCopy(opening, format));
}

/** Waits for CONNECTED or RESOLVED. A stream that nobody waits for any more is ended. */
async function answerTo(state: StreamState, options: WaitOptions): Promise<ResolvedAnswer[]> {
  try {
    return await bounded(state.answer.promise, `an answer about ${state.what}`, state.host.clock, options);
  } catch (error) {
    state.end("MISC", false);
    throw error;
  }
}
