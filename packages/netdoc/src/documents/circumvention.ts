// The daily statistics of the services around bridges, as CollecTor keeps them. None is signed.
import type { RsaIdentity } from "@onionwire/llcrypto";
import { arg, item } from "../schema/decorators.js";
import { argumentType } from "../schema/value-type.js";
import { integer, word } from "../values/basic.js";
import { hexFingerprint } from "../values/keys.js";
import { counts, type Counts } from "./relay-statistics.js";
import { Interval } from "./statistics.js";

const lenient = { lenient: true };

/** The Snowflake broker's counts of proxies and clients. Each field is named after its keyword. */
export class SnowflakeStats {
  readonly type = "snowflake-stats";
  @item("snowflake-stats-end", Interval) period!: Interval;
  /** Proxies' addresses, by country. */
  @item.optional("snowflake-ips", counts, lenient) snowflakeIps?: Counts;
  @item.optional("snowflake-ips-total", integer, lenient) snowflakeIpsTotal?: number;
  @item.optional("snowflake-ips-standalone", integer, lenient) snowflakeIpsStandalone?: number;
  @item.optional("snowflake-ips-badge", integer, lenient) snowflakeIpsBadge?: number;
  @item.optional("snowflake-ips-webext", integer, lenient) snowflakeIpsWebext?: number;
  @item.optional("snowflake-ips-iptproxy", integer, lenient) snowflakeIpsIptproxy?: number;
  @item.optional("snowflake-idle-count", integer, lenient) snowflakeIdleCount?: number;
  @item.optional("client-denied-count", integer, lenient) clientDeniedCount?: number;
  @item.optional("client-restricted-denied-count", integer, lenient) clientRestrictedDeniedCount?: number;
  @item.optional("client-unrestricted-denied-count", integer, lenient) clientUnrestrictedDeniedCount?: number;
  @item.optional("client-snowflake-match-count", integer, lenient) clientSnowflakeMatchCount?: number;
  @item.optional("client-snowflake-timeout-count", integer, lenient) clientSnowflakeTimeoutCount?: number;
  @item.optional("client-http-count", integer, lenient) clientHttpCount?: number;
  @item.optional("client-http-ips", counts, lenient) clientHttpIps?: Counts;
  @item.optional("client-ampcache-count", integer, lenient) clientAmpcacheCount?: number;
  @item.optional("client-ampcache-ips", counts, lenient) clientAmpcacheIps?: Counts;
  @item.optional("client-sqs-count", integer, lenient) clientSqsCount?: number;
  @item.optional("client-sqs-ips", counts, lenient) clientSqsIps?: Counts;
  @item.optional("snowflake-ips-nat-restricted", integer, lenient) snowflakeIpsNatRestricted?: number;
  @item.optional("snowflake-ips-nat-unrestricted", integer, lenient) snowflakeIpsNatUnrestricted?: number;
  @item.optional("snowflake-ips-nat-unknown", integer, lenient) snowflakeIpsNatUnknown?: number;
}

/** One of BridgeDB's counts, rounded up to a multiple of ten. */
export class BridgeDbCount {
  /** Parts between dots, such as `https.obfs4.ru.success.none`. */
  @arg(word) key!: string;
  @arg(integer) count!: number;
}

/** How often BridgeDB was asked for bridges. */
export class BridgeDbMetrics {
  readonly type = "bridgedb-metrics";
  @item("bridgedb-metrics-end", Interval) period!: Interval;
  @item("bridgedb-metrics-version", word) version!: string;
  @item.many("bridgedb-metric-count", BridgeDbCount, lenient) counts!: BridgeDbCount[];
}

const truth = argumentType<boolean>({
  expected: "true or false",
  parse: (text) => (text === "true" || text === "false" ? text === "true" : undefined),
  sample: (choices) => choices.pick([false, true]),
});

/** One test of a bridge. */
export class BridgestrapTest {
  @arg(truth) isReachable!: boolean;
  /** The SHA-1 of the bridge's fingerprint, as in sanitized descriptors. Absent if that was not known. */
  @arg.optional(hexFingerprint) fingerprint?: RsaIdentity;
}

/** The results of bridgestrap, which tests whether bridges can be reached. */
export class BridgestrapStats {
  readonly type = "bridgestrap-stats";
  @item("bridgestrap-stats-end", Interval) period!: Interval;
  /** How many requests were answered from its cache. */
  @item.optional("bridgestrap-cached-requests", integer, lenient) cachedRequests?: number;
  @item.many("bridgestrap-test", BridgestrapTest, lenient) tests!: BridgestrapTest[];
}
