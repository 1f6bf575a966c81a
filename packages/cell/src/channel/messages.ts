// The bodies of channel cells (tor-spec §3 to §5, §7.2).
import {
  type Codec,
  constant,
  counted,
  field,
  fixedBytes,
  type IpAddress,
  Ipv4Address,
  list,
  openEnum,
  prefixed,
  restBytes,
  u8,
  u16,
} from "@onionwire/bytes";
import {
  destroyReason,
  type DestroyReason,
  handshakeType,
  type HandshakeType,
  typedAddress,
  unixTime,
  type UnknownAddress,
} from "../fields.js";

/** The length of a fixed-length cell's body. */
export const CELL_BODY_BYTES = 509;

/** What every channel cell has. */
export class Cell {
  /** The circuit, or 0 for a cell that is about the channel. */
  circId = 0;
}

/** Keeps a connection alive, or hides its idleness. */
export class PaddingCell extends Cell {
  readonly command = "PADDING";
}

/** Creates a circuit with the retired TAP handshake. */
export class CreateCell extends Cell {
  readonly command = "CREATE";
  /** The client's half of TAP: 186 bytes. */
  @field(fixedBytes(186)) handshake!: Uint8Array;
}

/** Answers CREATE. */
export class CreatedCell extends Cell {
  readonly command = "CREATED";
  /** The relay's half of TAP: 148 bytes. */
  @field(fixedBytes(148)) handshake!: Uint8Array;
}

/** Carries an encrypted relay message; see `decodeRelayCell`. */
export class RelayCell extends Cell {
  readonly command = "RELAY";
  /** All 509 bytes, with whatever layers of encryption they have, as a view of the input. */
  @field(fixedBytes(CELL_BODY_BYTES)) body!: Uint8Array;
}

/** A RELAY cell that may extend the circuit. */
export class RelayEarlyCell extends Cell {
  readonly command = "RELAY_EARLY";
  /** All 509 bytes, with whatever layers of encryption they have, as a view of the input. */
  @field(fixedBytes(CELL_BODY_BYTES)) body!: Uint8Array;
}

/** Tears a circuit down. */
export class DestroyCell extends Cell {
  readonly command = "DESTROY";
  /** Why. Clients should always send `NONE`, so as to give nothing away. */
  @field(destroyReason) reason!: DestroyReason;
}

/** Creates a first hop without public-key cryptography. */
export class CreateFastCell extends Cell {
  readonly command = "CREATE_FAST";
  /** The client's key material: 20 random bytes. */
  @field(fixedBytes(20)) handshake!: Uint8Array;
}

/** Answers CREATE_FAST. */
export class CreatedFastCell extends Cell {
  readonly command = "CREATED_FAST";
  /** The relay's 20 bytes of key material, then 20 that prove that it derived the keys. */
  @field(fixedBytes(40)) handshake!: Uint8Array;
}

/** Opens a channel with the link versions that the sender speaks. */
export class VersionsCell extends Cell {
  readonly command = "VERSIONS";
  /** The channel uses the highest that both ends list. */
  @field(list(u16)) versions!: number[];
}

/** 0.0.0.0 stands for no address. */
const addressIfKnown: Codec<IpAddress | UnknownAddress | undefined> = {
  minLength: 2,
  takeFrom(r) {
    const address = typedAddress.takeFrom(r);
    return address.family === 4 && address.value === 0 ? undefined : address;
  },
  writeTo: (w, address) => typedAddress.writeTo(w, address ?? new Ipv4Address(0)),
  sample: (choices) => (choices.integer(0, 1) ? new Ipv4Address(choices.integer(1, 0xffff_ffff)) : undefined),
};

/** Ends the link handshake. */
export class NetinfoCell extends Cell {
  readonly command = "NETINFO";
  /** The sender's clock. Clients send 1970. */
  @field(unixTime) time!: Date;
  /** The receiver's address, as the sender sees it. */
  @field(addressIfKnown) otherAddress!: IpAddress | UnknownAddress | undefined;
  /** The sender's own addresses. Clients list none. */
  @field(counted(u8, typedAddress)) myAddresses!: (IpAddress | UnknownAddress)[];
}

/** Creates a circuit. */
export class Create2Cell extends Cell {
  readonly command = "CREATE2";
  /** Which handshake `handshake` begins. */
  @field(handshakeType) handshakeType!: HandshakeType;
  /** The client's half of the handshake. */
  @field(prefixed(u16)) handshake!: Uint8Array;
}

/** Answers CREATE2. */
export class Created2Cell extends Cell {
  readonly command = "CREATED2";
  /** The relay's half of the handshake that CREATE2 began. */
  @field(prefixed(u16)) handshake!: Uint8Array;
}

/** Asks the peer to start or stop padding the channel (padding-spec §2.3). */
export class PaddingNegotiateCell extends Cell {
  readonly command = "PADDING_NEGOTIATE";
  /** Always 0. Any other is refused. */
  @field(constant(u8, 0)) version = 0 as const;
  /** Whether the peer is to pad. */
  @field(openEnum(u8, { STOP: 1, START: 2 })) action!: "STOP" | "START" | number;
  /** With `START`: the least idle time before a padding cell, in milliseconds. */
  @field(u16) lowMs!: number;
  /** With `START`: the greatest idle time before a padding cell, in milliseconds. */
  @field(u16) highMs!: number;
}

/** Padding of any length. */
export class VpaddingCell extends Cell {
  readonly command = "VPADDING";
  /** Bytes to be ignored. */
  @field(restBytes) body!: Uint8Array;
}

/** What an entry of a CERTS cell is (cert-spec A.1). */
export type LinkCertificateType =
  | "TLS_LINK_X509"
  | "RSA_ID_X509"
  | "LINK_AUTH_X509"
  | "IDENTITY_V_SIGNING"
  | "SIGNING_V_TLS_CERT"
  | "SIGNING_V_LINK_AUTH"
  | "RSA_ID_V_IDENTITY"
  | number;

const linkCertificateType = openEnum(u8, {
  TLS_LINK_X509: 1,
  RSA_ID_X509: 2,
  LINK_AUTH_X509: 3,
  IDENTITY_V_SIGNING: 4,
  SIGNING_V_TLS_CERT: 5,
  SIGNING_V_LINK_AUTH: 6,
  RSA_ID_V_IDENTITY: 7,
});

/** One certificate in a CERTS cell, still encoded. */
export class LinkCertificate {
  /** What it certifies, which also says how `body` is encoded. */
  @field(linkCertificateType) type!: LinkCertificateType;
  /** DER for the X.509 types, and one of Tor's own formats for the others. A view of the input. */
  @field(prefixed(u16)) body!: Uint8Array;
}

/** The sender's claim to its identities; see `verifyCerts`. */
export class CertsCell extends Cell {
  readonly command = "CERTS";
  /** In the order of the wire. Decoding neither parses nor checks them. */
  @field(counted(u8, LinkCertificate)) certs!: LinkCertificate[];
}

/** Invites the initiator to prove that it is a relay. */
export class AuthChallengeCell extends Cell {
  readonly command = "AUTH_CHALLENGE";
  /** 32 random bytes, which make the answer good for this channel alone. */
  @field(fixedBytes(32)) challenge!: Uint8Array;
  /** The numbers of the methods that the responder takes. 3 is Ed25519-SHA256-RFC5705. */
  @field(counted(u16, u16)) methods!: number[];
}

/** Answers AUTH_CHALLENGE. */
export class AuthenticateCell extends Cell {
  readonly command = "AUTHENTICATE";
  /** One of the methods that AUTH_CHALLENGE listed. */
  @field(u16) method!: number;
  /** The signed proof, in that method's format. Decoding does not check it. */
  @field(prefixed(u16)) authentication!: Uint8Array;
}

/** Reserved by the specification. */
export class AuthorizeCell extends Cell {
  readonly command = "AUTHORIZE";
  /** Bytes that have no meaning yet. */
  @field(restBytes) body!: Uint8Array;
}

/** A cell whose command is not assigned. */
export class UnknownCell extends Cell {
  readonly command = "UNKNOWN";
  /** The command's number on the wire. */
  code!: number;
  /** All of its body, as a view of the input. Below command 128, that is 509 bytes. */
  @field(restBytes) body!: Uint8Array;
}
