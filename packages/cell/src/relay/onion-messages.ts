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
  @field(authKeyType) authKeyType!: "ED25519" | number;
  @field(prefixed(u16)) authKey!: Uint8Array;
  @field(establishIntroExtensions) extensions!: (DosParameters | UnknownExtension)[];
  /** The MAC of the fields above, under the circuit's binding key. */
  @field(fixedBytes(32)) handshakeAuth!: Uint8Array;
  @field(prefixed(u16)) signature!: Uint8Array;
}

/** Answers ESTABLISH_INTRO. */
export class IntroEstablishedMessage extends Message {
  readonly command = "INTRO_ESTABLISHED";
  @field(extensionsIfAny) extensions!: UnknownExtension[];
}

/** Asks a relay to be a rendezvous point. */
export class EstablishRendezvousMessage extends Message {
  readonly command = "ESTABLISH_RENDEZVOUS";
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
  @field(introduceKeyType) authKeyType!: "ED25519" | number;
  @field(prefixed(u16)) authKey!: Uint8Array;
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
  @field(cookie) cookie!: Uint8Array;
  @field(CircuitRequestExtensions) extensions!: CircuitRequestExtension[];
  /** 1 is ntor. */
  @field(constant(u8, 1)) keyType = 1 as const;
  /** The rendezvous point's. */
  @field(prefixed(u16, X25519PublicKey)) ntorKey!: X25519PublicKey;
  @field(LinkSpecifiers) linkSpecifiers!: LinkSpecifier[];
}

/** Answers INTRODUCE1. */
export class IntroduceAckMessage extends Message {
  readonly command = "INTRODUCE_ACK";
  @field(
    absentMeans(
      openEnum(u16, { SUCCESS: 0, NOT_RECOGNIZED: 1, BAD_MESSAGE_FORMAT: 2, CANT_RELAY: 3 }),
      () => "SUCCESS" as const,
    ),
  )
  status!: "SUCCESS" | "NOT_RECOGNIZED" | "BAD_MESSAGE_FORMAT" | "CANT_RELAY" | number;
  @field(extensionsIfAny) extensions!: UnknownExtension[];
}

/** The service's half of the handshake, to the rendezvous point. */
export class Rendezvous1Message extends Message {
  readonly command = "RENDEZVOUS1";
  @field(cookie) cookie!: Uint8Array;
  @field(restBytes) handshake!: Uint8Array;
}

/** The service's half of the handshake, passed on to the client. */
export class Rendezvous2Message extends Message {
  readonly command = "RENDEZVOUS2";
  @field(restBytes) handshake!: Uint8Array;
}
