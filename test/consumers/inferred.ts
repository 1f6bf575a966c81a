// Fields whose parser comes from design:type, which only tsc's legacy mode emits.
import * as netdoc from "onionwire/netdoc";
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

// A hook that has not finished when it returns would fail open.
class Hasty {
  async checkSignatures(): Promise<void> {}
}
class Careless {
  async validate(): Promise<void> {}
}
export function refusedByTheCompiler(): void {
  // @ts-expect-error checkSignatures is async.
  netdoc.parseNetdoc(Hasty, "");
  // @ts-expect-error validate is async.
  netdoc.parseNetdoc(Careless, "");
  // @ts-expect-error The same, for the interface.
  new Hasty() satisfies netdoc.Signed;
}

/** A wrapper that was written before hooks had types. */
export const parseAny = <T extends object>(type: new () => T, text: string) => netdoc.parseNetdoc(type, text);
