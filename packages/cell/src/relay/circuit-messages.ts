// The messages that build and run a circuit (tor-spec §5, §7.3, proposal 329, padding-spec §3).
import {
  type Choices,
  type Codec,
  constant,
  field,
  fixedBytes,
  Ipv4Address,
  openEnum,
  prefixed,
  type Reader,
  restBytes,
  trailing,
  u16,
  u32,
  u64,
  u8,
  type Writer,
} from "@onionwire/bytes";
import { type LinkSpecifier, LinkSpecifiers } from "@onionwire/linkspec";
import { RsaIdentity } from "@onionwire/llcrypto";
import { cannotWrite, destroyReason, type DestroyReason, handshakeType, type HandshakeType } from "../fields.js";
import { absentMeans, Message } from "./base.js";

/** A version 0 SENDME is empty. */
const sendmeVersion = absentMeans(u8, () => 0);
/** A tag that is wrongly absent is refused like any other value that is not bytes. */
const sendmeTag: Codec<Uint8Array | undefined> = prefixed(u16);

/** Acknowledges DATA, so that more may be sent. */
export class SendmeMessage extends Message {
  readonly command = "SENDME";
  /** 0 for an empty message, as a stream's is, or 1 for one with a `tag`. */
  version!: number;
  /** In version 1, proof of having seen the cell that is acknowledged: 20 bytes, or 16 under CGO. */
  tag?: Uint8Array | undefined;

  /** @hidden */
  static takeFrom(r: Reader): SendmeMessage {
    const message = new SendmeMessage();
    message.version = r.field("version", sendmeVersion);
    if (message.version !== 0) message.tag = r.field("tag", sendmeTag);
    return message;
  }

  /** @hidden */
  static writeTo(w: Writer, { version, tag }: SendmeMessage): void {
    if (version === 0 && tag) throw cannotWrite("a version 0 SENDME has no tag");
    if (version !== 0) w.field("version", u8, version).field("tag", sendmeTag, tag);
  }

  /** @hidden */
  static sample(choices: Choices): SendmeMessage {
    const version = choices.integer(0, 2);
    return Object.assign(new SendmeMessage(), {
      version,
      tag: version === 0 ? undefined : choices.bytes(choices.pick([20, 16])),
    });
  }
}

/** Extends a circuit with the retired TAP handshake. */
export class ExtendMessage extends Message {
  readonly command = "EXTEND";
  /** The address of the next relay's ORPort. */
  @field(Ipv4Address) address!: Ipv4Address;
  /** The next relay's ORPort. */
  @field(u16) port!: number;
  /** The client's half of TAP: 186 bytes. */
  @field(fixedBytes(186)) handshake!: Uint8Array;
  /** The RSA identity that the next relay must prove. */
  @field(RsaIdentity) fingerprint!: RsaIdentity;
}

/** Answers EXTEND. */
export class ExtendedMessage extends Message {
  readonly command = "EXTENDED";
  /** The new hop's half of TAP: 148 bytes. */
  @field(fixedBytes(148)) handshake!: Uint8Array;
}

/** Asks a hop to drop the hops after it. */
export class TruncateMessage extends Message {
  readonly command = "TRUNCATE";
}

/** Says that the hops after this one are gone. */
export class TruncatedMessage extends Message {
  readonly command = "TRUNCATED";
  /** Why they are gone. An empty message means `NONE`. */
  @field(absentMeans(destroyReason, () => "NONE" as const)) reason!: DestroyReason;
}

/** Padding, to be ignored. */
export class DropMessage extends Message {
  readonly command = "DROP";
}

/** Extends a circuit to another relay. */
export class Extend2Message extends Message {
  readonly command = "EXTEND2";
  /** Where the next relay listens, and who it must prove to be. */
  @field(LinkSpecifiers) linkSpecifiers!: LinkSpecifier[];
  /** Which handshake `handshake` begins. */
  @field(handshakeType) handshakeType!: HandshakeType;
  /** The client's half of the handshake, which the hop passes on in CREATE2. */
  @field(prefixed(u16)) handshake!: Uint8Array;
}

/** Answers EXTEND2. */
export class Extended2Message extends Message {
  readonly command = "EXTENDED2";
  /** The new hop's half of the handshake, from its CREATED2. */
  @field(prefixed(u16)) handshake!: Uint8Array;
}

/** What a set of conflux legs should be scheduled for. */
export type ConfluxUx =
  "NO_OPINION" | "MIN_LATENCY" | "LOW_MEM_LATENCY" | "HIGH_THROUGHPUT" | "LOW_MEM_THROUGHPUT" | number;

/** The fields of CONFLUX_LINK and CONFLUX_LINKED. */
export class ConfluxLinkFields extends Message {
  /** Always 1. Any other is refused. */
  @field(constant(u8, 1)) version = 1 as const;
  /** The same on every leg of a set. */
  @field(fixedBytes(32)) nonce!: Uint8Array;
  /** The last sequence number that the sender has sent in the set. 0 for a new set. */
  @field(u64) lastSent!: bigint;
  /** The last sequence number that the sender has received in the set. 0 for a new set. */
  @field(u64) lastReceived!: bigint;
  /** What the sender would like the other end to favour when it chooses a leg. */
  @field(openEnum(u8, { NO_OPINION: 0, MIN_LATENCY: 1, LOW_MEM_LATENCY: 2, HIGH_THROUGHPUT: 3, LOW_MEM_THROUGHPUT: 4 }))
  desiredUx!: ConfluxUx;
}

/** Makes a circuit a leg of a conflux set. */
export class ConfluxLinkMessage extends ConfluxLinkFields {
  readonly command = "CONFLUX_LINK";
}

/** Answers CONFLUX_LINK. */
export class ConfluxLinkedMessage extends ConfluxLinkFields {
  readonly command = "CONFLUX_LINKED";
}

/** Answers CONFLUX_LINKED, so that the other end can time the leg too. */
export class ConfluxLinkedAckMessage extends Message {
  readonly command = "CONFLUX_LINKED_ACK";
}

/** Says that the sender has moved to this leg. */
export class ConfluxSwitchMessage extends Message {
  readonly command = "CONFLUX_SWITCH";
  /** How many sequenced messages were sent on other legs since the last on this one. */
  @field(u32) skipped!: number;
}

const paddingAction = openEnum(u8, { STOP: 1, START: 2 });

/** Asks a hop to start or stop one of tor's padding machines. */
export class PaddingNegotiateMessage extends Message {
  readonly command = "PADDING_NEGOTIATE";
  /** Always 0. Any other is refused. */
  @field(constant(u8, 0)) version = 0 as const;
  /** Whether the machine is to start or stop. */
  @field(paddingAction) action!: "STOP" | "START" | number;
  /** The machine's number in tor's built-in list. */
  @field(u8) machineType!: number;
  /** No longer used (padding-spec §3). */
  @field(u8) echoRequest!: number;
  /** Absent before tor 0.4.5. */
  @field(trailing(u32)) machineCounter?: number;
}

/** Answers PADDING_NEGOTIATE. */
export class PaddingNegotiatedMessage extends Message {
  readonly command = "PADDING_NEGOTIATED";
  /** Always 0. Any other is refused. */
  @field(constant(u8, 0)) version = 0 as const;
  /** The action that is being answered. */
  @field(paddingAction) action!: "STOP" | "START" | number;
  /** Whether the hop did it. */
  @field(openEnum(u8, { OK: 1, ERROR: 2 })) response!: "OK" | "ERROR" | number;
  /** The machine that was asked for. */
  @field(u8) machineType!: number;
  /** Absent before tor 0.4.5. */
  @field(trailing(u32)) machineCounter?: number;
}

/** A message whose command is not assigned. */
export class UnknownMessage extends Message {
  readonly command = "UNKNOWN";
  /** The command's number on the wire. */
  code!: number;
  /** The message's bytes, without the cell's padding, as a view of the input. */
  @field(restBytes) body!: Uint8Array;
}
