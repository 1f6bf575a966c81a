// Nine authorities and their hourly consensus.
import { signAuthorityCert } from "onionwire/netdoc";
import { SignedConsensus } from "./consensus.js";
import type { Population } from "./population.js";
import { type Entry, pem } from "./relay.js";
import { rsaKey } from "./rsa-keys.js";
import { DAY, HOUR, START } from "./time.js";

/** Those of the public network that bear on this client. */
export const PARAMETERS = new Map([
  ["cbttestfreq", 10],
  ["cc_alg", 2],
  ["cc_cwnd_inc", 1],
  ["cc_cwnd_inc_rate", 31],
  ["cc_cwnd_min", 124],
  ["cc_sscap_exit", 600],
  ["guard-n-primary-dir-guards-to-use", 2],
  ["guard-n-primary-guards-to-use", 2],
  ["sendme_accept_min_version", 1],
]);
const WEIGHTS =
  "Wbd=0 Wbe=0 Wbg=4100 Wbm=10000 Wdb=10000 Web=10000 Wed=10000 Wee=10000 Weg=10000 Wem=10000 Wgb=10000 Wgd=0 " +
  "Wgg=5900 Wgm=5900 Wmb=10000 Wmd=0 Wme=0 Wmg=4100 Wmm=10000";

const timeText = (time: number): string => new Date(time).toISOString().slice(0, 19).replace("T", " ");

function newAuthority(index: number) {
  const keys = { identityKey: rsaKey(2 * index), signingKey: rsaKey(2 * index + 1) };
  const lifetime = { published: new Date(+START - 30 * DAY), expires: new Date(+START + 300 * DAY) };
  return {
    signingKey: keys.signingKey,
    fingerprint: keys.identityKey.publicKey.identity.toHex().toUpperCase(),
    certificate: signAuthorityCert(lifetime, keys),
  };
}

/** A consensus, which is signed only if somebody asks for it. */
export interface Edition {
  readonly validAfter: number;
  sign(): SignedConsensus;
}

export class Authorities {
  readonly members = Array.from({ length: 9 }, (_, index) => newAuthority(index)).sort((a, b) =>
    a.fingerprint < b.fingerprint ? -1 : 1,
  );
  #previous: Edition;
  #current: Edition;

  constructor(private readonly population: Population) {
    this.#current = this.#edition(HOUR * Math.floor(+START / HOUR));
    this.#previous = this.#current;
  }

  /** Publishes every consensus that is due by this date. */
  catchUp(date: Date): void {
    while (this.#current.validAfter + HOUR <= +date) {
      this.population.passHour();
      this.#previous = this.#current;
      this.#current = this.#edition(this.#current.validAfter + HOUR);
    }
  }

  /** The newest at a time within the last hour. */
  editionAt(time: number): Edition {
    return time >= this.#current.validAfter ? this.#current : this.#previous;
  }

  #edition(validAfter: number): Edition {
    const entries = this.population.listed.map(({ entry }) => entry);
    return { validAfter, sign: () => this.#sign(validAfter, entries) };
  }

  #sign(validAfter: number, entries: Entry[]): SignedConsensus {
    const head = [
      "network-status-version 3 microdesc",
      "vote-status consensus",
      "consensus-method 33",
      `valid-after ${timeText(validAfter)}`,
      `fresh-until ${timeText(validAfter + HOUR)}`,
      `valid-until ${timeText(validAfter + 3 * HOUR)}`,
      "voting-delay 300 300",
      "known-flags BadExit Exit Fast Guard HSDir Running Stable V2Dir Valid",
      `params ${Array.from(PARAMETERS, (pair) => pair.join("=")).join(" ")}`,
      ...this.members.flatMap(({ fingerprint }, i) => [
        `dir-source authority${i} ${fingerprint} 192.0.2.${i + 1} 192.0.2.${i + 1} 80 443`,
        `contact authority${i}@example.invalid`,
        `vote-digest ${fingerprint}`,
      ]),
    ];
    const footer = `directory-footer\nbandwidth-weights ${WEIGHTS}\n`;
    return new SignedConsensus(head, entries, footer, (digest) => this.#signatures(digest));
  }

  #signatures(digest: Uint8Array): string {
    const signatures = this.members.map(({ fingerprint, signingKey }) => {
      const signer = signingKey.publicKey.identity.toHex().toUpperCase();
      return `directory-signature sha256 ${fingerprint} ${signer}\n${pem("SIGNATURE", signingKey.sign(digest))}`;
    });
    return signatures.join("");
  }
}
