// What can be seen of an object from outside.

/** Getters that make new objects could go on for ever, so only this many are followed in a row. */
export const MAX_GETTERS = 3;

/** A property, or a getter that has not been run yet. */
export interface Member {
  readonly isGetter: boolean;
  read(this: void): unknown;
}

/** A member whose reading runs the value's own code, which may throw. */
function guarded(read: () => unknown): Member {
  const member = (): unknown => {
    try {
      return read();
    } catch {
      return "(it throws)";
    }
  };
  return { isGetter: true, read: member };
}

function isBuiltIn(prototype: object): boolean {
  const isRoot = Reflect.getPrototypeOf(prototype) === null;
  return isRoot || [Array, Map, Set, Date, Error].some((type) => type.prototype === prototype);
}

/** The names of the getters that an object has from its classes. */
function inheritedGetters(value: object): Set<string> {
  const names = new Set<string>();
  for (let type = Reflect.getPrototypeOf(value); type && !isBuiltIn(type); type = Reflect.getPrototypeOf(type)) {
    for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(type)))
      if (property.get) names.add(name);
  }
  return names;
}

/** What an object prints as, by each of the two methods that it has of its own. */
function printedForms(value: object): Map<PropertyKey, Member> {
  const forms = new Map<PropertyKey, Member>();
  for (const method of ["toJSON", "toString"]) {
    const print: unknown = Reflect.get(value, method);
    if (typeof print !== "function" || print === Object.prototype.toString) continue;
    const form = guarded(() => print.call(value));
    forms.set(`${method}()`, form);
  }
  return forms;
}

/** Its getters and its own members. If it has neither, what it prints as stands for them. */
export function membersOf(value: object): Map<PropertyKey, Member> {
  const members = new Map<PropertyKey, Member>();
  const readerOf = (key: PropertyKey) => (): unknown => Reflect.get(value, key);
  // Getters come first, so that whatever they cache is there when the own members are read.
  for (const name of inheritedGetters(value)) members.set(name, guarded(readerOf(name)));
  for (const key of Reflect.ownKeys(value)) {
    const property = Object.getOwnPropertyDescriptor(value, key);
    if (!property?.enumerable) continue;
    const read = readerOf(key);
    members.set(key, property.get ? guarded(read) : { isGetter: false, read });
  }
  return members.size > 0 ? members : printedForms(value);
}

/** The bytes of any view or buffer. */
export function bytesIn(value: object): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}
