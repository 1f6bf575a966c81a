import { be, type Choices, quoteUnlessSecret } from "@onionwire/bytes";
import { LinkspecError, must } from "./error.js";

/** tor keeps the versions of a subprotocol as the bits of a 64-bit word. */
const MAX_VERSION = 63;

/** The subprotocols that have a number on the wire, which is their index here. */
export const PROTOCOL_NAMES = Object.freeze([
  "Link",
  "LinkAuth",
  "Relay",
  "DirCache",
  "HSDir",
  "HSIntro",
  "HSRend",
  "Desc",
  "Microdesc",
  "Cons",
  "Padding",
  "FlowCtrl",
  "Conflux",
] as const);

/** A subprotocol's name. Names that are not listed work too. */
export type ProtocolName = (typeof PROTOCOL_NAMES)[number] | (string & {});

/** Reads versions such as `1-3,5`, or returns nothing if they are malformed. */
export function parseVersions(text: string): number[] | undefined {
  const versions = new Set<number>();
  for (const range of text === "" ? [] : text.split(",")) {
    const match = /^(\d{1,2})(?:-(\d{1,2}))?$/.exec(range);
    if (!match) return undefined;
    const low = Number(match[1]);
    const high = Number(match[2] ?? match[1]);
    if (low > high || high > MAX_VERSION) return undefined;
    for (let version = low; version <= high; version++) versions.add(version);
  }
  return [...versions].sort((a, b) => a - b);
}

/** Writes ascending versions as `1-3,5`. */
export function formatVersions(versions: readonly number[]): string {
  const pieces = versions.map((version, index) => {
    const startsRange = versions[index - 1] !== version - 1;
    if (startsRange) return `,${version}`;
    const endsRange = versions[index + 1] !== version + 1;
    return endsRange ? `-${version}` : "";
  });
  return pieces.join("").slice(1);
}

/** An immutable set of subprotocol versions, as in `Link=3-5 Relay=2-6` (tor-spec §9). */
export class Protocols {
  /** Ascending versions by name. It has no prototype, so any name is safe to look up. */
  readonly versions: Readonly<Record<string, readonly number[] | undefined>>;

  private constructor(entries: Iterable<[string, readonly number[]]>) {
    // `Object.create` is untyped.
    const versions = Object.create(null) as Record<string, readonly number[]>;
    for (const [name, list] of entries) versions[name] = Object.freeze(list);
    this.versions = Object.freeze(versions);
    Object.freeze(this);
  }

  /**
   * Reads entries such as `Link=3-5`, with spaces or tabs between them. Throws a `LinkspecError` for a malformed entry,
   * a version above 63, or a name that is listed twice.
   */
  static parse(text: string): Protocols {
    const entries = new Map<string, number[]>();
    const words = must(text, be.string, "text").split(/[ \t]+/);
    for (const entry of words.filter(Boolean)) {
      const [, name, ranges] = /^([\w-]{1,100})=(.*)$/.exec(entry) ?? [];
      const versions = ranges === undefined ? undefined : parseVersions(ranges);
      if (!name || !versions)
        throw new LinkspecError(
          `expected NAME=VERSIONS with versions up to ${MAX_VERSION}, found ${quoteUnlessSecret(entry)}`,
        );
      if (entries.has(name)) throw new LinkspecError(`subprotocol ${name} is listed twice`);
      entries.set(name, versions);
    }
    return new Protocols(entries);
  }

  /** A small set, for `onionwire/testing`. */
  static sample(choices: Choices): Protocols {
    must(choices, be.choices, "choices");
    const ranges = (): string => Array.from({ length: choices.integer(0, 4) }, () => choices.integer(1, 8)).join(",");
    const names = ["Link", "Relay", "Future"].slice(0, choices.integer(0, 3));
    return Protocols.parse(names.map((name) => `${name}=${ranges()}`).join(" "));
  }

  /** Whether exactly this version is listed. A higher one does not imply it. */
  supports(name: ProtocolName, version: number): boolean {
    must(name, be.string, "name");
    must(version, be.number, "version");
    return this.versions[name]?.includes(version) ?? false;
  }

  /** Whether every version in `required` is in this set. */
  supportsAll(required: Protocols): boolean {
    return Object.keys(this.missing(required).versions).length === 0;
  }

  /** The versions in `required` that are not in this set. */
  missing(required: Protocols): Protocols {
    const lacking = new Map<string, number[]>();
    for (const [name, versions] of must(required, be.instanceOf(Protocols), "required").#entries()) {
      const unsupported = versions.filter((version) => !this.supports(name, version));
      if (unsupported.length > 0) lacking.set(name, unsupported);
    }
    return new Protocols(lacking);
  }

  /** The text that {@link parse} reads, with consecutive versions as ranges. */
  toString(): string {
    return this.#entries()
      .map(([name, versions]) => `${name}=${formatVersions(versions)}`)
      .join(" ");
  }

  /** The same object as {@link versions}. */
  toJSON(): Protocols["versions"] {
    return this.versions;
  }

  #entries(): [string, readonly number[]][] {
    // The `undefined` in its type is for names that are absent. No entry has it.
    return Object.entries(this.versions) as [string, readonly number[]][];
  }
}
