// Extension lists: a count, then a type, a length and a body for each. Order and unknown types are kept.
import {
  type Codec,
  counted,
  field,
  fixedBytes,
  list,
  openEnum,
  restBytes,
  taggedUnion,
  u32,
  u64,
  u8,
} from "@onionwire/bytes";
import { PROTOCOL_NAMES } from "@onionwire/linkspec";

/** An extension of a type that is not assigned. */
export class UnknownExtension {
  readonly type = "unknown";
  code!: number;
  @field(restBytes) body!: Uint8Array;
}

const framing = { length: u8, unknown: UnknownExtension };

/** Asks for congestion control. */
export class CongestionControlRequest {
  readonly type = "congestion-control";

  /** It has no bytes, so this consumes none. */
  static takeFrom(): CongestionControlRequest {
    return new CongestionControlRequest();
  }

  /** Writes nothing. */
  static writeTo(): void {}

  /** Its one value. */
  static sample(): CongestionControlRequest {
    return new CongestionControlRequest();
  }
}

/** Grants congestion control. */
export class CongestionControlResponse {
  readonly type = "congestion-control";
  /** How many DATA messages each SENDME acknowledges. */
  @field(u8) sendmeIncrement!: number;
}

/** A solution to an onion service's Equi-X puzzle. */
export class ProofOfWorkV1 {
  readonly scheme = "v1";
  @field(fixedBytes(16)) nonce!: Uint8Array;
  @field(u32) effort!: number;
  @field(fixedBytes(4)) seedHead!: Uint8Array;
  @field(fixedBytes(16)) solution!: Uint8Array;
}

/** A proof of work in a scheme that is not assigned. */
export class UnknownProofOfWork {
  readonly scheme = "unknown";
  code!: number;
  @field(restBytes) body!: Uint8Array;
}

/** Offers a proof of work with an introduction. */
export class ProofOfWorkExtension {
  readonly type = "proof-of-work";
  @field(taggedUnion(u8, "scheme", { 1: ProofOfWorkV1 }, { unknown: UnknownProofOfWork })) proof!:
    ProofOfWorkV1 | UnknownProofOfWork;
}

/** One version of one subprotocol. */
export class Subprotocol {
  @field(openEnum<string>(u8, Object.fromEntries(PROTOCOL_NAMES.map((name, id) => [name, id])))) name!: string | number;
  @field(u8) version!: number;
}

/** Demands subprotocol versions, such as `Relay` 6 for CGO. They must be in ascending order. */
export class SubprotocolRequest {
  readonly type = "subprotocols";
  @field(list(Subprotocol)) protocols!: Subprotocol[];
}

/** An extension in an ntor-v3 request or in an introduction. */
export type CircuitRequestExtension =
  CongestionControlRequest | ProofOfWorkExtension | SubprotocolRequest | UnknownExtension;

/** An extension in an ntor-v3 reply. */
export type CircuitResponseExtension = CongestionControlResponse | UnknownExtension;

/** The message inside an ntor-v3 request. */
export const CircuitRequestExtensions: Codec<CircuitRequestExtension[]> = counted(
  u8,
  taggedUnion(u8, "type", { 1: CongestionControlRequest, 2: ProofOfWorkExtension, 3: SubprotocolRequest }, framing),
);

/** The message inside an ntor-v3 reply. */
export const CircuitResponseExtensions: Codec<CircuitResponseExtension[]> = counted(
  u8,
  taggedUnion(u8, "type", { 2: CongestionControlResponse }, framing),
);

/** One limit in a {@link DosParameters}. */
export class DosParameter {
  @field(openEnum(u8, { RATE_PER_SECOND: 1, BURST_PER_SECOND: 2 })) name!:
    "RATE_PER_SECOND" | "BURST_PER_SECOND" | number;
  @field(u64) value!: bigint;
}

/** Asks an introduction point to limit the introductions that it passes on. */
export class DosParameters {
  readonly type = "dos-parameters";
  @field(counted(u8, DosParameter)) parameters!: DosParameter[];
}

export const establishIntroExtensions = counted(u8, taggedUnion(u8, "type", { 1: DosParameters }, framing));
export const unassignedExtensions: Codec<UnknownExtension[]> = counted(u8, taggedUnion(u8, "type", {}, framing));
