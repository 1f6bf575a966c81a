// Only syntax that Node can strip. The lines that must not compile show that the inferred types are not `any`.
import { bits, counted, countedBy, decode, encode, type Infer, struct, u8, u16, variants, when } from "onionwire/bytes";
import {
  arg,
  encodeNetdoc,
  integer,
  item,
  parseNetdoc,
  port,
  type Refuse,
  struct as netdoc,
  word,
} from "onionwire/netdoc";

const Packet = struct({
  flags: bits({ hasPort: 1, count: 7 }),
  port: when(({ flags }: { flags: { hasPort: number } }) => flags.hasPort === 1, u16),
  parts: countedBy("flags.count", variants(u8, { ping: [1, { ids: counted(u8, u16) }], done: [2] })),
});
type Packet = Infer<typeof Packet>;

const ids: readonly number[] = [7];
const bytes = encode(Packet, { flags: { hasPort: 0 }, parts: [{ type: "ping", ids }, { type: "done" }] });
const packet: Packet = decode(Packet, bytes);

const Range = netdoc({ low: arg(integer), high: arg(integer) });
class Service extends netdoc({
  name: item("service", word),
  port: item.optional("port", port),
  ranges: item.many("range", Range),
}) {
  validate(refuse: Refuse): void {
    if (this.name === "none") refuse("service", "a service needs a name");
  }
}
const service: Infer<typeof Service> = parseNetdoc(Service, "service www\nrange 1 2\n");
const high: number | undefined = service.ranges[0]?.high;

export function neverCalled(): unknown[] {
  // @ts-expect-error A port may be absent.
  const port: number = packet.port;
  // @ts-expect-error Only a ping has ids.
  const first = packet.parts[0]?.ids;
  // @ts-expect-error A name is a string.
  const name: number = service.name;
  // @ts-expect-error There is no such variant.
  encode(Packet, { flags: { hasPort: 0 }, parts: [{ type: "pong" }] });
  return [port, first, name];
}

console.log(JSON.stringify([packet, high, new TextDecoder().decode(encodeNetdoc(service))]));
