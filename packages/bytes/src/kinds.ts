// The kinds that an argument can be required to have. Every package checks with these, and throws its own error.
import { byteCount, isBytes, isIterable, isObject, isThenable, kindOf, tagOf, viewOfBytes } from "./values.js";

/** Throws the package's error for the argument `name`, which is `found` and not what was `expected`. */
export type Complain = (name: string, expected: string, found: unknown) => never;

/**
 * Checks a value and gives back what to use in its place. Arrays and options come back as copies, so that nothing
 * the caller does afterward can change what was checked.
 */
export type Kind<Out = unknown> = (value: unknown, name: string, complain: Complain) => Out;

/** Checks an argument, and returns what to use in its place. */
export type Must = <In, Out>(value: In, kind: Kind<Out>, name: string) => unknown extends Out ? In : Out;

/** Makes a package's `must`, from the function that makes its error for a fault in the calling program. */
export function checker(misuse: (message: string) => Error): Must {
  const complain: Complain = (name, expected, found) => {
    throw misuse(`${name} must be ${expected}, not ${kindOf(found)}`);
  };
  // A kind that names no type of its own gives back the value, or a copy of the same type.
  return ((value, kind, name) => kind(value, name, complain)) as Must;
}

/** Whatever passes `test`. */
export function satisfying(expected: string, test: (value: unknown) => boolean): Kind {
  return (value, name, complain) => (test(value) ? value : complain(name, expected, value));
}

const ofType = (type: string): Kind => satisfying(`a ${type}`, (value) => typeof value === type);

export const string: Kind = /* @__PURE__ */ ofType("string");
export const number: Kind = /* @__PURE__ */ ofType("number");
export const bigint: Kind = /* @__PURE__ */ ofType("bigint");
export const boolean: Kind = /* @__PURE__ */ ofType("boolean");
export const callable: Kind = /* @__PURE__ */ ofType("function");

/** A whole number within both bounds. */
export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): Kind {
  return (value, name, complain) => {
    if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    return complain(name, `a whole number ${range}`, value);
  };
}

export const count: Kind = /* @__PURE__ */ integer(0);
export const port: Kind = /* @__PURE__ */ integer(0, 0xffff);

/** A bound or a duration, which `Infinity` lifts. NaN would lift it too, unasked, since no comparison with it holds. */
export const limit: Kind = /* @__PURE__ */ satisfying(
  "a number of 0 or more",
  (value) => typeof value === "number" && value >= 0,
);

/** Any `BytesLike`. It comes back as a plain `Uint8Array` view, not a copy. */
export const bytes: Kind<Uint8Array> = (value, name, complain) =>
  viewOfBytes(value) ?? complain(name, "a Uint8Array", value);

/** Bytes, or text that stands for its UTF-8. */
export const bytesOrText: Kind<Uint8Array> = (value, name, complain) =>
  typeof value === "string"
    ? new TextEncoder().encode(value)
    : (viewOfBytes(value) ?? complain(name, "a Uint8Array or a string", value));

/** A valid Date. It comes back as a copy. */
export const date: Kind = (value, name, complain) =>
  tagOf(value) === "Date" && Number.isFinite(Number(value))
    ? new Date(Number(value))
    : complain(name, "a valid Date", value);

export const object: Kind = /* @__PURE__ */ satisfying("an object", (value) => Object(value) === value);

const isRecord = (value: unknown): value is Record<string, unknown> => tagOf(value) === "Object";

/** An object that is no array, view, promise, signal or other built-in container. */
export const record: Kind = (value, name, complain) => (isRecord(value) ? value : complain(name, "an object", value));

/** Exactly one of these values. */
export function oneOf(...choices: readonly unknown[]): Kind {
  const expected = choices.map((choice) => JSON.stringify(choice)).join(" or ");
  return satisfying(expected, (value) => choices.includes(value));
}

/** An instance of any of these classes, which may have private constructors. */
export function instanceOf(...types: readonly { name: string; prototype: object }[]): Kind {
  return (value, name, complain) =>
    isObject(value) && types.some((type) => Object.prototype.isPrototypeOf.call(type.prototype, value))
      ? value
      : complain(name, `of type ${types.map((type) => type.name).join(" or ")}`, value);
}

const hasMethod = (value: unknown, method: string): boolean => isObject(value) && typeof value[method] === "function";

/** Anything that has these methods. */
export function withMethods(...methods: readonly string[]): Kind {
  return (value, name, complain) => {
    const fits = methods.every((method) => hasMethod(value, method));
    return fits ? value : complain(name, `an object with ${methods.map((method) => `${method}()`).join(", ")}`, value);
  };
}

export const signal: Kind = /* @__PURE__ */ withMethods("addEventListener", "removeEventListener", "throwIfAborted");

/** The kind, or nothing. JavaScript programs write `null` for nothing too. */
export function optional(kind: Kind): Kind {
  return (value, name, complain) => (value === undefined || value === null ? undefined : kind(value, name, complain));
}

/** Text, or else the kind. */
export function textOr(kind: Kind): Kind {
  return (value, name, complain) => (typeof value === "string" ? value : kind(value, name, complain));
}

/** An array whose every element is of the kind. It comes back as a copy. */
export function arrayOf(element: Kind): Kind {
  return (value, name, complain) =>
    Array.isArray(value)
      ? Array.from(value, (item, index) => element(item, `${name}[${index}]`, complain))
      : complain(name, "an array", value);
}

/** Any iterable but text and bytes, which are iterable by accident. It comes back as an array. */
export function listOf(element: Kind): Kind {
  return (value, name, complain) => {
    if (!isIterable(value) || isBytes(value)) return complain(name, "an array or another iterable", value);
    return arrayOf(element)(Array.from(value), name, complain);
  };
}

type Members = Readonly<Record<string, Kind>>;

/** An object with the `required` members, and perhaps the others. Each is read once, into a copy. */
export function shape(required: Members, others: Members = {}): Kind {
  return (value, name, complain) => {
    if (!isRecord(value)) return complain(name, "an object", value);
    const copy: Record<string, unknown> = {};
    for (const key in required) copy[key] = required[key]!(value[key], `${name}.${key}`, complain);
    for (const key in others) {
      const member = value[key];
      if (member !== undefined && member !== null) copy[key] = others[key]!(member, `${name}.${key}`, complain);
    }
    return copy;
  };
}

/** An object with these members, which is used itself and not copied, since it has an identity or more to it. */
export function having(required: Members, others: Members = {}): Kind {
  const members = shape(required, others);
  return (value, name, complain) => {
    members(value, name, complain);
    return value;
  };
}

/** Settings that may each be left out, as may the whole. */
export function options(members: Members): Kind {
  const present = shape({}, members);
  return (value, name, complain) => (value === undefined || value === null ? {} : present(value, name, complain));
}

type Callable<Result = unknown> = (...args: unknown[]) => Result;

const isSynchronous = (value: unknown): value is Callable => tagOf(value) === "Function";

const aSynchronousFunction: Kind<Callable> = (value, name, complain) =>
  isSynchronous(value) ? value : complain(name, "a function that is not async", value);

/** A function that is neither `async` nor a generator, whose body would run after its answer was needed. */
export const synchronous: Kind = aSynchronousFunction;

/** {@link hook}, for a caller that calls the function itself and so needs the type of its answers. */
function answering<Result>(result: Kind<Result>): Kind<Callable<Result>> {
  return (value, name, complain) => {
    const call = aSynchronousFunction(value, name, complain);
    return (...args) => {
      const answer = settled(call(...args), `the result of ${name}`, complain);
      return result(answer, `the result of ${name}`, complain);
    };
  };
}

/** A function whose answer is needed at once. It comes back wrapped, so that each answer is checked too. */
export function hook(result: Kind = settled): Kind {
  return answering(result);
}

/** What a hook returned. A promise is truthy and has checked nothing yet, so taking one would fail open. */
export const settled: Kind = (value, name, complain) => {
  if (!isThenable(value)) return value;
  // The caller hears of the misuse; a later rejection would only end the process.
  value.then(undefined, () => {});
  return complain(name, "ready at once", value);
};

/** A source of random bytes. */
export const random: Kind = (value, name, complain) => {
  const source = answering(bytes)(value, name, complain);
  return (length: number) => {
    const drawn = source(length);
    return drawn.length === length ? drawn : complain(`the result of ${name}`, byteCount(length), drawn);
  };
};

/** What `sample` methods draw from. */
export const choices: Kind = /* @__PURE__ */ satisfying("a source of choices", (value) =>
  // A source need only have the methods that the type calls.
  ["integer", "bytes", "pick"].some((method) => hasMethod(value, method)),
);

/** The result type of a hook whose value is not used. Unlike `void`, it makes the compiler refuse an `async` one. */
export type Done = void | null | string | number | boolean | (object & { then?: undefined });
