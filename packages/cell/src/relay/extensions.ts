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
  /** The extension's type on the wire. */
  code!: number;
  /** Its bytes, as a view of the input. */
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
  /** Tells the schemes apart in a `switch`. */
  readonly scheme = "v1";
  /** The 16 bytes that the client varied until it found a solution. */
  @field(fixedBytes(16)) nonce!: Uint8Array;
  /** The effort that the client claims. The service answers higher ones first. */
  @field(u32) effort!: number;
  /** The first 4 bytes of the service's seed, which say which puzzle was solved. */
  @field(fixedBytes(4)) seedHead!: Uint8Array;
  /** The Equi-X solution: 16 bytes. */
  @field(fixedBytes(16)) solution!: Uint8Array;
}

/** A proof of work in a scheme that is not assigned. */
export class UnknownProofOfWork {
  /** Tells the schemes apart in a `switch`. */
  readonly scheme = "unknown";
  /** The scheme's number on the wire. */
  code!: number;
  /** Its bytes, as a view of the input. */
  @field(restBytes) body!: Uint8Array;
}

/** Offers a proof of work with an introduction. */
export class ProofOfWorkExtension {
  readonly type = "proof-of-work";
  /** The proof, not yet checked; `switch` on its `scheme`. */
  @field(taggedUnion(u8, "scheme", { 1: ProofOfWorkV1 }, { unknown: UnknownProofOfWork })) proof!:
    ProofOfWorkV1 | UnknownProofOfWork;
}

/** One version of one subprotocol. */
export class Subprotocol {
  /** One of `PROTOCOL_NAMES`, or the number on the wire if it has no name. */
  @field(openEnum<string>(u8, Object.fromEntries(PROTOCOL_NAMES.map((name, id) => [name, id])))) name!: string | number;
  /** The one version that is meant, not a least one. */
  @field(u8) version!: number;
}

/** Demands subprotocol versions, such as `Relay` 6 for CGO. They must be in ascending order. */
export class SubprotocolRequest {
  readonly type = "subprotocols";
  /** What the hop is to use on this circuit. */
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
  /** Which limit it is: the rate at which the allowance refills, or the most that it holds. */
  @field(openEnum(u8, { RATE_PER_SECOND: 1, BURST_PER_SECOND: 2 })) name!:
    "RATE_PER_SECOND" | "BURST_PER_SECOND" | number;
  /** In introductions. 0 turns the defence off. */
  @field(u64) value!: bigint;
}

/** Asks an introduction point to limit the introductions that it passes on. */
export class DosParameters {
  readonly type = "dos-parameters";
  /** The limits, which take the place of those in the consensus. */
  @field(counted(u8, DosParameter)) parameters!: DosParameter[];
}

/** The extensions of ESTABLISH_INTRO. */
export const establishIntroExtensions = counted(u8, taggedUnion(u8, "type", { 1: DosParameters }, framing));
/** The extensions of a message for which none is defined. */
export const unassignedExtensions: Codec<UnknownExtension[]> = counted(u8, taggedUnion(u8, "type", {}, framing));
