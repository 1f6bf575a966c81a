/**
 * Link specifiers and subprotocol versions.
 * @module onionwire/linkspec
 */
export { LinkspecError, type LinkspecErrorCode } from "./error.js";
export type {
  Ed25519Specifier,
  Ipv4Specifier,
  Ipv6Specifier,
  RelayLocation,
  RsaSpecifier,
  UnknownSpecifier,
} from "./link-specifier.js";
export { LinkSpecifier, LinkSpecifiers, linkSpecifiersOf, locationOf } from "./link-specifier.js";
export { PROTOCOL_NAMES, type ProtocolName, Protocols } from "./protocols.js";
