// The statistics in an extra-info document (dir-spec §2.1.2). Relays have published garbage in these lines, so each is lenient.
import type { Digest, RsaIdentity } from "@onionwire/llcrypto";
import { arg, item, lenientSyntax } from "../schema/decorators.js";
import { argumentType, restType } from "../schema/value-type.js";
import {
  anyInteger,
  commaList,
  formatDecimal,
  integer,
  pairs,
  parseDecimal,
  parseInteger,
  restOfLine,
  sampleCount,
  time,
  word,
} from "../values/basic.js";
import { hexFingerprint, hexSha1, nickname } from "../values/keys.js";
import { looseTime } from "../values/loose.js";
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
  below: number;
  read: number;
  write: number;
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
  @arg(directionCounts) counts!: DirectionCounts;
}

/** Padding cells and all cells, by keys such as `write-pad`. */
export class PaddingCounts extends Interval {
  @arg(numbers) counts!: Counts;
}

/** A count with noise added, which can make it negative. */
export class NoisyCount {
  @arg(anyInteger) value!: number;
  /** `delta_f`, `epsilon` and `bin_size`. */
  @arg(numbers) parameters!: Map<string, number>;
}

/** When a relay last reached its own bandwidth limits. */
export class RateLimitOverload extends Overload {
  @arg(integer) rate!: number;
  @arg(integer) burst!: number;
  @arg(integer) readCount!: number;
  @arg(integer) writeCount!: number;
}

/** A pluggable transport. Sanitizing leaves only its name. */
export class Transport {
  @arg(word) name!: string;
  @arg.optional(word) address?: string;
  @arg.optional(restOfLine) arguments?: string;
}

const lenient = { lenient: true };

/** The fields that extra-infos and sanitized bridge extra-infos share. Each is named after its keyword. */
@lenientSyntax
export class RelayStatistics {
  @item("extra-info", nickname) nickname!: string;
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  @item("published", looseTime) published!: Date;
  @item.optional("write-history", History, lenient) writeHistory?: History;
  @item.optional("read-history", History, lenient) readHistory?: History;
  @item.optional("ipv6-write-history", History, lenient) ipv6WriteHistory?: History;
  @item.optional("ipv6-read-history", History, lenient) ipv6ReadHistory?: History;
  @item.optional("dirreq-write-history", History, lenient) dirreqWriteHistory?: History;
  @item.optional("dirreq-read-history", History, lenient) dirreqReadHistory?: History;
  @item.optional("geoip-db-digest", hexSha1, lenient) geoipDbDigest?: Digest;
  @item.optional("geoip6-db-digest", hexSha1, lenient) geoip6DbDigest?: Digest;
  @item.optional("geoip-start-time", time, lenient) geoipStartTime?: Date;
  @item.optional("geoip-client-origins", counts, lenient) geoipClientOrigins?: Counts;
  @item.many("transport", Transport, lenient) transports!: Transport[];
  @item.many("transport-info", restOfLine, lenient) transportInfo!: string[];

  @item.optional("dirreq-stats-end", Interval, lenient) dirreqStatsEnd?: Interval;
  @item.optional("dirreq-v2-ips", counts, lenient) dirreqV2Ips?: Counts;
  @item.optional("dirreq-v3-ips", counts, lenient) dirreqV3Ips?: Counts;
  @item.optional("dirreq-v2-reqs", counts, lenient) dirreqV2Reqs?: Counts;
  @item.optional("dirreq-v3-reqs", counts, lenient) dirreqV3Reqs?: Counts;
  /** In percent. */
  @item.optional("dirreq-v2-share", percentage, lenient) dirreqV2Share?: number;
  /** In percent. */
  @item.optional("dirreq-v3-share", percentage, lenient) dirreqV3Share?: number;
  @item.optional("dirreq-v2-resp", counts, lenient) dirreqV2Resp?: Counts;
  @item.optional("dirreq-v3-resp", counts, lenient) dirreqV3Resp?: Counts;
  @item.optional("dirreq-v2-direct-dl", counts, lenient) dirreqV2DirectDl?: Counts;
  @item.optional("dirreq-v3-direct-dl", counts, lenient) dirreqV3DirectDl?: Counts;
  @item.optional("dirreq-v2-tunneled-dl", counts, lenient) dirreqV2TunneledDl?: Counts;
  @item.optional("dirreq-v3-tunneled-dl", counts, lenient) dirreqV3TunneledDl?: Counts;

  @item.optional("hidserv-stats-end", Interval, lenient) hidservStatsEnd?: Interval;
  @item.optional("hidserv-rend-relayed-cells", NoisyCount, lenient) hidservRendRelayedCells?: NoisyCount;
  @item.optional("hidserv-dir-onions-seen", NoisyCount, lenient) hidservDirOnionsSeen?: NoisyCount;
  @item.optional("hidserv-v3-stats-end", Interval, lenient) hidservV3StatsEnd?: Interval;
  @item.optional("hidserv-rend-v3-relayed-cells", NoisyCount, lenient) hidservRendV3RelayedCells?: NoisyCount;
  @item.optional("hidserv-dir-v3-onions-seen", NoisyCount, lenient) hidservDirV3OnionsSeen?: NoisyCount;

  @item.optional("entry-stats-end", Interval, lenient) entryStatsEnd?: Interval;
  @item.optional("entry-ips", counts, lenient) entryIps?: Counts;

  @item.optional("cell-stats-end", Interval, lenient) cellStatsEnd?: Interval;
  @item.optional("cell-processed-cells", decimalList, lenient) cellProcessedCells?: number[];
  @item.optional("cell-queued-cells", decimalList, lenient) cellQueuedCells?: number[];
  @item.optional("cell-time-in-queue", integerList, lenient) cellTimeInQueue?: number[];
  @item.optional("cell-circuits-per-decile", integer, lenient) cellCircuitsPerDecile?: number;

  @item.optional("conn-bi-direct", ConnectionUse, lenient) connBiDirect?: ConnectionUse;
  @item.optional("ipv6-conn-bi-direct", ConnectionUse, lenient) ipv6ConnBiDirect?: ConnectionUse;

  @item.optional("exit-stats-end", Interval, lenient) exitStatsEnd?: Interval;
  @item.optional("exit-kibibytes-written", counts, lenient) exitKibibytesWritten?: Counts;
  @item.optional("exit-kibibytes-read", counts, lenient) exitKibibytesRead?: Counts;
  @item.optional("exit-streams-opened", counts, lenient) exitStreamsOpened?: Counts;

  @item.optional("padding-counts", PaddingCounts, lenient) paddingCounts?: PaddingCounts;
  @item.optional("overload-ratelimits", RateLimitOverload, lenient) overloadRatelimits?: RateLimitOverload;
  @item.optional("overload-fd-exhausted", Overload, lenient) overloadFdExhausted?: Overload;

  @item.optional("bridge-stats-end", Interval, lenient) bridgeStatsEnd?: Interval;
  @item.optional("bridge-ips", counts, lenient) bridgeIps?: Counts;
  @item.optional("bridge-ip-versions", counts, lenient) bridgeIpVersions?: Counts;
  @item.optional("bridge-ip-transports", counts, lenient) bridgeIpTransports?: Counts;
}
