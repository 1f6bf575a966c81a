// The messages of onion services (rend-spec-v3 §3, §4).
import { constant, field, fixedBytes, openEnum, prefixed, restBytes, u8, u16 } from "@onionwire/bytes";
import { type LinkSpecifier, LinkSpecifiers } from "@onionwire/linkspec";
import { X25519PublicKey } from "@onionwire/llcrypto";
import { absentMeans, Message } from "./base.js";
import {
  type CircuitRequestExtension,
  CircuitRequestExtensions,
  type DosParameters,
  establishIntroExtensions,
  unassignedExtensions,
  type UnknownExtension,
} from "./extensions.js";

const authKeyType = openEnum(u8, { ED25519: 2 });
const cookie = fixedBytes(20);
const extensionsIfAny = absentMeans(unassignedExtensions, () => []);

/** Asks a relay to be an introduction point. */
export class EstablishIntroMessage extends Message {
  readonly command = "ESTABLISH_INTRO";
  /** The kind of key in `authKey`. Version 3 services use only `ED25519`. */
  @field(authKeyType) authKeyType!: "ED25519" | number;
  /** The public key by which clients will name the service at this introduction point. */
  @field(prefixed(u16)) authKey!: Uint8Array;
  /** What else the service asks for, in the order of the wire. */
  @field(establishIntroExtensions) extensions!: (DosParameters | UnknownExtension)[];
  /** The MAC of the fields above, under the circuit's binding key. */
  @field(fixedBytes(32)) handshakeAuth!: Uint8Array;
  /** By `authKey`, of a fixed prefix and the fields above. Decoding does not check it. */
  @field(prefixed(u16)) signature!: Uint8Array;
}

/** Answers ESTABLISH_INTRO. */
export class IntroEstablishedMessage extends Message {
  readonly command = "INTRO_ESTABLISHED";
  /** None is defined. A message that ends before the list has an empty one. */
  @field(extensionsIfAny) extensions!: UnknownExtension[];
}

/** Asks a relay to be a rendezvous point. */
export class EstablishRendezvousMessage extends Message {
  readonly command = "ESTABLISH_RENDEZVOUS";
  /** 20 random bytes, which the service must present to be joined to this circuit. */
  @field(cookie) cookie!: Uint8Array;
}

/** Answers ESTABLISH_RENDEZVOUS. */
export class RendezvousEstablishedMessage extends Message {
  readonly command = "RENDEZVOUS_ESTABLISHED";
}

/** Before it comes the key id of the retired version 2 services, which must be zeros. */
const introduceKeyType: typeof authKeyType = {
  ...authKeyType,
  takeFrom(r) {
    const at = r.cursor();
    if (r.take(20).some(Boolean)) throw r.invalid("a legacy key id of zeros", "a version 2 introduction", at);
    return authKeyType.takeFrom(r);
  },
  writeTo: (w, value) => authKeyType.writeTo(w.writeZeros(20), value),
};

/** The fields of INTRODUCE1 and INTRODUCE2. */
export class IntroduceFields extends Message {
  /** The kind of key in `authKey`. Version 3 services use only `ED25519`. */
  @field(introduceKeyType) authKeyType!: "ED25519" | number;
  /** The introduction point's authentication key, from the service's descriptor. */
  @field(prefixed(u16)) authKey!: Uint8Array;
  /** Those that the introduction point can see. None is defined. */
  @field(unassignedExtensions) extensions!: UnknownExtension[];
  /** The client's key, an encrypted {@link IntroducePayload}, and a MAC. */
  @field(restBytes) encrypted!: Uint8Array;
}

/** A client's introduction, to the introduction point. */
export class Introduce1Message extends IntroduceFields {
  readonly command = "INTRODUCE1";
}

/** A client's introduction, passed on to the service. */
export class Introduce2Message extends IntroduceFields {
  readonly command = "INTRODUCE2";
}

/** What an introduction says once it is decrypted. Padding may follow it. */
export class IntroducePayload {
  /** The 20 bytes that the client gave the rendezvous point in ESTABLISH_RENDEZVOUS. */
  @field(cookie) cookie!: Uint8Array;
  /** What the client asks of the circuit, and its proof of work if it has one. */
  @field(CircuitRequestExtensions) extensions!: CircuitRequestExtension[];
  /** 1 is ntor. */
  @field(constant(u8, 1)) keyType = 1 as const;
  /** The rendezvous point's. */
  @field(prefixed(u16, X25519PublicKey)) ntorKey!: X25519PublicKey;
  /** How the service is to reach the rendezvous point. */
  @field(LinkSpecifiers) linkSpecifiers!: LinkSpecifier[];
}

/** Answers INTRODUCE1. */
export class IntroduceAckMessage extends Message {
  readonly command = "INTRODUCE_ACK";
  /** Whether the introduction was passed on. An empty message means `SUCCESS`. */
  @field(
    absentMeans(
      openEnum(u16, { SUCCESS: 0, NOT_RECOGNIZED: 1, BAD_MESSAGE_FORMAT: 2, CANT_RELAY: 3 }),
      () => "SUCCESS" as const,
    ),
  )
  status!: "SUCCESS" | "NOT_RECOGNIZED" | "BAD_MESSAGE_FORMAT" | "CANT_RELAY" | number;
  /** None is defined. A message that ends before the list has an empty one. */
  @field(extensionsIfAny) extensions!: UnknownExtension[];
}

/** The service's half of the handshake, to the rendezvous point. */
export class Rendezvous1Message extends Message {
  readonly command = "RENDEZVOUS1";
  /** The 20 bytes that the client gave the rendezvous point in ESTABLISH_RENDEZVOUS. */
  @field(cookie) cookie!: Uint8Array;
  /** The service's ephemeral key and its MAC, 32 bytes each, and any padding after them. */
  @field(restBytes) handshake!: Uint8Array;
}

/** The service's half of the handshake, passed on to the client. */
export class Rendezvous2Message extends Message {
  readonly command = "RENDEZVOUS2";
  /** The service's ephemeral key and its MAC, 32 bytes each, and any padding after them. */
  @field(restBytes) handshake!: Uint8Array;
}
