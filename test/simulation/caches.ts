// What a directory cache answers (dir-spec §4.5, appendix B).
import { deflateSync } from "node:zlib";

import type { DataStream } from "onionwire/proto";
import type { Authorities } from "./authorities.js";
import type { SignedConsensus } from "./consensus.js";
import type { Population } from "./population.js";
import type { MockRelay } from "./relay.js";
import type { Time } from "./time.js";

/** Diffs are made from the last few consensuses that were served, as only those can be asked for. */
const BASES_KEPT = 3;
const STATUS_TEXTS = { 200: "OK", 304: "Not modified", 404: "Not found", 503: "Directory busy, try again later" };

type Answer = Uint8Array | 304 | 404 | 503;

export class Caches {
  /** How many requests got each kind of answer. */
  readonly answers = { consensus: 0, diff: 0, descriptors: 0, busy: 0, stalled: 0 };
  readonly #served: { validAfter: number; consensus: SignedConsensus }[] = [];

  constructor(
    private readonly time: Time,
    private readonly population: Population,
    private readonly authorities: Authorities,
  ) {}

  async serve(relay: MockRelay, stream: DataStream): Promise<void> {
    let head = "";
    while (!head.endsWith("\r\n\r\n")) {
      const bytes = await stream.read();
      if (!bytes) return;
      head += Buffer.from(bytes).toString();
    }
    if (relay.load === "stalling") {
      this.answers.stalled++;
      return;
    }
    const answer = this.#answer(relay, head);
    if (typeof answer === "number") {
      await stream.write(Buffer.from(`HTTP/1.0 ${answer} ${STATUS_TEXTS[answer]}\r\n\r\n`));
    } else {
      const encoding = /^accept-encoding:.*deflate/im.test(head) ? "deflate" : "identity";
      await stream.write(Buffer.from(`HTTP/1.0 200 OK\r\nContent-Encoding: ${encoding}\r\n\r\n`));
      await stream.write(encoding === "deflate" ? deflateSync(answer) : answer);
    }
    stream.close();
  }

  #answer(relay: MockRelay, head: string): Answer {
    const path = head.split(" ")[1];
    if (relay.load) {
      this.answers.busy++;
      return 503;
    }
    if (path.startsWith("/tor/status-vote/current/consensus-microdesc")) return this.#consensus(relay, head);
    if (path.startsWith("/tor/keys/")) {
      const asked = this.authorities.members.filter(({ fingerprint }) => path.toUpperCase().includes(fingerprint));
      return asked.length > 0 ? Buffer.concat(asked.map(({ certificate }) => certificate)) : 404;
    }
    if (!path.startsWith("/tor/micro/d/")) return 404;
    const digests = path.slice("/tor/micro/d/".length).split("-");
    const text = digests.map((digest) => this.population.descriptor(digest) ?? "").join("");
    this.answers.descriptors++;
    return text ? Buffer.from(text) : 404;
  }

  #consensus(relay: MockRelay, head: string): Answer {
    const edition = this.authorities.editionAt(+this.time.date() - relay.lag);
    const { validAfter } = edition;
    const since = /^if-modified-since: (.*)/im.exec(head)?.[1];
    if (since && Date.parse(since) >= validAfter) return 304;
    const held = /^x-or-diff-from-consensus: (.*)/im.exec(head)?.[1].toLowerCase();
    const base = this.#served.find((each) => held?.includes(each.consensus.digest) && each.validAfter < validAfter);
    let consensus = this.#served.find((each) => each.validAfter === validAfter)?.consensus;
    if (!consensus) {
      consensus = edition.sign();
      this.#served.push({ validAfter, consensus });
      if (this.#served.length > BASES_KEPT) this.#served.shift();
    }
    this.answers[base ? "diff" : "consensus"]++;
    return base ? consensus.diffFrom(base.consensus) : consensus.bytes;
  }
}
