// The descriptors that one consensus lists, as far as they are at hand.
import { joinBytes } from "@onionwire/bytes";
import type { Digest } from "@onionwire/llcrypto";
import { type Consensus, type Microdescriptor, type ServerDescriptor, verifyNetdocBatch } from "@onionwire/netdoc";
import { usablePathFraction } from "../path/weights.js";
import { bytesOf, readAll } from "./documents.js";

/** What a consensus of either flavor lists. */
export type Descriptor = Microdescriptor | ServerDescriptor;

/** Holds only descriptors that are verified, and whose digests the consensus lists. */
export class DescriptorSet {
  /** The consensus that lists them. It has been verified. */
  readonly consensus: Consensus;
  /** The weight of each listed relay, by the name of its descriptor, in the order of the consensus. */
  readonly #listed = new Map<string, number>();
  readonly #held = new Map<string, Descriptor>();
  #pathPercent: number | undefined;
  /** How many descriptors have been dropped since all were last parsed together. */
  #dropped = 0;

  /** Takes over what is still listed from an `earlier` set. */
  constructor(consensus: Consensus, earlier?: DescriptorSet) {
    this.consensus = consensus;
    for (const relay of consensus.relays) {
      const digest = this.isMicro ? relay.microdescDigest : relay.descriptorDigest;
      if (digest) this.#listed.set(this.nameOf(digest), relay.bandwidth ?? 0);
    }
    if (!earlier) return;
    for (const [name, descriptor] of earlier.#held) if (this.#listed.has(name)) this.#held.set(name, descriptor);
    this.#dropped = earlier.#dropped + earlier.size - this.size;
  }

  /**
   * Parses the descriptors again once many have been replaced. Their keys are views of buffers that they share with
   * those parsed at the same time, so the survivors would keep the memory of the dropped ones.
   */
  async compact(): Promise<void> {
    if (this.#dropped <= this.size / 2) return;
    this.#dropped = 0;
    const fresh = new DescriptorSet(this.consensus);
    await fresh.add(joinBytes(this.documents.map(bytesOf)), () => {});
    for (const [name, descriptor] of fresh.#held) this.#held.set(name, descriptor);
  }

  /** Whether they are microdescriptors, and not server descriptors. */
  get isMicro(): boolean {
    return this.consensus.flavor === "microdesc";
  }

  /** How many are held. */
  get size(): number {
    return this.#held.size;
  }

  /** How many are listed and not held. */
  get missing(): number {
    return this.#listed.size - this.#held.size;
  }

  /** Those that are held, in the order of the consensus. */
  get documents(): Descriptor[] {
    return [...this.#listed.keys()].flatMap((name) => this.#held.get(name) ?? []);
  }

  /** For what percentage of all paths, by weight, they suffice. */
  get pathPercent(): number {
    this.#pathPercent ??= 100 * usablePathFraction(this.consensus, [...this.#held.values()]);
    return this.#pathPercent;
  }

  /** The percentage below which a server that withholds descriptors would decide our paths (path-spec §2.1.0). */
  get neededPercent(): number {
    return this.consensus.parameter("min_paths_for_circs_pct");
  }

  /** Whether they suffice to choose paths. */
  get isEnough(): boolean {
    return this.pathPercent >= this.neededPercent;
  }

  /** A digest as requests write it. */
  nameOf(digest: Digest): string {
    return this.isMicro ? digest.toBase64() : digest.toHex();
  }

  /** The names of the missing ones, heaviest relay first. The order comes from the signed consensus alone. */
  wanted(): string[] {
    const missing = [...this.#listed].filter(([name]) => !this.#held.has(name));
    return missing.sort(([, a], [, b]) => b - a).map(([name]) => name);
  }

  /** Keeps the listed descriptors in `input`. Returns their names, and how many other things it held. */
  async add(input: Uint8Array, report: (problem: unknown) => void): Promise<{ names: string[]; others: number }> {
    let others = 0;
    const reject = (problem: unknown): void => {
      others++;
      report(problem);
    };
    const isListed = ({ digest }: Descriptor): boolean => this.#listed.has(this.nameOf(digest));
    let genuine: Descriptor[] = [];
    if (this.isMicro) {
      const all = await readAll("microdescriptor", input, reject);
      genuine = all.filter(isListed);
      others += all.length - genuine.length;
    } else {
      const all = await readAll("server-descriptor", input, reject);
      const listed = all.filter((document) => isListed(document.dangerouslyAssumeValid()));
      others += all.length - listed.length;
      for (const { document, error } of verifyNetdocBatch(listed, { at: this.consensus.validAfter })) {
        if (document) genuine.push(document);
        else reject(error);
      }
    }
    return { names: genuine.map((descriptor) => this.#keep(descriptor)), others };
  }

  #keep(descriptor: Descriptor): string {
    const name = this.nameOf(descriptor.digest);
    if (this.#held.has(name)) return name;
    this.#held.set(name, descriptor);
    this.#pathPercent = undefined;
    return name;
  }
}
