// Keeps a directory between runs, in the files of tor's CacheDirectory (tor(1), FILES).
import { equalBytes, isoTime, joinBytes, utf8Bytes } from "@onionwire/bytes";
import type { Consensus, Flavor } from "@onionwire/netdoc";
import { CircmgrError } from "../error.js";
import type { ClientStorage } from "../storage.js";
import type { Descriptor, DescriptorSet } from "./descriptors.js";
import { bytesOf } from "./documents.js";
import { parseConsensus, type Trust } from "./trust.js";

const CERTS_FILE = "cached-certs";
/** The journal holds the descriptors that came since their main file was last written. */
const FILES = {
  microdesc: { consensus: "cached-microdesc-consensus", main: "cached-microdescs", journal: "cached-microdescs.new" },
  ns: { consensus: "cached-consensus", main: "cached-descriptors", journal: "cached-descriptors.new" },
} as const;
/** The main file is written again once the journal and its own dead entries come to this share of the descriptors. */
const MAX_SLACK = 1 / 3;
/** Enough of a consensus to hold its `valid-after` line. */
const PREAMBLE_BYTES = 1024;

const ignore = (): void => {};
const torTime = (date: Date): string => isoTime(date).slice(0, 19).replace("T", " ");

/** Whether some bytes claim to be a later consensus. It saves parsing one that does not. */
function claimsToFollow(bytes: Uint8Array, consensus: Consensus): boolean {
  const claimed = /^valid-after (.*)/m.exec(String.fromCharCode(...bytes.subarray(0, PREAMBLE_BYTES)))?.[1];
  return claimed !== undefined && claimed > torTime(consensus.validAfter);
}

function encodeDescriptors(descriptors: readonly Descriptor[], set: DescriptorSet): Uint8Array {
  const annotation = utf8Bytes(set.isMicro ? `@last-listed ${torTime(set.consensus.validAfter)}\n` : "");
  return joinBytes(descriptors.flatMap((descriptor) => [annotation, bytesOf(descriptor)]));
}

/** Loads and stores a keeper's documents. Nothing stored is trusted, and no failure is more than reported. */
export class DirectoryCache {
  readonly #storage: ClientStorage;
  readonly #flavor: Flavor;
  readonly #trust: Trust;
  readonly #report: (error: unknown) => void;
  /** The descriptors in each file, as it was last read or written. */
  #inMain = new Set<string>();
  #inJournal = new Set<string>();
  /** How many entries of the main file were not listed when it was read. */
  #unlistedInMain = 0;
  #isDamaged = false;
  /** What the files are known to hold. */
  #stored: { consensus: Consensus; descriptors: number | undefined } | undefined;
  #saving: Promise<void> = Promise.resolve();

  constructor(storage: ClientStorage, flavor: Flavor, trust: Trust, report: (error: unknown) => void) {
    this.#storage = storage;
    this.#flavor = flavor;
    this.#trust = trust;
    this.#report = report;
  }

  /** Loads the certificates, and returns the stored consensus if it is genuine, however old it is. */
  async loadConsensus(): Promise<Consensus | undefined> {
    const name = FILES[this.#flavor].consensus;
    const [certs, bytes] = await Promise.all([this.#read(CERTS_FILE), this.#read(name)]);
    let areCertsSound = true;
    await this.#trust.addCerts(certs, 0, () => {
      areCertsSound = false;
    });
    if (bytes.length === 0) return undefined;
    try {
      const consensus = this.#verify(bytes);
      if (areCertsSound) this.#stored = { consensus, descriptors: undefined };
      return consensus;
    } catch (error) {
      this.#report(new CircmgrError("DirectoryFailed", `the stored ${name} was refused`, [error]));
      return undefined;
    }
  }

  /** Adds to a set the stored descriptors that it lists. */
  async loadDescriptors(set: DescriptorSet): Promise<void> {
    const files = FILES[this.#flavor];
    const [mainBytes, journalBytes] = await Promise.all([this.#read(files.main), this.#read(files.journal)]);
    const noteDamage = (): void => {
      this.#isDamaged = true;
    };
    const main = await set.add(mainBytes, noteDamage);
    const journal = await set.add(journalBytes, noteDamage);
    this.#inMain = new Set(main.names);
    this.#inJournal = new Set(journal.names);
    this.#unlistedInMain = main.others;
  }

  /** Stores what has changed, after any earlier save. It never rejects. */
  save(set: DescriptorSet): Promise<void> {
    this.#saving = this.#saving
      .then(() => this.#saveNow(set))
      .catch((error: unknown) => {
        this.#report(new CircmgrError("DirectoryFailed", "could not store the directory", [error]));
      });
    return this.#saving;
  }

  async #read(name: string): Promise<Uint8Array> {
    try {
      return (await this.#storage.read(name)) ?? new Uint8Array();
    } catch (error) {
      this.#report(new CircmgrError("DirectoryFailed", `could not read the stored ${name}`, [error]));
      return new Uint8Array();
    }
  }

  /** Verifies a consensus at its own time. */
  #verify(bytes: Uint8Array): Consensus {
    const unverified = parseConsensus(bytes, this.#flavor);
    return unverified.verify(this.#trust.optionsAt(unverified.dangerouslyAssumeValid().validAfter));
  }

  #isGenuine(bytes: Uint8Array): boolean {
    try {
      this.#verify(bytes);
      return true;
    } catch {
      return false;
    }
  }

  async #saveNow(set: DescriptorSet): Promise<void> {
    const { consensus } = set;
    const isNew = this.#stored?.consensus !== consensus;
    if (!isNew && (this.#stored?.descriptors === set.size || this.#holdsAll(set))) return;
    // Certificates go first, so that whoever reads the consensus can verify it.
    await this.#saveCerts(consensus);
    const name = FILES[this.#flavor].consensus;
    const present = await this.#read(name);
    // Another process is ahead, and its descriptors are the ones to keep too.
    if (claimsToFollow(present, consensus) && this.#isGenuine(present)) return;
    if (!equalBytes(present, bytesOf(consensus))) await this.#storage.write(name, bytesOf(consensus));
    const { documents } = set;
    await this.#saveDescriptors(documents, set);
    this.#stored = { consensus, descriptors: documents.length };
  }

  /** Whether the files, as they were loaded, are sound and lack nothing of a set. */
  #holdsAll(set: DescriptorSet): boolean {
    const names = set.documents.map(({ digest }) => set.nameOf(digest));
    return !this.#isDamaged && names.every((name) => this.#inMain.has(name) || this.#inJournal.has(name));
  }

  /** Merges ours with those that another process may have stored. */
  async #saveCerts({ validAfter }: Consensus): Promise<void> {
    const present = await this.#read(CERTS_FILE);
    await this.#trust.addCerts(present, validAfter.getTime(), ignore);
    const content = joinBytes(this.#trust.certs.filter(({ expires }) => expires >= validAfter).map(bytesOf));
    if (!equalBytes(present, content)) await this.#storage.write(CERTS_FILE, content);
  }

  async #saveDescriptors(documents: readonly Descriptor[], set: DescriptorSet): Promise<void> {
    const files = FILES[this.#flavor];
    const nameOf = ({ digest }: Descriptor): string => set.nameOf(digest);
    let journal = documents.filter((descriptor) => !this.#inMain.has(nameOf(descriptor)));
    const liveInMain = documents.length - journal.length;
    const deadInMain = this.#unlistedInMain + this.#inMain.size - liveInMain;
    if (this.#isDamaged || journal.length + deadInMain > MAX_SLACK * documents.length) {
      await this.#storage.write(files.main, encodeDescriptors(documents, set));
      this.#inMain = new Set(documents.map(nameOf));
      this.#unlistedInMain = 0;
      journal = [];
    }
    await this.#storage.write(files.journal, encodeDescriptors(journal, set));
    this.#inJournal = new Set(journal.map(nameOf));
    this.#isDamaged = false;
  }
}
