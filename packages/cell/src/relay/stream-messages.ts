// The messages that open, carry and close streams (tor-spec §6, proposals 324 and 339).
import {
  anIpAddress,
  type Choices,
  type Codec,
  constant,
  cString,
  field,
  flags,
  type IpAddress,
  Ipv4Address,
  Ipv6Address,
  list,
  mapped,
  openEnum,
  type Reader,
  restBytes,
  sampleOf,
  taggedUnion,
  takesRest,
  terminated,
  u16,
  u32,
  u8,
  utf8,
  type Writer,
} from "@onionwire/bytes";
import { mustForCodec } from "../error.js";
import { cannotWrite } from "../fields.js";
import { absentMeans, Message } from "./base.js";

/** Which address families a stream may use. */
export type BeginFlag = "IPV6_OK" | "IPV4_NOT_OK" | "IPV6_PREFERRED" | number;

const beginFlags = flags(u32, { IPV6_OK: 1, IPV4_NOT_OK: 2, IPV6_PREFERRED: 4 });
const sampleHost = (choices: Choices): string => choices.pick(["", "example.com", "192.0.2.1", "2001:db8::1"]);

const target = mapped(terminated(0, utf8), {
  expected: "HOST:PORT in ASCII",
  decode(text) {
    const [, bracketed, plain, port] = /^(?:\[([!-Z^-~\\]*)\]|([!-9;-Z^-~\\]*)):(\d{1,5})$/.exec(text) ?? [];
    const host = bracketed ?? plain;
    return host !== undefined && Number(port) <= 0xffff ? { host, port: Number(port) } : undefined;
  },
  encode: ({ host, port }) => (String(host).includes(":") ? `[${host}]:${port}` : `${host}:${port}`),
});

/** Opens a stream to a host. An onion service is asked with an empty host. */
export class BeginMessage extends Message {
  readonly command = "BEGIN";
  /** A name, or an address without brackets. */
  host!: string;
  /** The TCP port to connect to, or an onion service's virtual port. */
  port!: number;
  /** Which address families will do. An empty set means IPv4 alone, and is left off the wire. */
  flags: ReadonlySet<BeginFlag> = new Set();

  /** @hidden */
  static takeFrom(r: Reader): BeginMessage {
    const message = Object.assign(new BeginMessage(), r.field("target", target));
    if (r.remaining >= 4) message.flags = r.field("flags", beginFlags);
    return message;
  }

  /** @hidden */
  static writeTo(w: Writer, message: BeginMessage): void {
    if (typeof message.host !== "string") throw cannotWrite("host must be a string");
    w.field("target", target, message);
    if (message.flags?.size > 0) w.field("flags", beginFlags, message.flags);
  }

  /** @hidden */
  static sample(choices: Choices): BeginMessage {
    return Object.assign(new BeginMessage(), {
      host: sampleHost(choices),
      port: sampleOf(u16, choices),
      flags: sampleOf(beginFlags, choices),
    });
  }
}

/** A stream's bytes. */
export class DataMessage extends Message {
  readonly command = "DATA";
  /** A view of the cell. */
  @field(restBytes) data!: Uint8Array;
}

/** Why a stream ended (tor-spec §6.3). */
export type EndReason =
  | "MISC"
  | "RESOLVEFAILED"
  | "CONNECTREFUSED"
  | "EXITPOLICY"
  | "DESTROY"
  | "DONE"
  | "TIMEOUT"
  | "NOROUTE"
  | "HIBERNATING"
  | "INTERNAL"
  | "RESOURCELIMIT"
  | "CONNRESET"
  | "TORPROTOCOL"
  | "NOTDIRECTORY"
  | number;

const endReason = openEnum(u8, {
  MISC: 1,
  RESOLVEFAILED: 2,
  CONNECTREFUSED: 3,
  EXITPOLICY: 4,
  DESTROY: 5,
  DONE: 6,
  TIMEOUT: 7,
  NOROUTE: 8,
  HIBERNATING: 9,
  INTERNAL: 10,
  RESOURCELIMIT: 11,
  CONNRESET: 12,
  TORPROTOCOL: 13,
  NOTDIRECTORY: 14,
});

/** An address, and for how many seconds it may be cached. */
export interface TimedAddress {
  /** What the exit resolved the host to. */
  address: IpAddress;
  /** In seconds. It is 2^32 - 1 if the message gave none. */
  ttl: number;
}

function sampleTimed(choices: Choices): TimedAddress | undefined {
  const address = choices.pick([undefined, new Ipv4Address(choices.integer(1, u32.max)), Ipv6Address.sample(choices)]);
  return address && { address, ttl: sampleOf(u32, choices) };
}

/** Only its length tells the family. Without a TTL, the address is good for ever. */
const refusedAddress: Codec<TimedAddress | undefined> = {
  takeFrom(r) {
    if (![4, 8, 16, 20].includes(r.remaining)) return undefined;
    return {
      address: r.remaining < 16 ? r.field("address", Ipv4Address) : r.field("address", Ipv6Address),
      ttl: r.remaining > 0 ? r.field("ttl", u32) : u32.max,
    };
  },
  writeTo(w, value) {
    if (value) w.writeBytes(mustForCodec(value.address, anIpAddress, "address").toBytes()).writeU32(value.ttl);
  },
  sample: sampleTimed,
};

const noAddress: Codec<TimedAddress | undefined> = {
  takeFrom: () => undefined,
  writeTo(_, value) {
    if (value) throw cannotWrite("only EXITPOLICY carries an address");
  },
  sample: () => undefined,
};

/** Closes a stream, or refuses to open one. */
export class EndMessage extends Message {
  readonly command = "END";
  /** Why the stream ended. An empty message means `MISC`. */
  @field(absentMeans(endReason, () => "MISC" as const)) reason!: EndReason;
  /** With `EXITPOLICY`: the address that was refused. */
  @field.dependent(({ reason }: EndMessage) => (reason === "EXITPOLICY" ? refusedAddress : noAddress))
  refused?: TimedAddress;
}

/** An IPv6 address is marked by an IPv4 address of zeros, and a type. An IPv4 one may lack its TTL, as in END. */
const connectedAddress: Codec<TimedAddress | undefined> = {
  takeFrom(r) {
    if (r.remaining === 0) return undefined;
    const first = r.field("address", Ipv4Address);
    if (first.value !== 0) return { address: first, ttl: r.remaining >= 4 ? r.field("ttl", u32) : u32.max };
    r.field("type", constant(u8, 6));
    return { address: r.field("address", Ipv6Address), ttl: r.field("ttl", u32) };
  },
  writeTo(w, value) {
    if (value?.address?.family === 4 && value.address.value === 0) throw cannotWrite("CONNECTED cannot carry 0.0.0.0");
    if (value?.address?.family === 6) w.writeU32(0).writeU8(6);
    refusedAddress.writeTo(w, value);
  },
  sample: sampleTimed,
};

/** Says that a stream is open. */
export class ConnectedMessage extends Message {
  readonly command = "CONNECTED";
  /** Absent for directory and onion service streams. */
  @field(connectedAddress) peer?: TimedAddress;
}

/** Opens a stream to the hop's own directory cache. */
export class BeginDirMessage extends Message {
  readonly command = "BEGIN_DIR";
}

/** Like tor, this takes a name that lacks its NUL. */
const query: Codec<string> = {
  ...cString,
  minLength: 0,
  takeFrom: (r) => r.extract(r.peek(takesRest(r)).includes(0) ? cString : utf8),
};

/** Asks for a name's addresses, or for an `in-addr.arpa` or `ip6.arpa` name's host. */
export class ResolveMessage extends Message {
  readonly command = "RESOLVE";
  /** The name to look up, without its closing NUL. */
  @field(query) query!: string;
}

/** The answer to a reverse lookup. */
export class HostnameAnswer {
  readonly type = "hostname";
  /** The name as the peer gave it. It is not checked to be a valid host name. */
  @field(utf8) hostname!: string;
}

/** An IPv4 answer. */
export class Ipv4Answer {
  readonly type = "ipv4";
  /** What the name resolves to, as in a DNS A record. */
  @field(Ipv4Address) address!: Ipv4Address;
}

/** An IPv6 answer. */
export class Ipv6Answer {
  readonly type = "ipv6";
  /** What the name resolves to, as in a DNS AAAA record. */
  @field(Ipv6Address) address!: Ipv6Address;
}

/** A failure that may pass. */
export class TransientErrorAnswer {
  readonly type = "transient-error";
  /** Whatever the exit sent with the failure. It has no defined meaning. */
  @field(restBytes) body!: Uint8Array;
}

/** A failure that will not. */
export class ErrorAnswer {
  readonly type = "error";
  /** Whatever the exit sent with the failure. It has no defined meaning. */
  @field(restBytes) body!: Uint8Array;
}

/** An answer of a type that is not assigned. */
export class UnknownAnswer {
  readonly type = "unknown";
  /** The answer's type on the wire. */
  code!: number;
  /** Its value, as a view of the input. */
  @field(restBytes) body!: Uint8Array;
}

/** One answer in RESOLVED, with its lifetime in seconds; `switch` on its `type`. */
export type ResolvedAnswer = (
  HostnameAnswer | Ipv4Answer | Ipv6Answer | TransientErrorAnswer | ErrorAnswer | UnknownAnswer
) & { ttl: number };

const answerValue = taggedUnion(
  u8,
  "type",
  { 0: HostnameAnswer, 4: Ipv4Answer, 6: Ipv6Answer, 0xf0: TransientErrorAnswer, 0xf1: ErrorAnswer },
  { length: u8, unknown: UnknownAnswer },
);
const answer: Codec<ResolvedAnswer> = {
  takeFrom: (r) => Object.assign(answerValue.takeFrom(r), { ttl: r.field("ttl", u32) }),
  writeTo: (w, value) => void w.write(answerValue, value).field("ttl", u32, value.ttl),
  sample: (choices) => Object.assign(sampleOf(answerValue, choices), { ttl: sampleOf(u32, choices) }),
};

/** Answers RESOLVE. */
export class ResolvedMessage extends Message {
  readonly command = "RESOLVED";
  /** In the order of the wire. A failure is an answer too. */
  @field(list(answer)) answers!: ResolvedAnswer[];
}

/** Tells the sender of a stream to stop. */
export class XoffMessage extends Message {
  readonly command = "XOFF";
  /** Always 0. Any other is refused. */
  @field(constant(u8, 0)) version = 0 as const;
}

/** Tells the sender of a stream to go on. */
export class XonMessage extends Message {
  readonly command = "XON";
  /** Always 0. Any other is refused. */
  @field(constant(u8, 0)) version = 0 as const;
  /** In thousands of bytes a second. 0 is unlimited. */
  @field(u32) rate!: number;
}

const udpHost = taggedUnion(u8, "type", { 1: HostnameAnswer, 4: Ipv4Answer, 6: Ipv6Answer }, { length: u8 });

/** One end of a UDP association. */
export class UdpEndpoint {
  /** A name or an address; `switch` on its `type`. */
  @field(udpHost) host!: HostnameAnswer | Ipv4Answer | Ipv6Answer;
  /** The UDP port. */
  @field(u16) port!: number;
}

/** Opens a UDP association. No relay supports this yet. */
export class ConnectUdpMessage extends Message {
  readonly command = "CONNECT_UDP";
  /** Which address families will do, as in BEGIN. */
  @field(beginFlags) flags!: ReadonlySet<BeginFlag>;
  /** Where the datagrams are to go. */
  @field(UdpEndpoint) target!: UdpEndpoint;
}

/** Answers CONNECT_UDP. */
export class ConnectedUdpMessage extends Message {
  readonly command = "CONNECTED_UDP";
  /** The address and port that the exit sends from. */
  @field(UdpEndpoint) local!: UdpEndpoint;
  /** The address and port that the exit sends to. */
  @field(UdpEndpoint) remote!: UdpEndpoint;
}

/** One UDP packet. */
export class DatagramMessage extends Message {
  readonly command = "DATAGRAM";
  /** The packet's payload, as a view of the cell. */
  @field(restBytes) data!: Uint8Array;
}
