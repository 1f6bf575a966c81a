// A user's program. It is compiled and run outside the checkout, in each decorator mode, by tsc and by tsx.
import { counted, encode, field, Reader, toHex, u8, u32 } from "onionwire/bytes";
import { Ed25519Identity, RsaIdentity, Signature, SigningKey, VerifyingKey } from "onionwire/llcrypto";
import { arg, Consensus, integer, item, Microdescriptor, noExtraArguments, parseNetdoc, word } from "onionwire/netdoc";

class Message {
  @field(u32) flags!: number;
  @field(u8) cmd!: number;
}
class Longer extends Message {
  @field(counted(u8, Message)) inner!: Message[];
}

@noExtraArguments
class Bandwidth {
  @arg(integer) average!: number;
  @arg.optional(integer) burst?: number;
}
class Report {
  @item("report-version", integer) version!: number;
  @item.optional("bandwidth", Bandwidth) bandwidth?: Bandwidth;
  @item.many("name", word) names!: string[];
  @item.set("port", integer) ports!: Set<number>;
}
class Extended extends Microdescriptor {
  @item("colour", word) colour!: string;
}

const longer = Reader.from(Uint8Array.of(0, 0, 0, 0x43, 7, 1, 0, 0, 0, 1, 2)).extract(Longer);
const report = parseNetdoc(Report, "report-version 1\nbandwidth 5\nname a\nname b\n");
const extended = parseNetdoc(Extended, `onion-key\nntor-onion-key ${"A".repeat(43)}\ncolour red\n`);
const key = SigningKey.fromSeed(new Uint8Array(32));
const good: boolean = VerifyingKey.fromBytes(key.verifyingKey.toBytes()).verify(
  Uint8Array.of(1),
  Signature.fromBytes(key.sign(Uint8Array.of(1)).toBytes()),
);
console.log(
  JSON.stringify([
    longer.inner[0]?.cmd,
    toHex(encode(Longer, longer)),
    report.bandwidth?.average,
    report.names,
    extended.colour,
    good,
  ]),
);

export function mustNotCompile(identity: Ed25519Identity): unknown[] {
  class Wrong {
    // @ts-expect-error the parser gives a number
    @item("a", integer) a!: string;
    // @ts-expect-error an optional item needs an optional field
    @item.optional("b", integer) b!: number;
    // @ts-expect-error a required item needs a required field
    @item("c", integer) c?: number;
    // @ts-expect-error many items need an array
    @item.many("d", integer) d!: number;
    // @ts-expect-error a set is not an array
    @item.set("e", integer) e!: number[];
    // @ts-expect-error the wire type is a number
    @field(u8) f!: bigint;
  }
  // @ts-expect-error one kind of identity is not another
  const fingerprint: RsaIdentity = identity;
  // @ts-expect-error the content of a signed document is out of reach
  const relays: unknown = parseNetdoc(Consensus, "").relays;
  // @ts-expect-error a consensus needs certificates
  return [Wrong, fingerprint, relays, parseNetdoc(Consensus, "").verify({ at: "published" })];
}
