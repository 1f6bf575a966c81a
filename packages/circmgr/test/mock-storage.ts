import { createHash } from "node:crypto";

/** A client's storage in memory. */
export function memoryStorage(initial = {}) {
  const files = new Map<string, Uint8Array>(Object.entries(initial));
  return {
    files,
    read: async (name) => files.get(name),
    write: async (name, content) => void files.set(name, content.slice()),
    text: (name) => Buffer.from(files.get(name)).toString(),
  };
}

/** The same bytes in every run. */
export function seededRandom(seed) {
  let counter = 0;
  return (length) =>
    new Uint8Array(createHash("shake128", { outputLength: length }).update(`${seed} ${counter++}`).digest());
}
