// Fields whose parser comes from design:type, which only tsc's legacy mode emits.
import { arg, item, parseNetdoc } from "onionwire/netdoc";

try {
  class Pair {
    @arg() count!: number;
    @arg() label!: string;
  }
  class Plain {
    @item() firstSeen!: Date;
    @item("pair") pair!: Pair;
  }
  console.log(JSON.stringify(parseNetdoc(Plain, "first-seen 2020-01-02 03:04:05\npair 1 a\n")));
  class Listed {
    @item("names") names!: string[];
  }
  console.log(Listed);
} catch (error) {
  console.log(String(error));
}
