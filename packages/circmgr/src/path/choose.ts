// Chooses the relays of a circuit (path-spec §2.2).
import { be, plural } from "@onionwire/bytes";
import { aLocation, IDENTITIES, type RelayLocation } from "@onionwire/linkspec";
import { randomBytes, type RandomSource } from "@onionwire/llcrypto";
import { Directory } from "../directory/directory.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError, misuse, must } from "../error.js";
import { apartFrom, exitingTo, isSameRelay, LONG_LIVED_PORTS, type Rule, withFlag, withoutFlag } from "./rules.js";
import { type Role, weigher, WeightedList } from "./weights.js";

/** A hop's place in a path. The only hop of a path is `last`. */
export type PathPosition = "first" | "middle" | "last";

/** What a path must be. With neither `exit` nor `lastHop`, the last hop is weighted as a middle, as a rendezvous point is. */
export interface PathOptions {
  /** The last hop must exit to all these ports, at this address if it is an IP address. With no ports, to 80 or 443. */
  exit?: { readonly ports: readonly number[]; readonly address?: string | undefined } | undefined;
  /** A given last hop, which need not be in the directory. It counts towards `length`, but is not returned. */
  lastHop?: RelayLocation | undefined;
  /** A given first hop. Flags, `avoid` and `require` do not apply to it, and it may be related to `lastHop`. */
  firstHop?: Relay | undefined;
  /** From 1 to 8. Default 3. */
  length?: number | undefined;
  /** Relays not to choose. Their families and subnets may still be. */
  avoid?: readonly RelayLocation[] | undefined;
  /** A further test of each candidate. It may be called more than once for a relay. */
  require?: ((relay: Relay, position: PathPosition) => boolean) | undefined;
  /** Default: the platform's secure generator. */
  random?: RandomSource | undefined;
}

const DEFAULT_LENGTH = 3;
const MAX_LENGTH = 8;
/** Draws from the whole directory before it is filtered instead. Both give the same distribution. */
const QUICK_DRAWS = 32;
/** In a small network, one choice can use up the only relay that fits a later position. */
const MAX_ATTEMPTS = 32;

const lists = new WeakMap<Directory, Partial<Record<Role, WeightedList<Relay>>>>();

const OPTIONS = be.options({
  exit: be.shape({ ports: be.arrayOf(be.integer(1, 0xffff)) }, { address: be.string }),
  lastHop: aLocation,
  firstHop: be.withMethods("allows"),
  length: be.integer(1, MAX_LENGTH),
  avoid: be.arrayOf(be.having({}, IDENTITIES)),
  require: be.hook(),
  random: be.random,
});

/** All of a directory's relays, weighted for a role. */
function weighted(directory: Directory, role: Role): WeightedList<Relay> {
  const cached = lists.get(directory) ?? {};
  lists.set(directory, cached);
  cached[role] ??= new WeightedList(directory.relays, weigher(directory.consensus, role));
  return cached[role];
}

/** A relay that passes every rule, or why there is none. */
function draw(directory: Directory, role: Role, rules: readonly Rule[], random: RandomSource): Relay | string {
  const all = weighted(directory, role);
  for (let i = 0; i < QUICK_DRAWS; i++) {
    const relay = all.draw(random);
    if (!relay) return "the directory has no relays";
    if (rules.every((rule) => rule.test(relay))) return relay;
  }
  let left = directory.relays;
  for (const rule of rules) {
    const passed = left.filter((relay) => rule.test(relay));
    if (passed.length === 0) return `of ${plural(left.length, "candidate")} left, none ${rule.text}`;
    left = passed;
  }
  // Only an empty list gives nothing.
  return new WeightedList(left, weigher(directory.consensus, role)).draw(random)!;
}

function exitRules({ ports, address }: NonNullable<PathOptions["exit"]>): Rule[] {
  if (ports.length > 0) return ports.map((port) => exitingTo(port, address));
  return [
    { text: "exits to port 80 or 443", test: (relay) => relay.allows(443, address) || relay.allows(80, address) },
  ];
}

/** The rules for a position that do not depend on the other hops. */
function rulesFor(
  directory: Directory,
  position: PathPosition,
  isEntry: boolean,
  { exit, avoid, require: accepts }: PathOptions,
): Rule[] {
  const rules = ["Running", "Valid"].map(withFlag);
  // These flags go by rank, so in a small network even the only exit can lack them.
  if (!directory.privateNetwork) {
    rules.push(withFlag("Fast"));
    if (exit?.ports.some((port) => LONG_LIVED_PORTS.has(port))) rules.push(withFlag("Stable"));
  }
  if (position !== "middle") rules.push(withoutFlag("MiddleOnly"));
  // As in tor, the policy makes an exit. The Exit flag only sets its weight.
  if (position === "last" && exit) rules.push(withoutFlag("BadExit"), ...exitRules(exit));
  else if (isEntry) rules.push(withFlag("Guard"));
  if (avoid)
    rules.push({ text: "is outside avoid", test: (relay) => !avoid.some((other) => isSameRelay(relay, other)) });
  if (accepts) rules.push({ text: "passes require", test: (relay) => accepts(relay, position) });
  return rules;
}

function positionOf(index: number, last: number): PathPosition {
  if (index === last) return "last";
  return index === 0 ? "first" : "middle";
}

function checkOptions({ exit, firstHop, lastHop }: PathOptions, length: number): void {
  if (exit && lastHop) throw misuse("give exit or lastHop, not both");

  if (!firstHop) return;
  if (lastHop && length === 1) throw misuse("a path with firstHop and lastHop has at least 2 hops");
  // A relay extends neither to itself nor back to the hop before it.
  if (lastHop && length < 4 && isSameRelay(firstHop, lastHop))
    throw new CircmgrError("NoPath", `${firstHop.nickname} is both the first and the last hop, which takes 4 hops`);
  const unmet = exit && length === 1 && exitRules(exit).find((rule) => !rule.test(firstHop));
  if (unmet) throw new CircmgrError("NoPath", `the only hop, ${firstHop.nickname}, is not one that ${unmet.text}`);
}

/**
 * Chooses relays by weight, first hop first in the result, no two of them in one family or subnet. The first is chosen
 * afresh each time unless it is given, as a client gives its guard. Throws `NoPath` if nothing fits.
 */
export function choosePath(directory: Directory, options: PathOptions = {}): Relay[] {
  must(directory, be.instanceOf(Directory), "directory");
  options = must(options, OPTIONS, "options");
  const { length = DEFAULT_LENGTH } = options;
  checkOptions(options, length);
  for (let attempt = 1; ; attempt++) {
    const result = tryPath(directory, options, length);
    if (Array.isArray(result)) return result;
    if (result.isFinal || attempt === MAX_ATTEMPTS) throw new CircmgrError("NoPath", result.message);
  }
}

/** Why an attempt found no path. It is final if no earlier choice can be to blame. */
interface DeadEnd {
  readonly message: string;
  readonly isFinal: boolean;
}

function roleOf(index: number, last: number, { exit }: PathOptions): Role {
  if (index === last && exit) return "exit";
  return index === 0 ? "guard" : "middle";
}

/** Draws each hop that is not given, once. */
function tryPath(directory: Directory, options: PathOptions, length: number): Relay[] | DeadEnd {
  const { firstHop, lastHop, random = randomBytes } = options;
  const last = length - 1;
  const isGiven = (index: number): boolean => Boolean((index === 0 && firstHop) || (index === last && lastHop));
  // The ends have the fewest candidates, so they choose first.
  const order = [last, ...Array(last).keys()].filter((index) => !isGiven(index));
  const path: Relay[] = firstHop ? [firstHop] : [];
  const taken: RelayLocation[] = [firstHop, lastHop].filter((hop) => hop !== undefined);
  for (const index of order) {
    const position = positionOf(index, last);
    const rules = [...rulesFor(directory, position, index === 0, options), ...apartFrom(directory, taken)];
    const drawn = draw(directory, roleOf(index, last, options), rules, random);
    if (typeof drawn === "string") {
      const message = `no relay fits the ${position} hop (${index + 1} of ${length}): ${drawn}`;
      return { message, isFinal: index === order[0] };
    }
    path[index] = drawn;
    taken.push(drawn);
  }
  return path;
}
