import { equalBytes, isIterable } from "@onionwire/bytes";
import { bytesIn, MAX_GETTERS, type Member, membersOf } from "./members.js";

/** Says whether a member of one of the two values is left out of a comparison. */
export type Ignoring = (owner: object, key: PropertyKey) => boolean;

function hasEquals(value: object): value is { equals(other: unknown): boolean } {
  return "equals" in value && typeof value.equals === "function";
}

/** One call of {@link same}. In its methods, `getters` is how many getters led to the two values. */
class Comparison {
  readonly #ignores: Ignoring;
  /** Pairs that are being compared. One that is met again is a cycle, and is equal if all else is. */
  readonly #open = new Map<object, Set<object>>();

  constructor(ignores: Ignoring) {
    this.#ignores = ignores;
  }

  same(a: unknown, b: unknown, getters: number): boolean {
    // Each value may have methods of its own, which cannot be compared.
    if (typeof a === "function" && typeof b === "function") return true;
    if (typeof a !== "object" || typeof b !== "object" || !a || !b) return Object.is(a, b);
    if (hasEquals(a) && a.constructor === b.constructor) return a.equals(b);
    if (a instanceof Date || b instanceof Date) return Object.is(Number(a), Number(b));
    const leftBytes = bytesIn(a);
    const rightBytes = bytesIn(b);
    if (leftBytes || rightBytes) return !!leftBytes && !!rightBytes && equalBytes(leftBytes, rightBytes);
    const partners = this.#open.get(a) ?? new Set();
    if (partners.has(b)) return true;
    this.#open.set(a, partners.add(b));
    const isSame =
      isIterable(a) || isIterable(b) ? this.#sameElements(a, b, getters) : this.#sameMembers(a, b, getters);
    if (!isSame) partners.delete(b);
    return isSame;
  }

  #sameElements(a: object, b: object, getters: number): boolean {
    if (!isIterable(a) || !isIterable(b)) return false;
    const left = [...a];
    const right = [...b];
    const isOrdered = !(a instanceof Set || a instanceof Map);
    const hasMatch = (element: unknown, index: number): boolean =>
      this.same(element, right[index], getters) ||
      (!isOrdered && right.some((other) => this.same(element, other, getters)));
    return left.length === right.length && left.every(hasMatch);
  }

  #sameMembers(a: object, b: object, getters: number): boolean {
    const left = membersOf(a);
    const right = membersOf(b);
    const keys = new Set([...left.keys(), ...right.keys()]);
    return [...keys].every(
      (key) =>
        this.#ignores(a, key) || this.#ignores(b, key) || this.#sameMember(left.get(key), right.get(key), getters),
    );
  }

  #sameMember(ours: Member | undefined, theirs: Member | undefined, getters: number): boolean {
    if (!ours?.isGetter && !theirs?.isGetter) return this.same(ours?.read(), theirs?.read(), getters);
    // A plain object may stand for a class, and has none of its getters.
    if (!ours || !theirs || getters >= MAX_GETTERS) return true;
    const agree = (): boolean => this.same(ours.read(), theirs.read(), getters + 1);
    // A getter that reads the clock gets a second try.
    return agree() || agree();
  }
}

/** Structural equality that ignores classes and absent members, looks behind getters, and uses a value's own `equals`. */
export function same(a: unknown, b: unknown, ignores: Ignoring = () => false): boolean {
  return new Comparison(ignores).same(a, b, 0);
}
