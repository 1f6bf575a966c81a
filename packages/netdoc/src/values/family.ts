// Relay families, by mutual listing (dir-spec §2.1.1) and by shared id (proposal 321).
import { be } from "@onionwire/bytes";
import { Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { must } from "../error.js";
import { restType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import { joinChecked, splitWords } from "./lists.js";

const FINGERPRINT = /^\$?([\da-f]{40})(?:[=~].*)?$/i;

const aFingerprint = be.instanceOf(RsaIdentity);
const aListOfMembers = be.listOf(be.textOr(aFingerprint));
const entryOf = (member: string | RsaIdentity): string => (typeof member === "string" ? member : `$${member.toHex()}`);

/** Unlike `every`, `findIndex` looks at the holes too. */
const isArrayOfText = (value: unknown): value is string[] =>
  Array.isArray(value) && value.findIndex((entry) => typeof entry !== "string") < 0;

/** The relays that one relay lists as its family. It is immutable. */
export class Family {
  /** The family of a relay that lists none. */
  static readonly EMPTY: Family = new Family([]);
  /** As written: `$FINGERPRINT`, perhaps with `=nickname` or `~nickname`, or a bare nickname. */
  readonly entries: readonly string[];
  #index: Set<string> | undefined;

  constructor(entries: Iterable<string | RsaIdentity>) {
    // The full check names each element, which costs as much as parsing it.
    this.entries = Object.freeze(
      isArrayOfText(entries) ? entries.slice() : Array.from(must(entries, aListOfMembers, "entries"), entryOf),
    );
    Object.freeze(this);
  }

  /** The members that are named by fingerprint. */
  get fingerprints(): RsaIdentity[] {
    return this.entries.flatMap((entry) => FINGERPRINT.exec(entry)?.[1] ?? []).map((hex) => RsaIdentity.parse(hex));
  }

  /** Whether a relay is listed by its fingerprint, or by its nickname if that is given. */
  has(fingerprint: RsaIdentity, nickname?: string): boolean {
    must(fingerprint, aFingerprint, "fingerprint");
    must(nickname, be.optional(be.string), "nickname");
    this.#index ??= new Set(this.entries.map((entry) => (FINGERPRINT.exec(entry)?.[1] ?? entry).toUpperCase()));
    return this.#index.has(fingerprint.toHex()) || (nickname !== undefined && this.#index.has(nickname.toUpperCase()));
  }

  /** The entries between spaces, as on a `family` line. Throws `Unencodable` if one is empty or holds a space. */
  toString(): string {
    return joinChecked(this.entries, " ");
  }

  /** The same array as {@link entries}. */
  toJSON(): readonly string[] {
    return this.entries;
  }
}

/** A {@link Family} as the rest of a line. */
export const family: ValueType<Family> = restType({
  expected: "family members",
  shared: true,
  parse: (text) => new Family(splitWords(text)),
  sample: (choices) => new Family(Array.from({ length: choices.integer(0, 3) }, () => RsaIdentity.sample(choices))),
});

/** The id of the family that has this key, as microdescriptors write it. */
export const familyIdOf = (key: Ed25519Identity): string => `ed25519:${key.toBase64()}`;

/** Ids of other forms than `ed25519:` are kept as they are. */
export const familyIds: ValueType<readonly string[]> = restType({
  expected: "family ids",
  shared: true,
  parse: (text) =>
    Object.freeze(
      splitWords(text).map((id) => (id.startsWith("ed25519:") ? familyIdOf(Ed25519Identity.parse(id)) : id)),
    ),
  format: (ids) => joinChecked(ids, " "),
  sample: (choices) => Array.from({ length: choices.integer(0, 2) }, () => familyIdOf(Ed25519Identity.sample(choices))),
});

/** What {@link inSameFamily} needs of a relay. A server descriptor has it all; for a microdescriptor, add the fingerprint. */
export interface FamilyClaims {
  /** The relay's RSA identity, by which others list it. */
  readonly fingerprint: RsaIdentity;
  /** Without it, entries that name this relay only by nickname do not match. */
  readonly nickname?: string;
  /** The relays that it lists. A listing counts only if it is mutual. */
  readonly family: Family;
  /** The families that it has proved to belong to, such as `ed25519:` and a key in base64. */
  readonly familyIds: readonly string[];
}

const aClaimant = be.having(
  { fingerprint: aFingerprint, family: be.instanceOf(Family), familyIds: be.arrayOf(be.string) },
  { nickname: be.string },
);
const FAMILY_OPTIONS = be.options({ useLists: be.boolean, useIds: be.boolean });

function overlap(a: readonly string[], b: readonly string[]): boolean {
  if (a.length <= 8) return a.some((id) => b.includes(id));
  const index = new Set(a);
  return b.some((id) => index.has(id));
}

/** Whether two relays are the same, list each other, or share a family id. The options are the consensus's `use-family-*`. */
export function inSameFamily(
  a: FamilyClaims,
  b: FamilyClaims,
  options?: { useLists?: boolean; useIds?: boolean },
): boolean {
  must(a, aClaimant, "a");
  must(b, aClaimant, "b");
  must(options, FAMILY_OPTIONS, "options");
  if (a.fingerprint.equals(b.fingerprint)) return true;
  const useLists = options?.useLists ?? true;
  const useIds = options?.useIds ?? true;
  if (useLists && a.family.has(b.fingerprint, b.nickname) && b.family.has(a.fingerprint, a.nickname)) return true;
  return useIds && overlap(a.familyIds, b.familyIds);
}
