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

const MAX_LENGTH = 8;
/** Draws from the whole directory before it is filtered instead. Both give the same distribution. */
const QUICK_DRAWS = 32;
/** In a small network, one choice can use up the only relay that fits a later position. */
const ATTEMPTS = 32;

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

/** A relay that passes every rule, or why there is none. */
function draw(directory: Directory, role: Role, rules: readonly Rule[], random: RandomSource): Relay | string {
  const cached = lists.get(directory) ?? {};
  lists.set(directory, cached);
  cached[role] ??= new WeightedList(directory.relays, weigher(directory.consensus, role));
  const all = cached[role];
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
  const { exit, firstHop, lastHop, length = 3, random = randomBytes } = options;
  checkOptions(options, length);
  const last = length - 1;
  // The ends have the fewest candidates, so they choose first.
  const order = [last, ...Array(last).keys()].filter((i) => !(i === 0 && firstHop) && !(i === last && lastHop));
  for (let attempt = 1; ; attempt++) {
    const path: Relay[] = firstHop ? [firstHop] : [];
    const taken: RelayLocation[] = [firstHop, lastHop].filter((hop) => hop !== undefined);
    const complete = order.every((index) => {
      const position = positionOf(index, last);
      const entryOrMiddle = index === 0 ? "guard" : "middle";
      const role = index === last && exit ? "exit" : entryOrMiddle;
      const rules = [...rulesFor(directory, position, index === 0, options), ...apartFrom(directory, taken)];
      const relay = draw(directory, role, rules, random);
      if (typeof relay !== "string") {
        path[index] = relay;
        taken.push(relay);
        return true;
      }
      if (attempt < ATTEMPTS && index !== order[0]) return false;
      throw new CircmgrError("NoPath", `no relay fits the ${position} hop (${index + 1} of ${length}): ${relay}`);
    });
    if (complete) return path;
  }
}
