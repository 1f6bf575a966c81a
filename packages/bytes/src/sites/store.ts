// An engine remembers, for each assignment in the source, the shape and the name that it has seen there. One that all
// structs share sees too many, and takes five times as long. Without eval no new ones can be made, so the build makes
// a stock of them, and each field of a hot struct gets one to itself.

import { makeSites } from "./generated.js";

/** Sets a field of a struct's value. */
export type Store = (target: Record<string, unknown>, name: string, value: unknown) => void;

let unused: Store[] | undefined;

export const sharedStore: Store = (target, name, value) => {
  target[name] = value;
};

/** An assignment that nothing else uses, or the shared one once the stock is gone. */
export function ownStore(): Store {
  unused ??= makeSites();
  return unused.pop() ?? sharedStore;
}
