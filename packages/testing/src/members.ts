// What can be seen of an object from outside.

/** Getters that make new objects could go on for ever, so only this many are followed in a row. */
export const MAX_GETTERS = 3;

export interface Member {
  readonly isGetter: boolean;
  read(this: void): unknown;
}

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

const parentOf = (value: object): object | null => Object.getPrototypeOf(value) as object | null;

const isBuiltIn = (prototype: object): boolean =>
  parentOf(prototype) === null || [Array, Map, Set, Date, Error].some((type) => type.prototype === prototype);

/** Its getters and its own members. If it has neither, what it prints as stands for them. */
export function membersOf(value: object): Map<PropertyKey, Member> {
  const members = new Map<PropertyKey, Member>();
  const properties = value as Record<PropertyKey, unknown>;
  // Getters come first, so that whatever they cache is there when the own members are read.
  for (let type = parentOf(value); type && !isBuiltIn(type); type = parentOf(type))
    for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(type)))
      if (property.get && !members.has(key))
        members.set(
          key,
          guarded(() => properties[key]),
        );
  for (const key of Reflect.ownKeys(value)) {
    const property = Object.getOwnPropertyDescriptor(value, key)!;
    if (property.enumerable)
      members.set(
        key,
        property.get ? guarded(() => properties[key]) : { isGetter: false, read: () => properties[key] },
      );
  }
  if (members.size > 0) return members;
  for (const method of ["toJSON", "toString"]) {
    const print = properties[method];
    if (typeof print === "function" && print !== Object.prototype.toString)
      members.set(
        `${method}()`,
        guarded(() => print.call(value)),
      );
  }
  return members;
}

/** The bytes of any view or buffer. */
export function bytesIn(value: object): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}
