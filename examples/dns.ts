// A DNS message (RFC 1035), with names that are compressed when written and followed when read.
import { bits, type Codec, compressible, countedBy, embedded, type Infer, latin1, lazy, mapped } from "onionwire/bytes";
import { Ipv4Address, Ipv6Address, openEnum, prefixed, restBytes, struct, u8, u16, u32, when } from "onionwire/bytes";

// A name is a label and then a name, or the empty label of the root. Any of those names may be a pointer.
const Labels = struct({
  first: prefixed(u8, latin1),
  rest: when(
    ({ first }: { first: string }) => first !== "",
    lazy(() => Name),
  ),
});
const Name: Codec<string[]> = compressible(
  mapped(Labels, {
    expected: "labels of 1 to 63 bytes",
    decode({ first, rest }) {
      if (first.length > 63) return undefined;
      return rest ? [first, ...rest] : [];
    },
    encode: ([first, ...rest]) => (first === undefined ? { first: "" } : { first, rest }),
  }),
  { pointer: u16, mark: 0xc000 },
);

const Type = openEnum(u16, { A: 1, NS: 2, CNAME: 5, SOA: 6, PTR: 12, MX: 15, TXT: 16, AAAA: 28 });
const Question = struct({ name: Name, type: Type, class: u16 });

const Mail = struct({ preference: u16, host: Name });
const Zone = struct({ primary: Name, contact: Name, serial: u32, refresh: u32, retry: u32, expire: u32, ttl: u32 });
const DATA: Record<Infer<typeof Type>, Codec<unknown>> = {
  A: prefixed(u16, Ipv4Address),
  AAAA: prefixed(u16, Ipv6Address),
  NS: prefixed(u16, Name),
  CNAME: prefixed(u16, Name),
  PTR: prefixed(u16, Name),
  MX: prefixed(u16, Mail),
  SOA: prefixed(u16, Zone),
  TXT: prefixed(u16, restBytes),
};
const Opaque = prefixed(u16);

const Answer = struct({
  name: Name,
  type: Type,
  class: u16,
  ttl: u32,
  data: ({ type }: { type: Infer<typeof Type> }): Codec<unknown> => DATA[type] ?? Opaque,
});

/** What one UDP datagram holds. Writing fills in the four counts. */
export const DnsMessage = struct({
  id: u16,
  flags: bits({ response: 1, opcode: 4, authoritative: 1, truncated: 1, recurse: 1, canRecurse: 1, z: 3, code: 4 }),
  count: struct({ questions: u16, answers: u16, authorities: u16, additional: u16 }),
  questions: countedBy("count.questions", Question),
  answers: countedBy("count.answers", Answer),
  authorities: countedBy("count.authorities", Answer),
  additional: countedBy("count.additional", Answer),
});

/** Over TCP each message has a length, which its pointers do not count. */
export const DnsOverTcp = prefixed(u16, embedded(DnsMessage));
