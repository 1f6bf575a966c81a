// Objects that have a member for each of a fixed set of names. `Object`'s own functions forget what the names are.

/** The names in a table, in their order. */
export function keysOf<T extends object>(table: T): (keyof T & string)[] {
  return Object.keys(table) as (keyof T & string)[];
}

/** The table that has `make(name)` under each name. */
export function tableOf<Name extends string, T>(names: readonly Name[], make: (name: Name) => T): Record<Name, T> {
  return Object.fromEntries(names.map((name) => [name, make(name)])) as Record<Name, T>;
}
