// The statistics in an extra-info document (dir-spec §2.1.2). Relays have published garbage in these lines, so each is lenient.
import type { Digest, RsaIdentity } from "@onionwire/llcrypto";
import { arg, item, lenientSyntax } from "../schema/decorators.js";
import { argumentType, restType } from "../schema/value-makers.js";
import { hexFingerprint, hexSha1, nickname } from "../values/keys.js";
import { commaList, pairs } from "../values/lists.js";
import { looseTime } from "../values/loose.js";
import { anyInteger, formatDecimal, integer, parseDecimal, parseInteger, sampleCount } from "../values/numbers.js";
import { restOfLine, word } from "../values/text.js";
import { time } from "../values/time.js";
import { History, integerList, Interval, Overload } from "./statistics.js";

/** Counts by country, port, status or the like. */
export type Counts = Map<string, number>;

export const counts = pairs(",", "COUNT", parseInteger, sampleCount);
const numbers = pairs(" ", "NUMBER", parseDecimal, sampleCount, formatDecimal);
const decimalList = commaList("numbers", parseDecimal, sampleCount, formatDecimal);
const percentage = argumentType<number>({
  expected: "a percentage",
  parse: (text) => (text.endsWith("%") ? parseDecimal(text.slice(0, -1)) : undefined),
  format: (value) => `${formatDecimal(value)}%`,
  sample: (choices) => choices.integer(0, 100),
});

/** How many connections were mostly idle, reading, writing, or both. */
export interface DirectionCounts {
  /** Connections that read and wrote less than 20 KiB in ten seconds. */
  below: number;
  /** Other connections that read at least ten times what they wrote. */
  read: number;
  /** Other connections that wrote at least ten times what they read. */
  write: number;
  /** The rest, which were busy both ways. */
  both: number;
}

const directionCounts = restType<DirectionCounts>({
  expected: "four counts, separated by commas",
  parse(text) {
    const [below, read, write, both, ...more] = text.trim().split(",").map(parseInteger);
    return below === undefined || read === undefined || write === undefined || both === undefined || more.length > 0
      ? undefined
      : { below, read, write, both };
  },
  format: ({ below, read, write, both }) => [below, read, write, both].join(),
  sample: (choices) => ({
    below: sampleCount(choices),
    read: sampleCount(choices),
    write: sampleCount(choices),
    both: sampleCount(choices),
  }),
});

/** The direction of traffic on a relay's connections. */
export class ConnectionUse extends Interval {
  /** Each connection is counted anew for every ten seconds of the period. */
  @arg(directionCounts) counts!: DirectionCounts;
}

/** Padding cells and all cells, by keys such as `write-pad`. */
export class PaddingCounts extends Interval {
  /**
   * Numbers of cells, rounded up to a multiple of the entry `bin-size`. The exception is `max-chanpad-timers`, the
   * most padding timers that it scheduled.
   */
  @arg(numbers) counts!: Counts;
}

/** A count with noise added, which can make it negative. */
export class NoisyCount {
  /** The true count, rounded up to a multiple of `bin_size`, plus Laplace noise. */
  @arg(anyInteger) value!: number;
  /** `delta_f`, `epsilon` and `bin_size`. */
  @arg(numbers) parameters!: Map<string, number>;
}

/** When a relay last reached its own bandwidth limits. */
export class RateLimitOverload extends Overload {
  /** Its `BandwidthRate` setting, in bytes a second. */
  @arg(integer) rate!: number;
  /** Its `BandwidthBurst` setting, in bytes. */
  @arg(integer) burst!: number;
  /** How often it reached the limit on reading, counted at most once a minute. */
  @arg(integer) readCount!: number;
  /** How often it reached the limit on writing, counted at most once a minute. */
  @arg(integer) writeCount!: number;
}

/** A pluggable transport. Sanitizing leaves only its name. */
export class Transport {
  /** The name of the transport, such as `obfs4`. */
  @arg(word) name!: string;
  /** Where it listens, as `ADDRESS:PORT`. */
  @arg.optional(word) address?: string;
  /** What a client needs to connect, as `key=value` pairs between commas. */
  @arg.optional(restOfLine) arguments?: string;
}

const lenient = { lenient: true };

/** The fields that extra-infos and sanitized bridge extra-infos share. Each is named after its keyword. */
@lenientSyntax
export class RelayStatistics {
  /** The relay's name, as in its server descriptor. */
  @item("extra-info", nickname) nickname!: string;
  /** The SHA-1 of the relay's RSA identity key. In a sanitized document, the SHA-1 of that. */
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  /** When the document was made, which is when its server descriptor was. */
  @item("published", looseTime) published!: Date;
  /** Bytes that the relay sent in each period, over IPv4 and IPv6 together. */
  @item.optional("write-history", History, lenient) writeHistory?: History;
  /** Bytes that the relay received in each period, over IPv4 and IPv6 together. */
  @item.optional("read-history", History, lenient) readHistory?: History;
  /** Bytes that it sent over IPv6 in each period. */
  @item.optional("ipv6-write-history", History, lenient) ipv6WriteHistory?: History;
  /** Bytes that it received over IPv6 in each period. */
  @item.optional("ipv6-read-history", History, lenient) ipv6ReadHistory?: History;
  /** Bytes that it sent in answering directory requests, in each period. */
  @item.optional("dirreq-write-history", History, lenient) dirreqWriteHistory?: History;
  /** Bytes that it received in answering directory requests, in each period. */
  @item.optional("dirreq-read-history", History, lenient) dirreqReadHistory?: History;
  /** The SHA-1 of the file by which it maps IPv4 addresses to countries. */
  @item.optional("geoip-db-digest", hexSha1, lenient) geoipDbDigest?: Digest;
  /** The SHA-1 of the file by which it maps IPv6 addresses to countries. */
  @item.optional("geoip6-db-digest", hexSha1, lenient) geoip6DbDigest?: Digest;
  /** When the counting for {@link geoipClientOrigins} began. {@link bridgeStatsEnd} replaced it. */
  @item.optional("geoip-start-time", time, lenient) geoipStartTime?: Date;
  /** The older form of {@link bridgeIps}. */
  @item.optional("geoip-client-origins", counts, lenient) geoipClientOrigins?: Counts;
  /** The pluggable transports that a bridge offers. */
  @item.many("transport", Transport, lenient) transports!: Transport[];
  /** Each `transport-info` line as written: the version and implementation of a transport. */
  @item.many("transport-info", restOfLine, lenient) transportInfo!: string[];

  /** The period that the `dirreqV2` and `dirreqV3` fields cover. */
  @item.optional("dirreq-stats-end", Interval, lenient) dirreqStatsEnd?: Interval;
  /** Like {@link dirreqV3Ips}, for version 2 statuses. */
  @item.optional("dirreq-v2-ips", counts, lenient) dirreqV2Ips?: Counts;
  /** Distinct addresses that were served a consensus, by country code, rounded up to a multiple of 8. */
  @item.optional("dirreq-v3-ips", counts, lenient) dirreqV3Ips?: Counts;
  /** Like {@link dirreqV3Reqs}, for version 2 statuses. */
  @item.optional("dirreq-v2-reqs", counts, lenient) dirreqV2Reqs?: Counts;
  /** Requests for a consensus that were granted, by country code, rounded up to a multiple of 8. */
  @item.optional("dirreq-v3-reqs", counts, lenient) dirreqV3Reqs?: Counts;
  /** Like {@link dirreqV3Share}, for version 2 statuses. */
  @item.optional("dirreq-v2-share", percentage, lenient) dirreqV2Share?: number;
  /** The share of all clients' requests for a consensus that it expected from its bandwidth, in percent. */
  @item.optional("dirreq-v3-share", percentage, lenient) dirreqV3Share?: number;
  /** Like {@link dirreqV3Resp}, for version 2 statuses. */
  @item.optional("dirreq-v2-resp", counts, lenient) dirreqV2Resp?: Counts;
  /**
   * Answers to requests for a consensus, by status such as `ok`, `not-modified` or `busy`. tor rounds them up to a
   * multiple of 8, although dir-spec says 4.
   */
  @item.optional("dirreq-v3-resp", counts, lenient) dirreqV3Resp?: Counts;
  /** Like {@link dirreqV3DirectDl}, for version 2 statuses. */
  @item.optional("dirreq-v2-direct-dl", counts, lenient) dirreqV2DirectDl?: Counts;
  /**
   * Downloads of a consensus from its DirPort. `complete`, `timeout` and `running` are counts. `min`, `max`, the
   * median `md`, the other deciles `d1` to `d4` and `d6` to `d9`, and the quartiles `q1` and `q3` are speeds in bytes
   * a second. tor leaves the speeds out if fewer than 16 downloads were completed.
   */
  @item.optional("dirreq-v3-direct-dl", counts, lenient) dirreqV3DirectDl?: Counts;
  /** Like {@link dirreqV3TunneledDl}, for version 2 statuses. */
  @item.optional("dirreq-v2-tunneled-dl", counts, lenient) dirreqV2TunneledDl?: Counts;
  /** Like {@link dirreqV3DirectDl}, for downloads through its ORPort. */
  @item.optional("dirreq-v3-tunneled-dl", counts, lenient) dirreqV3TunneledDl?: Counts;

  /** The period that the two counts for version 2 onion services cover. */
  @item.optional("hidserv-stats-end", Interval, lenient) hidservStatsEnd?: Interval;
  /** Cells that it relayed as a rendezvous point for version 2 onion services. */
  @item.optional("hidserv-rend-relayed-cells", NoisyCount, lenient) hidservRendRelayedCells?: NoisyCount;
  /** Distinct version 2 onion services whose descriptors it accepted. */
  @item.optional("hidserv-dir-onions-seen", NoisyCount, lenient) hidservDirOnionsSeen?: NoisyCount;
  /** The period that the two counts for version 3 onion services cover. */
  @item.optional("hidserv-v3-stats-end", Interval, lenient) hidservV3StatsEnd?: Interval;
  /** Cells that it relayed as a rendezvous point for version 3 onion services. */
  @item.optional("hidserv-rend-v3-relayed-cells", NoisyCount, lenient) hidservRendV3RelayedCells?: NoisyCount;
  /** Distinct version 3 onion services whose descriptors it accepted. */
  @item.optional("hidserv-dir-v3-onions-seen", NoisyCount, lenient) hidservDirV3OnionsSeen?: NoisyCount;

  /** The period that {@link entryIps} covers. */
  @item.optional("entry-stats-end", Interval, lenient) entryStatsEnd?: Interval;
  /** Distinct addresses that connected and were not known relays, by country code, rounded up to a multiple of 8. */
  @item.optional("entry-ips", counts, lenient) entryIps?: Counts;

  /** The period that the `cell` fields cover. */
  @item.optional("cell-stats-end", Interval, lenient) cellStatsEnd?: Interval;
  /** The mean number of cells that a circuit carried, for each tenth of the circuits, busiest first. */
  @item.optional("cell-processed-cells", decimalList, lenient) cellProcessedCells?: number[];
  /** The mean number of cells in a circuit's queue, for each of the same tenths. */
  @item.optional("cell-queued-cells", decimalList, lenient) cellQueuedCells?: number[];
  /** The mean time that a cell was queued, in milliseconds, for each of the same tenths. */
  @item.optional("cell-time-in-queue", integerList, lenient) cellTimeInQueue?: number[];
  /** How many circuits are in each of those tenths, rounded up. */
  @item.optional("cell-circuits-per-decile", integer, lenient) cellCircuitsPerDecile?: number;

  /** How many connections were mostly idle, reading, writing, or both. */
  @item.optional("conn-bi-direct", ConnectionUse, lenient) connBiDirect?: ConnectionUse;
  /** Like {@link connBiDirect}, for connections over IPv6. */
  @item.optional("ipv6-conn-bi-direct", ConnectionUse, lenient) ipv6ConnBiDirect?: ConnectionUse;

  /** The period that the `exit` fields cover. */
  @item.optional("exit-stats-end", Interval, lenient) exitStatsEnd?: Interval;
  /** KiB that it sent on exit streams, rounded up, by port. The key `other` has all unlisted ports. */
  @item.optional("exit-kibibytes-written", counts, lenient) exitKibibytesWritten?: Counts;
  /** KiB that it received on exit streams, rounded up, by port or `other`. */
  @item.optional("exit-kibibytes-read", counts, lenient) exitKibibytesRead?: Counts;
  /** Exit streams that it opened, rounded up to a multiple of 4, by port or `other`. */
  @item.optional("exit-streams-opened", counts, lenient) exitStreamsOpened?: Counts;

  /** How many of the cells on its connections were padding. */
  @item.optional("padding-counts", PaddingCounts, lenient) paddingCounts?: PaddingCounts;
  /** When it last reached its own bandwidth limits, if that was within a day, and how often. */
  @item.optional("overload-ratelimits", RateLimitOverload, lenient) overloadRatelimits?: RateLimitOverload;
  /** When it last ran out of file descriptors, if that was within 72 hours. */
  @item.optional("overload-fd-exhausted", Overload, lenient) overloadFdExhausted?: Overload;

  /** The period that the `bridge` fields cover. */
  @item.optional("bridge-stats-end", Interval, lenient) bridgeStatsEnd?: Interval;
  /** Distinct addresses of a bridge's clients, by country code, rounded up to a multiple of 8. */
  @item.optional("bridge-ips", counts, lenient) bridgeIps?: Counts;
  /** Distinct addresses of a bridge's clients, under `v4` and `v6`, rounded up to a multiple of 8. */
  @item.optional("bridge-ip-versions", counts, lenient) bridgeIpVersions?: Counts;
  /** Distinct addresses of a bridge's clients, by transport: `<OR>` is none, and `<??>` an unknown one. */
  @item.optional("bridge-ip-transports", counts, lenient) bridgeIpTransports?: Counts;
}
