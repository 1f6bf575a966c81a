// What a server descriptor says about a relay, apart from its keys and signatures (dir-spec §2.1.1).
import type { IpAddress, Ipv4Address, SocketAddress } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import type { Digest, Ed25519Identity, RsaIdentity, X25519PublicKey } from "@onionwire/llcrypto";
import { arg, flatten, item, lenientSyntax } from "../schema/decorators.js";
import { destinationOf } from "../values/destinations.js";
import { ExitPolicy } from "../values/exit-policy.js";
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
import { bit } from "../values/numbers.js";
import { PortPolicy } from "../values/port-policy.js";
import { restOfLine, word } from "../values/text.js";
import { TorVersion } from "../values/version.js";
import { History, Overload } from "./statistics.js";

/** A relay's own account of its capacity, in bytes a second. */
export class Bandwidth {
  /** The rate that it is willing to sustain, in bytes a second. */
  @arg(looseCount) average!: number;
  /** The rate that it allows for a short while, in bytes a second. */
  @arg(looseCount) burst!: number;
  /**
   * The best rate that it kept up for ten seconds, in bytes a second: the lesser of in and out. It looks back five
   * days, or one before 2018.
   */
  @arg(looseCount) observed!: number;
}

/**
 * The fields that server descriptors and sanitized bridge descriptors share. They are described for a relay;
 * `BridgeDescriptor` says which of them sanitizing replaces.
 */
@lenientSyntax
export class RelayDescriptor {
  /** The name that its operator chose. It need not be unique. */
  @item("router", nickname) nickname!: string;
  /** The IPv4 address of {@link orPort} and {@link dirPort}. */
  @arg(ipv4Address) address!: Ipv4Address;
  /** Its port for Tor connections. */
  @arg(loosePort) orPort!: number;
  /** Obsolete, and 0 in all but the oldest descriptors. */
  @arg(unusedPort) socksPort = 0;
  /** Its port for directory requests over HTTP, or 0 if it has none. */
  @arg(loosePort) dirPort = 0;
  /** Its Ed25519 master key. If the line is absent, a server descriptor takes it from its certificate. */
  @item.optional("master-key-ed25519", looseIdentity) ed25519Identity?: Ed25519Identity;
  /** Further ORPorts, in practice on IPv6. */
  @item.many("or-address", socketAddress, { lenient: true }) orAddresses!: SocketAddress[];
  /** Its software and system as free text, such as `Tor 0.4.8.12 on Linux`. See {@link torVersion}. */
  @item.optional("platform", restOfLine) platform?: string;
  /** The `protocols` line, which `proto` replaced. */
  @item.optional("protocols", restOfLine, { lenient: true }) legacyProtocols?: string;
  /** The subprotocol versions that it supports. */
  @item.optional("proto", looseProtocols, { lenient: true }) protocols?: Protocols;
  /** When the descriptor was made, by the relay's clock. */
  @item("published", looseTime) published!: Date;
  /** The SHA-1 of its RSA identity key. Old descriptors may leave the line out, and then it is worked out. */
  // Its default is no value at all, which each subclass's `validate` fills in or refuses. So the type holds after parsing.
  @item.default("fingerprint", looseFingerprint, undefined as never) fingerprint!: RsaIdentity;
  /** How long it had been running, in seconds. Some old versions of tor wrote negative numbers. */
  @item.optional("uptime", looseUptime, { lenient: true }) uptime?: number;
  /** Its own account of its capacity, which nobody has checked. */
  @item("bandwidth", Bandwidth) bandwidth!: Bandwidth;
  /** The SHA-1 of the signed part of its extra-info. Absent if it uploads none. */
  @item.optional("extra-info-digest", hexSha1, { lenient: true }) extraInfoDigest?: Digest;
  /** The SHA-256 of its whole extra-info, signatures included. Absent before tor 0.2.7. */
  @arg.optional(base64Sha256) extraInfoSha256?: Digest;
  /** Whether it serves other relays' extra-info documents. */
  @item.flag("caches-extra-info") cachesExtraInfo!: boolean;
  /** The relays that it lists as having the same operator. See `inSameFamily`. */
  @item.default("family", family, Family.EMPTY) family!: Family;
  /** Bytes that it received. Only old descriptors have it; it moved to the extra-info. */
  @item.optional("read-history", History, { lenient: true }) readHistory?: History;
  /** Bytes that it sent. Only old descriptors have it; it moved to the extra-info. */
  @item.optional("write-history", History, { lenient: true }) writeHistory?: History;
  /** Whether it used tor's newer DNS code. It is obsolete. */
  @item.optional("eventdns", bit, { lenient: true }) eventDns?: boolean;
  /** Whether it was asleep to save traffic, and so should not be used for circuits. */
  @item.default("hibernating", looseBit, false) hibernating!: boolean;
  /** When it last ran out of memory or TCP ports, or dropped handshakes, if that was within 72 hours. */
  @item.optional("overload-general", Overload, { lenient: true }) overload?: Overload;
  /** Whether it offers to store and serve onion descriptors. The authorities' flag `HSDir` decides if it is used so. */
  @item.flag("hidden-service-dir") hiddenServiceDir!: boolean;
  /** Whether it let circuits of one hop exit. It is obsolete. */
  @item.flag("allow-single-hop-exits") allowSingleHopExits!: boolean;
  /** How to reach its operator, as free text that the relay chose. */
  @item.optional("contact", restOfLine) contact?: string;
  /** How a bridge asks to be handed out, such as `none`, `https`, `email` or `moat`. Absence means `any`. */
  @item.optional("bridge-distribution-request", word, { lenient: true }) bridgeDistribution?: string;
  /** The key for the ntor circuit handshakes. Absent before 2013. */
  @item.optional("ntor-onion-key", looseNtorKey) ntorKey?: X25519PublicKey;
  /** The IPv4 addresses and ports that it exits to. */
  @flatten(ExitPolicy) exitPolicy!: ExitPolicy;
  /** The ports that it exits to on most IPv6 addresses. None, if the line is absent. */
  @item.default("ipv6-policy", loosePortPolicy, PortPolicy.REJECT_ALL) ipv6Policy!: PortPolicy;
  /**
   * Whether it says that it answers directory requests on its ORPort, by BEGIN_DIR. Before tor 0.2.8, bridges and
   * relays with a DirPort did so without saying it.
   */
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
