import type { Choices } from "@onionwire/bytes";

const ODD_WORDS = [
  "",
  "0",
  "-1",
  "65536",
  "99999999999999999999",
  "__proto__",
  "=",
  "a=",
  ",",
  "\xff",
  "\r",
  "opt",
  "-----END X-----",
  "2024-02-30",
];

/** Drops, repeats or moves an item, or changes one of its arguments or bytes. */
export function mutateDocument(bytes: Uint8Array, choices: Choices): Uint8Array {
  const items: string[] = Array.from(bytes, (byte) => String.fromCharCode(byte))
    .join("")
    .match(/[^\n]*\n?(?:-----BEGIN[^]*?\n-----END.*\n)?/g)!
    .filter(Boolean);
  const at = choices.integer(0, Math.max(0, items.length - 1));
  const item = items[at] ?? "";
  const words = item.split(/(?=[ \n=,])|(?<=[ \n=,])/);
  const cut = choices.integer(0, item.length);
  choices.pick<() => unknown>([
    () => items.splice(at, 1),
    () => items.splice(at, 0, item),
    () => items.splice(choices.integer(0, items.length), 0, ...items.splice(at, 1)),
    () => (items[at] = words.with(choices.integer(0, words.length - 1), choices.pick(ODD_WORDS)).join("")),
    () => (items[at] = words.with(choices.integer(0, words.length - 1), choices.pick(ODD_WORDS)).join("")),
    () => (items[at] = item.replace("\n", ` ${choices.pick(ODD_WORDS)}\n`)),
    () => (items[at] = item.slice(0, cut) + String.fromCharCode(choices.integer(0, 255)) + item.slice(cut + 1)),
    () => items.splice(at, items.length, item.slice(0, cut)),
  ])();
  return Uint8Array.from(items.join(""), (character) => character.charCodeAt(0));
}
