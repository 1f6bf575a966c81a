// The ways to name and reach a relay (tor-spec §5.1.2).
import {
  anIpAddress,
  be,
  type Codec,
  counted,
  field,
  Ipv4Address,
  Ipv6Address,
  type Kind,
  restBytes,
  SocketAddress,
  taggedUnion,
  u16,
  u8,
} from "@onionwire/bytes";
import { Ed25519Identity, PublicBytes, RsaIdentity } from "@onionwire/llcrypto";
import { must } from "./error.js";

/** An ORPort on IPv4. */
export class Ipv4Specifier {
  readonly type = "ipv4";
  /** Where the relay listens. */
  @field(Ipv4Address) address!: Ipv4Address;
  /** The TCP port on which it takes channels. */
  @field(u16) port!: number;
}

/** An ORPort on IPv6. */
export class Ipv6Specifier {
  readonly type = "ipv6";
  /** Where the relay listens. */
  @field(Ipv6Address) address!: Ipv6Address;
  /** The TCP port on which it takes channels. */
  @field(u16) port!: number;
}

/** The relay's RSA fingerprint. */
export class RsaSpecifier {
  readonly type = "rsa";
  /** The SHA-1 digest of the RSA identity key that the relay must prove that it holds. */
  @field(RsaIdentity) identity!: RsaIdentity;
}

/** The relay's Ed25519 identity. */
export class Ed25519Specifier {
  readonly type = "ed25519";
  /** The key that the relay must prove that it holds. */
  @field(Ed25519Identity) identity!: Ed25519Identity;
}

/** A specifier of a type that is not assigned yet. */
export class UnknownSpecifier {
  readonly type = "unknown";
  /** The specifier's type on the wire. */
  code!: number;
  /** Its bytes, as a view of the input. */
  @field(restBytes) body!: Uint8Array;
}

/** One link specifier; `switch` on its `type`. */
export type LinkSpecifier = Ipv4Specifier | Ipv6Specifier | RsaSpecifier | Ed25519Specifier | UnknownSpecifier;

/** Reads and writes one link specifier. */
export const LinkSpecifier: Codec<LinkSpecifier> = taggedUnion(
  u8,
  "type",
  { 0: Ipv4Specifier, 1: Ipv6Specifier, 2: RsaSpecifier, 3: Ed25519Specifier },
  { length: u8, unknown: UnknownSpecifier },
);

/** Reads and writes a counted list, as in EXTEND2 and onion service descriptors. */
export const LinkSpecifiers: Codec<LinkSpecifier[]> = counted(u8, LinkSpecifier);

/** Where a relay listens, and who it must prove to be. */
export interface RelayLocation {
  /** Its ORPorts, of either family. There may be none. */
  readonly addresses: readonly SocketAddress[];
  /** The digest of its RSA identity key, if that is known. */
  readonly fingerprint?: RsaIdentity | undefined;
  /** Its Ed25519 identity key, if that is known. */
  readonly ed25519Identity?: Ed25519Identity | undefined;
}

/** The checks for the two identities of a {@link RelayLocation}. */
export const IDENTITIES: Readonly<Record<string, Kind>> = {
  fingerprint: be.instanceOf(RsaIdentity),
  // A VerifyingKey will do too, but to name that class would bring the curve into every bundle.
  ed25519Identity: be.satisfying("an Ed25519Identity", (key) => key instanceof PublicBytes && key.bytes.length === 32),
};

const anAddress = be.having({ address: anIpAddress, port: be.port });
export const aLocation: Kind = be.having({ addresses: be.arrayOf(anAddress) }, IDENTITIES);
export const aLinkSpecifier: Kind = be.having({ type: be.oneOf("ipv4", "ipv6", "rsa", "ed25519", "unknown") });

/** The specifiers for a relay, in the order that tor sends them. */
export function linkSpecifiersOf(relay: RelayLocation): LinkSpecifier[] {
  const { addresses, fingerprint, ed25519Identity } = must(relay, aLocation, "relay");
  const specifiers: LinkSpecifier[] = [];
  for (const { address, port } of addresses) if (address.family === 4) specifiers.push({ type: "ipv4", address, port });
  if (fingerprint) specifiers.push({ type: "rsa", identity: fingerprint });
  if (ed25519Identity) specifiers.push({ type: "ed25519", identity: ed25519Identity });
  for (const { address, port } of addresses) if (address.family === 6) specifiers.push({ type: "ipv6", address, port });
  return specifiers;
}

/** What a list of specifiers says. Of two identities of one kind, the first is taken. */
export function locationOf(specifiers: readonly LinkSpecifier[]): RelayLocation {
  must(specifiers, be.arrayOf(aLinkSpecifier), "specifiers");
  return {
    addresses: specifiers
      .filter((s) => s.type === "ipv4" || s.type === "ipv6")
      .map((s) => new SocketAddress(s.address, s.port)),
    fingerprint: specifiers.find((s) => s.type === "rsa")?.identity,
    ed25519Identity: specifiers.find((s) => s.type === "ed25519")?.identity,
  };
}
