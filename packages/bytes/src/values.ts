// Tells kinds of JavaScript value apart, and names them in errors without showing what may be secret.

/** A bigint of more bits than any field on the wire has may be a key. */
const MAX_SHOWN_BIGINT = 2n ** 65n;

/** Anything that holds bytes: a `Uint8Array` or `Buffer`, another view of single bytes, or a whole buffer. */
export type BytesLike = Uint8Array | Uint8ClampedArray | Int8Array | DataView | ArrayBuffer | SharedArrayBuffer;

/** The built-in name of a value's kind. Unlike `instanceof`, it holds across realms, such as a test sandbox. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Whether a value is an object or a function, and so can be asked for any property. */
export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** `value?.[key]`, which JavaScript allows of any value, a string too, and TypeScript only of a known type. */
export function propertyOf(value: unknown, key: PropertyKey): unknown {
  return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
}

/** Whether a value is an object that `for...of` takes. A string is not an object. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

/** Whether a value is a `Uint8Array` or a `Buffer`, of any realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === "Uint8Array");
}

/**
 * A plain view of any {@link BytesLike}, so that `slice` copies and results look the same whatever held the input.
 * Arrays of wider numbers are left out, since their byte order is the machine's.
 */
export function viewOfBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array && value.constructor === Uint8Array) return value;
  const tag = tagOf(value);
  try {
    // By the tag, since `instanceof` would refuse another realm's buffer.
    if (tag === "ArrayBuffer" || tag === "SharedArrayBuffer") return new Uint8Array(value as ArrayBuffer);
    if (!ArrayBuffer.isView(value) || !/8|DataView/.test(tag)) return undefined;
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  } catch {
    return undefined; // Its buffer was transferred away.
  }
}

/** Whether {@link viewOfBytes} takes a value. */
export function isBytesLike(value: unknown): value is BytesLike {
  return viewOfBytes(value) !== undefined;
}

/** Whether a value is a promise, or anything else that `await` would wait for. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  const members: { then?: unknown } | undefined = value ?? undefined;
  return typeof members?.then === "function";
}

export function byteCount(count: number): string {
  return count === 1 ? "1 byte" : `${count} bytes`;
}

/** Names a wrong argument. Text, bytes and large integers are only described, since they may be secret. */
export function kindOf(value: unknown): string {
  if (isBytes(value)) return byteCount(value.length);
  if (value === null || value === undefined || typeof value === "number" || typeof value === "boolean")
    return String(value);
  if (typeof value === "bigint")
    return -MAX_SHOWN_BIGINT < value && value < MAX_SHOWN_BIGINT ? `${value}n` : "a large bigint";
  if (typeof value !== "object") return `a ${typeof value}`;
  if (Array.isArray(value)) return "an array";
  const name: unknown = Reflect.getPrototypeOf(value)?.constructor?.name;
  return typeof name === "string" && /^\w+$/.test(name) && name !== "Object" ? `an instance of ${name}` : "an object";
}
