// Finds a right call for each thing that users can call, so that a test can change one argument of it.
import { validValues } from "./valid-arguments.js";

/** Calls that fail even when they are right, and only after their arguments have been checked. */
export const REFUSED_ANYWAY = {
  connectTls: /AbortError/,
  "ConfluxTunnel#beginDirStream": /conflux cannot carry/,
  "DirectoryFetcher#serverDescriptors": /its flavor is microdesc/,
};

/** The parser calls these, with its own reader and writer, and reports what they throw as its own error. */
export const isCalledByParser = ({ entry, member }) =>
  entry === "netdoc" && ["read", "write", "sample"].includes(member);

export const describe = (error) => `${error.name}: ${error.message}`;

const PENDING = Symbol("still waiting");

/** A right call may wait for ever, as for a connection to close, so it is soon taken to have passed. */
const RIGHT_CALL_MILLISECONDS = 100;

/** What a call throws, at once or on first use, within `patience` milliseconds. An object that holds a resource is closed. */
async function outcomeOf(call, isDecorator, patience) {
  try {
    let result = call();
    if (typeof result?.next === "function") result = result.next();
    if (isDecorator) result(class Owner {}.prototype, "field");
    const idle = new Promise((resolve) => setTimeout(resolve, patience, PENDING).unref());
    const value = await Promise.race([result, idle]);
    if (value?.address && value.close) await value.close();
    return { value };
  } catch (error) {
    return { error };
  }
}

function* combinations([first, ...rest]) {
  if (!first) return yield [];
  for (const choice of first) for (const others of combinations(rest)) yield [choice, ...others];
}

function makersFor({ type, isOptional }, makers) {
  if (isOptional) return [() => undefined];
  if (/^\(.*\) =>/.test(type)) return [() => () => 1];
  const alternatives = makers[type] ? [type] : type.split(/ [|&] /);
  const found = alternatives.flatMap((name) => makers[name] ?? (name.endsWith("[]") ? [() => []] : []));
  return found.length > 0 ? found : [() => 1, () => ({ a: 1 })];
}

/** A function that makes a right call, given changes to its arguments. */
export async function callerOf(callable, exported) {
  const { id, name, kind, member, parameters } = callable;
  const { makers, calls, selves } = validValues();
  const invoke = (self, args) => {
    if (kind === "call") return exported(...args);
    return kind === "new" ? new exported(...args) : self[member](...args);
  };
  const selfMakers = kind === "method" ? (selves[id] ? [selves[id]] : makers[name]) : [() => exported];
  const known = calls[`${callable.entry} ${id}`] ?? calls[id];
  const lists = known
    ? [known]
    : Array.from(
        combinations(parameters.map((parameter) => makersFor(parameter, makers))),
        (chosen) => () => Promise.all(chosen.map((make) => make())),
      );
  let failure;
  for (const [makeSelf, makeArguments] of combinations([selfMakers ?? [], lists])) {
    const call = async (change, patience = RIGHT_CALL_MILLISECONDS) => {
      const [self, args] = [await makeSelf(), await makeArguments()];
      change(args);
      const isDecorator = /^(arg|field|item|object|signature)\b/.test(id) && args.isSpoiled;
      return outcomeOf(() => invoke(self, args), isDecorator, patience);
    };
    const { error } = await call(() => {});
    if (!error || REFUSED_ANYWAY[id]?.test(describe(error))) return call;
    failure ??= error;
  }
  throw new Error(`no right call is known; add one to valid-arguments.ts (${failure?.message})`);
}

export const exportOf = async ({ entry, name }) => (await import(/* @vite-ignore */ `onionwire/${entry}`))[name];
