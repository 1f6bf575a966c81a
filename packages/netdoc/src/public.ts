/**
 * Tor's directory documents, and the decorators with which they and your own are declared.
 * @module onionwire/netdoc
 */
export { NetdocError, type NetdocErrorCode, type NetdocErrorDetails } from "./error.js";

// Reading
export { parseNetdoc, parseNetdocs } from "./input/parse-netdoc.js";
export { type NetdocSource, readNetdocs } from "./input/read-netdocs.js";
export type { NetdocFailure, NetdocResult, NetdocSuccess, ReadOptions } from "./input/results.js";
export { type BatchVerdict, verifyNetdocBatch } from "./schema/batch.js";
export type { NetdocLimits } from "./schema/limits.js";
export { type Annotation, type Origin, originOf } from "./schema/origin.js";
export { type ExtraArguments, extraArguments, type UnknownItem, unknownItems } from "./schema/unknown.js";
export type { Check, Checker, Parsed, Signed, TimeOptions, Verdict, VerifyOptionsOf } from "./schema/verification.js";
export { Unverified } from "./schema/verification.js";

// Writing
export {
  type AuthorityKeys,
  type RelayKeys,
  type RelaySigningKeys,
  signAuthorityCert,
  signConsensus,
  signExtraInfo,
  signServerDescriptor,
  signVote,
} from "./documents/builders.js";
export {
  encodeNetdoc,
  type EncodeOptions,
  type NetdocFields,
  type SignatureMaker,
  type SignatureMakers,
  signNetdoc,
} from "./schema/encoder.js";

// Declaring
export type { Sampled } from "./schema/sample.js";
export type { DocumentClass, Hook, Hooks, ItemOptions } from "./schema/declarations.js";
export {
  arg,
  computed,
  covered,
  flatten,
  item,
  type ItemType,
  type Keywords,
  lenientSyntax,
  noExtraArguments,
  object,
  signature,
  skip,
  subdocument,
  type UncheckedDecorator,
} from "./schema/decorators.js";
export { type DocumentFields, type DocumentValue, type FieldValue, struct } from "./schema/struct.js";
export type { Infer } from "@onionwire/bytes";
export type { Refuse, Validated } from "./schema/parser.js";
export type { Extent, SignedText } from "./schema/signed-text.js";
export type { ObjectFormat, TextFormat } from "./schema/value-makers.js";
export type { ItemReader, NetdocObject } from "./schema/item-reader.js";
export type { ItemWriter, ValueType } from "./schema/value-type.js";
export { argumentType, named, objectType, restType } from "./schema/value-makers.js";
export { anyInteger, bit, decimal, integer, integerIn, port } from "./values/numbers.js";
export { anyObject, base64Bytes, hexBytes, objectBytes } from "./values/bytes.js";
export { compactTime, time } from "./values/time.js";
export { integerPairs, textPairs } from "./values/lists.js";
export { oneOf, restOfLine, word } from "./values/text.js";
export {
  base64Fingerprint,
  ed25519Certificate,
  ed25519Identity,
  ed25519Signature,
  hexFingerprint,
  ipv4Address,
  nickname,
  rsaKey,
  socketAddress,
  x25519Key,
} from "./values/keys.js";

// What documents hold
export { Family, type FamilyClaims, inSameFamily } from "./values/family.js";
export { ExitPolicy, ExitRule } from "./values/exit-policy.js";
export { PortPolicy, portPolicy } from "./values/port-policy.js";
export type { PortRange } from "./values/destinations.js";
export { protocols, TorVersion } from "./values/version.js";

// Tor's documents
export { type AuthorityOptions, PUBLIC_AUTHORITIES, publicAuthoritiesAt } from "./documents/authorities.js";
export { AuthorityCert, type RsaSignature } from "./documents/authority-cert.js";
export { BridgePoolAssignment, type PoolAssignment } from "./documents/bridge-pools.js";
export {
  type BridgeDbCount,
  BridgeDbMetrics,
  BridgestrapStats,
  type BridgestrapTest,
  SnowflakeStats,
} from "./documents/circumvention.js";
export { FallbackList, type FallbackRelay } from "./documents/fallback-list.js";
export { type BareStatusEntry, StatusEntries } from "./documents/status-entries.js";
export { DirectoryV1, type RelayStanding } from "./documents/directory-v1.js";
export { Consensus, type ConsensusAuthority } from "./documents/consensus.js";
export type { DocumentTypes } from "./documents/detect.js";
export type { AuthoritySignature, DirectorySignature } from "./documents/directory-signature.js";
export type { ConsensusOptions } from "./documents/quorum.js";
export { Microdescriptor, type RelayId } from "./documents/microdescriptor.js";
export type { DirSource, Flavor, NetworkStatus, SharedRandomValue, VotingDelay } from "./documents/network-status.js";
export type { Bandwidth, RelayDescriptor } from "./documents/relay-descriptor.js";
export type { RelayFlag, RouterStatus, StatusEntry } from "./documents/router-status.js";
export type { Ed25519RouterSignature } from "./documents/router-signature.js";
export { type NtorCrossCertificate, ServerDescriptor } from "./documents/server-descriptor.js";
export type { History, Interval, Overload } from "./documents/statistics.js";
export { BandwidthFile, type BandwidthMeasurement } from "./documents/bandwidth-file.js";
export { BridgeDescriptor, BridgeExtraInfo, BridgeStatus, type UnsortedStatusEntry } from "./documents/bridge.js";
export { applyConsensusDiff, consensusDiffDigest, makeConsensusDiff } from "./documents/diffing.js";
export { ConsensusDiff, type DiffEdit } from "./documents/consensus-diff.js";
export {
  type AdditionalDigest,
  type AdditionalSignature,
  DetachedSignatures,
} from "./documents/detached-signatures.js";
export { type ExitAddress, ExitList, type ExitListEntry } from "./documents/exit-list.js";
export { ExtraInfo, type ExtraInfoOptions } from "./documents/extra-info.js";
export { NETWORK_PARAMETERS, type ParameterBounds, type ParameterName } from "./documents/parameters.js";
export type {
  ConnectionUse,
  Counts,
  DirectionCounts,
  NoisyCount,
  PaddingCounts,
  RateLimitOverload,
  RelayStatistics,
  Transport,
} from "./documents/relay-statistics.js";
export { type IntroPointV2, OnionDescriptorV2 } from "./documents/onion-descriptor-v2.js";
export { type NamedRsaSignature, NetworkStatusV2 } from "./documents/network-status-v2.js";
export {
  type MicrodescChoice,
  type SharedRandomCommit,
  Vote,
  type VoteAuthority,
  type VoteRouterStatus,
} from "./documents/vote.js";
export { type IntroPointKeys, type OnionDescriptorContents, signOnionDescriptor } from "./onion/build.js";
export { OnionDescriptor, type OnionSignature } from "./onion/descriptor.js";
export { type FlowControl, type IntroPoint, OnionServiceInfo, type PowParams } from "./onion/layers.js";
export { type OpenedOnionDescriptor, openOnionDescriptor, type OpenOnionOptions } from "./onion/open.js";
