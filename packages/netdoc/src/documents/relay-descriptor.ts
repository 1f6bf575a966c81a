// What a server descriptor says about a relay, apart from its keys and signatures (dir-spec §2.1.1).
import type { IpAddress, Ipv4Address, SocketAddress } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import type { Digest, Ed25519Identity, RsaIdentity, X25519PublicKey } from "@onionwire/llcrypto";
import { arg, flatten, item, lenientSyntax } from "../schema/decorators.js";
import { bit, restOfLine, word } from "../values/basic.js";
import { family, Family } from "../values/family.js";
import { base64Sha256, hexSha1, ipv4Address, nickname, socketAddress } from "../values/keys.js";
import {
  looseBit,
  looseCount,
  looseFingerprint,
  looseIdentity,
  looseNtorKey,
  loosePort,
  loosePortPolicy,
  looseProtocols,
  looseTime,
  looseUptime,
  unusedPort,
} from "../values/loose.js";
import { destinationOf, ExitPolicy, PortPolicy } from "../values/policy.js";
import { TorVersion } from "../values/version.js";
import { History, Overload } from "./statistics.js";

/** A relay's own account of its capacity, in bytes a second. */
export class Bandwidth {
  @arg(looseCount) average!: number;
  @arg(looseCount) burst!: number;
  @arg(looseCount) observed!: number;
}

/** The fields that server descriptors and sanitized bridge descriptors share. */
@lenientSyntax
export class RelayDescriptor {
  @item("router", nickname) nickname!: string;
  @arg(ipv4Address) address!: Ipv4Address;
  @arg(loosePort) orPort!: number;
  @arg(unusedPort) socksPort = 0;
  /** 0 if it has none. */
  @arg(loosePort) dirPort = 0;
  @item.optional("master-key-ed25519", looseIdentity) ed25519Identity?: Ed25519Identity;
  @item.many("or-address", socketAddress, { lenient: true }) orAddresses!: SocketAddress[];
  @item.optional("platform", restOfLine) platform?: string;
  /** The `protocols` line, which `proto` replaced. */
  @item.optional("protocols", restOfLine, { lenient: true }) legacyProtocols?: string;
  @item.optional("proto", looseProtocols, { lenient: true }) protocols?: Protocols;
  @item("published", looseTime) published!: Date;
  /** Old descriptors may leave the line out, in which case it is filled in from the identity key. */
  @item.default("fingerprint", looseFingerprint, undefined as never) fingerprint!: RsaIdentity;
  /** In seconds. Some old versions of tor wrote negative ones. */
  @item.optional("uptime", looseUptime, { lenient: true }) uptime?: number;
  @item("bandwidth", Bandwidth) bandwidth!: Bandwidth;
  /** The SHA-1 of the signed part of its extra-info. */
  @item.optional("extra-info-digest", hexSha1, { lenient: true }) extraInfoDigest?: Digest;
  /** The SHA-256 of its whole extra-info. */
  @arg.optional(base64Sha256) extraInfoSha256?: Digest;
  @item.flag("caches-extra-info") cachesExtraInfo!: boolean;
  @item.default("family", family, Family.EMPTY) family!: Family;
  @item.optional("read-history", History, { lenient: true }) readHistory?: History;
  @item.optional("write-history", History, { lenient: true }) writeHistory?: History;
  @item.optional("eventdns", bit, { lenient: true }) eventDns?: boolean;
  @item.default("hibernating", looseBit, false) hibernating!: boolean;
  @item.optional("overload-general", Overload, { lenient: true }) overload?: Overload;
  @item.flag("hidden-service-dir") hiddenServiceDir!: boolean;
  @item.flag("allow-single-hop-exits") allowSingleHopExits!: boolean;
  @item.optional("contact", restOfLine) contact?: string;
  @item.optional("bridge-distribution-request", word, { lenient: true }) bridgeDistribution?: string;
  @item.optional("ntor-onion-key", looseNtorKey) ntorKey?: X25519PublicKey;
  /** For IPv4. */
  @flatten(ExitPolicy) exitPolicy!: ExitPolicy;
  @item.default("ipv6-policy", loosePortPolicy, PortPolicy.REJECT_ALL) ipv6Policy!: PortPolicy;
  @item.flag("tunnelled-dir-server") tunnelledDirServer!: boolean;

  /** The version in {@link platform}, in a form that can be compared. */
  get torVersion(): TorVersion | undefined {
    return TorVersion.tryParse(this.platform ?? "");
  }

  /** Whether the relay may exit to this port of some IPv4 address. */
  allows(port: number): boolean;
  /** Whether the relay exits to this address and port, by the policy for the address's family. */
  allows(address: IpAddress | string, port: number): boolean;
  allows(first: IpAddress | string | number, second?: number): boolean {
    const [address, port] = destinationOf(first, second);
    if (!address) return this.exitPolicy.allowsPort(port);
    return (address.family === 4 ? this.exitPolicy : this.ipv6Policy).allows(address, port);
  }
}
