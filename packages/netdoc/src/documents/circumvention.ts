// The daily statistics of the services around bridges, as CollecTor keeps them. None is signed.
import type { RsaIdentity } from "@onionwire/llcrypto";
import { arg, item } from "../schema/decorators.js";
import { argumentType } from "../schema/value-makers.js";
import { hexFingerprint } from "../values/keys.js";
import { integer } from "../values/numbers.js";
import { word } from "../values/text.js";
import { counts, type Counts } from "./relay-statistics.js";
import { Interval } from "./statistics.js";

const lenient = { lenient: true };

/** The Snowflake broker's counts of proxies and clients. Each field is named after its keyword. */
export class SnowflakeStats {
  readonly type = "snowflake-stats";
  /** The time that the counts cover, usually a day. */
  @item("snowflake-stats-end", Interval) period!: Interval;
  /** Distinct addresses of proxies that polled the broker, by country code. */
  @item.optional("snowflake-ips", counts, lenient) snowflakeIps?: Counts;
  /** Distinct addresses of proxies that polled the broker. */
  @item.optional("snowflake-ips-total", integer, lenient) snowflakeIpsTotal?: number;
  /** Distinct addresses of proxies that run as a program of their own. */
  @item.optional("snowflake-ips-standalone", integer, lenient) snowflakeIpsStandalone?: number;
  /** Distinct addresses of proxies that run in a web page's badge. */
  @item.optional("snowflake-ips-badge", integer, lenient) snowflakeIpsBadge?: number;
  /** Distinct addresses of proxies that run as a browser extension. */
  @item.optional("snowflake-ips-webext", integer, lenient) snowflakeIpsWebext?: number;
  /** Distinct addresses of proxies that run in IPtProxy, the library for mobile apps. */
  @item.optional("snowflake-ips-iptproxy", integer, lenient) snowflakeIpsIptproxy?: number;
  /** How often a proxy polled and was offered no client, rounded up to a multiple of 8. */
  @item.optional("snowflake-idle-count", integer, lenient) snowflakeIdleCount?: number;
  /** How often a client asked and no proxy was free, rounded up to a multiple of 8. */
  @item.optional("client-denied-count", integer, lenient) clientDeniedCount?: number;
  /** Like {@link clientDeniedCount}, for clients behind a restricted or unknown NAT. */
  @item.optional("client-restricted-denied-count", integer, lenient) clientRestrictedDeniedCount?: number;
  /** Like {@link clientDeniedCount}, for clients behind an unrestricted NAT. */
  @item.optional("client-unrestricted-denied-count", integer, lenient) clientUnrestrictedDeniedCount?: number;
  /** How often a client was given a proxy, rounded up to a multiple of 8. */
  @item.optional("client-snowflake-match-count", integer, lenient) clientSnowflakeMatchCount?: number;
  /** How often a client was matched with a proxy that did not answer in time, rounded up to a multiple of 8. */
  @item.optional("client-snowflake-timeout-count", integer, lenient) clientSnowflakeTimeoutCount?: number;
  /** Requests from clients over HTTP, rounded up to a multiple of 8. */
  @item.optional("client-http-count", integer, lenient) clientHttpCount?: number;
  /** Requests over HTTP, and despite the name not addresses, by country code, rounded up to a multiple of 8. */
  @item.optional("client-http-ips", counts, lenient) clientHttpIps?: Counts;
  /** Requests from clients through an AMP cache, rounded up to a multiple of 8. */
  @item.optional("client-ampcache-count", integer, lenient) clientAmpcacheCount?: number;
  /** Like {@link clientHttpIps}, for requests through an AMP cache. */
  @item.optional("client-ampcache-ips", counts, lenient) clientAmpcacheIps?: Counts;
  /** Requests from clients through Amazon's SQS, rounded up to a multiple of 8. */
  @item.optional("client-sqs-count", integer, lenient) clientSqsCount?: number;
  /** Like {@link clientHttpIps}, for requests through Amazon's SQS. */
  @item.optional("client-sqs-ips", counts, lenient) clientSqsIps?: Counts;
  /** Distinct addresses of proxies behind a restricted NAT. */
  @item.optional("snowflake-ips-nat-restricted", integer, lenient) snowflakeIpsNatRestricted?: number;
  /** Distinct addresses of proxies behind an unrestricted NAT, or none. */
  @item.optional("snowflake-ips-nat-unrestricted", integer, lenient) snowflakeIpsNatUnrestricted?: number;
  /** Distinct addresses of proxies whose kind of NAT is not known. */
  @item.optional("snowflake-ips-nat-unknown", integer, lenient) snowflakeIpsNatUnknown?: number;
}

/** One of BridgeDB's counts, rounded up to a multiple of ten. */
export class BridgeDbCount {
  /**
   * Parts between dots, such as `https.obfs4.ru.success.none`: the distributor, the transport, the country or email
   * provider, `success` or `fail`, and one that is reserved.
   */
  @arg(word) key!: string;
  /** How many requests there were of the kind that {@link key} names. */
  @arg(integer) count!: number;
}

/** How often BridgeDB was asked for bridges. */
export class BridgeDbMetrics {
  readonly type = "bridgedb-metrics";
  /** The time that the counts cover, usually a day. */
  @item("bridgedb-metrics-end", Interval) period!: Interval;
  /** The version of the format, as written. */
  @item("bridgedb-metrics-version", word) version!: string;
  /** One for each kind of request that was seen. */
  @item.many("bridgedb-metric-count", BridgeDbCount, lenient) counts!: BridgeDbCount[];
}

const truth = argumentType<boolean>({
  expected: "true or false",
  parse: (text) => (text === "true" || text === "false" ? text === "true" : undefined),
  sample: (choices) => choices.pick([false, true]),
});

/** One test of a bridge. */
export class BridgestrapTest {
  /** Whether the bridge worked when it was tested. */
  @arg(truth) isReachable!: boolean;
  /** The SHA-1 of the bridge's fingerprint, as in sanitized descriptors. Absent if that was not known. */
  @arg.optional(hexFingerprint) fingerprint?: RsaIdentity;
}

/** The results of bridgestrap, which tests whether bridges can be reached. */
export class BridgestrapStats {
  readonly type = "bridgestrap-stats";
  /** The time that the results cover, usually a day. */
  @item("bridgestrap-stats-end", Interval) period!: Interval;
  /** How many requests were answered from its cache. */
  @item.optional("bridgestrap-cached-requests", integer, lenient) cachedRequests?: number;
  /** The results, in the file's order. */
  @item.many("bridgestrap-test", BridgestrapTest, lenient) tests!: BridgestrapTest[];
}
