import { be, SocketAddress, tryParseIp } from "@onionwire/bytes";
import { Protocols } from "@onionwire/linkspec";
import type { Ed25519Identity, RsaIdentity, X25519PublicKey } from "@onionwire/llcrypto";
import type { Family, Microdescriptor, RelayFlag, RouterStatus, ServerDescriptor } from "@onionwire/netdoc";
import { must } from "../error.js";

/** What the consensus and its descriptor together say of a relay. It is immutable. */
export interface Relay {
  /** The name that its operator chose. It need not be unique. */
  readonly nickname: string;
  /** The digest of its RSA identity key. */
  readonly fingerprint: RsaIdentity;
  /** Its Ed25519 identity key. */
  readonly ed25519Identity: Ed25519Identity;
  /** Its ORPorts, the IPv4 one first. */
  readonly addresses: readonly SocketAddress[];
  /** The key for a circuit's handshake with it. */
  readonly ntorKey: X25519PublicKey;
  /** The subprotocol versions that it supports. */
  readonly protocols: Protocols;
  /** What the authorities think it fit for, such as `Guard` or `Exit`. */
  readonly flags: ReadonlySet<RelayFlag>;
  /** Its weight in the consensus, or 0 if it has none. */
  readonly bandwidth: number;
  /** The relays that it says have the same operator. */
  readonly family: Family;
  /** The identifiers of the families that it has proved to belong to. */
  readonly familyIds: readonly string[];
  /** Whether it exits to this port, at this IP address. For a host name or no address, its IPv4 summary decides. */
  allows(port: number, address?: string): boolean;
}

const NO_PROTOCOLS = /* @__PURE__ */ Protocols.parse("");

/** What a circuit needs of a relay, and an old descriptor may lack. */
type CircuitKeys = Pick<Relay, "ed25519Identity" | "ntorKey">;

class ListedRelay implements Relay {
  readonly nickname: string;
  readonly fingerprint: RsaIdentity;
  readonly ed25519Identity: Ed25519Identity;
  readonly addresses: readonly SocketAddress[];
  readonly ntorKey: X25519PublicKey;
  readonly protocols: Protocols;
  readonly flags: ReadonlySet<RelayFlag>;
  readonly bandwidth: number;
  readonly family: Family;
  readonly familyIds: readonly string[];
  readonly #descriptor: Microdescriptor | ServerDescriptor;
  readonly #summary: RouterStatus["exitPolicy"];

  constructor(
    status: RouterStatus,
    descriptor: Microdescriptor | ServerDescriptor,
    keys: CircuitKeys,
    privateNetwork: boolean,
  ) {
    this.nickname = status.nickname;
    this.fingerprint = status.fingerprint;
    this.ed25519Identity = keys.ed25519Identity;
    this.addresses = Object.freeze([new SocketAddress(status.address, status.orPort), ...status.orAddresses]);
    this.ntorKey = keys.ntorKey;
    this.protocols = status.protocols ?? descriptor.protocols ?? NO_PROTOCOLS;
    this.flags = status.flags;
    this.bandwidth = status.bandwidth ?? 0;
    this.family = descriptor.family;
    this.familyIds = descriptor.familyIds;
    this.#descriptor = descriptor;
    // A policy that allows only private addresses is summarized as allowing nothing.
    this.#summary = privateNetwork ? undefined : status.exitPolicy;
    Object.freeze(this);
  }

  allows(port: number, address?: string): boolean {
    // A policy takes the address first, and to swap the two here would answer false.
    if (typeof port !== "number") must(port, be.number, "port");
    const descriptor = this.#descriptor;
    const target = address === undefined ? undefined : tryParseIp(address);
    if (target) return descriptor.allows(target, port);
    if (descriptor.type === "microdescriptor") return descriptor.exitPolicy.allows(port);
    return this.#summary?.allows(port) ?? descriptor.exitPolicy.allowsPort(port);
  }
}

/** Nothing, if the relay lacks the keys that a circuit needs, or the authorities disagree on its identity. */
export function relayOf(
  status: RouterStatus,
  descriptor: Microdescriptor | ServerDescriptor,
  privateNetwork: boolean,
): Relay | undefined {
  const { ed25519Identity, ntorKey } = descriptor;
  if (!ed25519Identity || !ntorKey || status.flags.has("NoEdConsensus")) return undefined;
  if (descriptor.type === "server-descriptor" && !descriptor.fingerprint.equals(status.fingerprint)) return undefined;
  return new ListedRelay(status, descriptor, { ed25519Identity, ntorKey }, privateNetwork);
}
