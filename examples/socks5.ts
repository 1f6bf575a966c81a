// A Readable for a protocol that is not Tor's: the SOCKS5 request (RFC 1928), by hand and by declaration.
import {
  type Codec,
  constant,
  decode,
  encode,
  field,
  fromHex,
  Ipv4Address,
  Ipv6Address,
  openEnum,
  prefixed,
  type Reader,
  taggedUnion,
  toHex,
  toJson,
  u8,
  u16,
  utf8,
} from "onionwire/bytes";
import { checkReadable } from "onionwire/testing";

class RequestByHand {
  readonly command: number;
  readonly host: string;
  readonly port: number;

  constructor(command: number, host: string, port: number) {
    this.command = command;
    this.host = host;
    this.port = port;
  }

  static takeFrom(r: Reader): RequestByHand {
    const start = r.cursor();
    const version = r.takeU8();
    if (version !== 5) throw r.invalid("SOCKS version 5", version, start);
    const command = r.takeU8();
    r.advance(1);
    const type = r.takeU8();
    if (type !== 1 && type !== 3 && type !== 4) throw r.invalid("an address type of 1, 3 or 4", type);
    const host =
      type === 3
        ? r.readNestedU8Len((name) => name.extract(utf8))
        : String(type === 1 ? r.extract(Ipv4Address) : r.extract(Ipv6Address));
    return new RequestByHand(command, host, r.takeU16());
  }
}

class Ipv4Target {
  readonly type = "ipv4";
  @field(Ipv4Address) address!: Ipv4Address;
}
class NameTarget {
  readonly type = "name";
  @field(prefixed(u8, utf8)) name!: string;
}
class Ipv6Target {
  readonly type = "ipv6";
  @field(Ipv6Address) address!: Ipv6Address;
}
type Target = Ipv4Target | NameTarget | Ipv6Target;
const target: Codec<Target> = taggedUnion(u8, "type", { 1: Ipv4Target, 3: NameTarget, 4: Ipv6Target });

/** The same format, which this way can also be written and generated. */
class Request {
  @field(constant(u8, 5)) version!: 5;
  @field(openEnum(u8, { CONNECT: 1, BIND: 2, UDP: 3 })) command!: "CONNECT" | "BIND" | "UDP" | number;
  @field(u8) reserved!: number;
  @field(target) target!: Target;
  @field(u16) port!: number;
}

const wire = fromHex("050100030b6578616d706c652e636f6d01bb");
console.log(decode(RequestByHand, wire).host);
console.log(JSON.stringify(toJson(decode(Request, wire))));
console.log(toHex(encode(Request, decode(Request, wire))));

checkReadable(RequestByHand, { examples: [wire] });
checkReadable(Request);
console.log("both obey the laws");
