// What must work wherever JavaScript runs, with no decorators and no compiler. Each runtime's test calls `outcome`.
import { bits, decode, encode, fromHex, leb128, prefixed, struct, toHex, u32le, utf8 } from "onionwire/bytes";
import { Signature, SigningKey, VerifyingKey } from "onionwire/llcrypto";
import { item, parseNetdoc, port, struct as netdoc, word } from "onionwire/netdoc";

const Header = struct({ size: u32le, flags: bits({ last: 1, kind: 7 }), name: prefixed(leb128, utf8) });
const Service = netdoc({ name: item("service", word), ports: item.many("port", port) });

export function outcome() {
  // Often enough for the declaration to be compiled, where that is allowed.
  const headers = Array.from({ length: 1000 }, () => decode(Header, fromHex("0500000083026869")));
  // RFC 8032 §7.1, test 1.
  const key = SigningKey.fromSeed(fromHex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"));
  const signature = Signature.parse(String(key.sign(new Uint8Array(0))));
  return JSON.stringify([
    headers.at(-1),
    toHex(encode(Header, headers.at(-1))),
    parseNetdoc(Service, "service www\nport 80\nport 443\n"),
    toHex(signature.bytes).slice(0, 16),
    [0, 1].map((length) => VerifyingKey.parse(String(key.verifyingKey)).verify(new Uint8Array(length), signature)),
  ]);
}
