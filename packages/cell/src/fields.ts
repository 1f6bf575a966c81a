// Field types that channel cells and relay messages share.
import {
  anIpAddress,
  be,
  BytesError,
  type Codec,
  type IpAddress,
  Ipv4Address,
  Ipv6Address,
  mapped,
  openEnum,
  prefixed,
  u16,
  u32,
  u8,
} from "@onionwire/bytes";
import { mustForCodec } from "./error.js";

/** Why a circuit was torn down (tor-spec §5.4). */
export type DestroyReason =
  | "NONE"
  | "PROTOCOL"
  | "INTERNAL"
  | "REQUESTED"
  | "HIBERNATING"
  | "RESOURCELIMIT"
  | "CONNECTFAILED"
  | "OR_IDENTITY"
  | "CHANNEL_CLOSED"
  | "FINISHED"
  | "TIMEOUT"
  | "DESTROYED"
  | "NOSUCHSERVICE"
  | number;

export const destroyReason: Codec<DestroyReason> = openEnum(u8, {
  NONE: 0,
  PROTOCOL: 1,
  INTERNAL: 2,
  REQUESTED: 3,
  HIBERNATING: 4,
  RESOURCELIMIT: 5,
  CONNECTFAILED: 6,
  OR_IDENTITY: 7,
  CHANNEL_CLOSED: 8,
  FINISHED: 9,
  TIMEOUT: 10,
  DESTROYED: 11,
  NOSUCHSERVICE: 12,
});

/** The handshake in a CREATE2 or an EXTEND2. */
export type HandshakeType = "TAP" | "NTOR" | "NTOR_V3" | number;

export const handshakeType: Codec<HandshakeType> = openEnum(u16, { TAP: 0, NTOR: 2, NTOR_V3: 3 });

/** Whole seconds since 1970, in 4 bytes. */
export const unixTime: Codec<Date> = mapped(u32, {
  expected: "a Date",
  decode: (seconds) => new Date(1000 * seconds),
  encode: (time: Date) => Math.floor(Number(mustForCodec(time, be.date, "time")) / 1000),
});

/** An address in NETINFO that is of an unknown type, or of the wrong length for its type. */
export interface UnknownAddress {
  /** Never set, which tells it from an `IpAddress`. */
  readonly family?: undefined;
  /** The address type on the wire, where 4 is IPv4 and 6 is IPv6. */
  readonly type: number;
  /** The address's bytes, as a view of the input. */
  readonly body: Uint8Array;
}

const addressBody = prefixed(u8);

/** An address as NETINFO has it: a type, a length and the bytes. */
export const typedAddress: Codec<IpAddress | UnknownAddress> = {
  minLength: 2,
  takeFrom(r) {
    const type = r.takeU8();
    const length = r.peek(1)[0];
    if (type === 4 && length === 4) return r.readNestedU8Len((inner) => Ipv4Address.takeFrom(inner));
    if (type === 6 && length === 16) return r.readNestedU8Len((inner) => Ipv6Address.takeFrom(inner));
    return { type, body: addressBody.takeFrom(r) };
  },
  writeTo(w, address) {
    if (address?.family)
      w.writeU8(address.family).write(addressBody, mustForCodec(address, anIpAddress, "address").toBytes());
    else w.writeU8(address?.type).write(addressBody, address.body);
  },
  sample: (choices) =>
    choices.pick([Ipv4Address.sample(choices), Ipv6Address.sample(choices), { type: 9, body: choices.bytes(3) }]),
};

/** The error for a value that has no form on the wire. */
export const cannotWrite = (reason: string): BytesError => new BytesError("OutOfRange", reason);
