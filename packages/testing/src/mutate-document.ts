import { type Choices, latin1Text } from "@onionwire/bytes";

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

/** A keyword line, with its object if one follows. */
const ITEM = /[^\n]*\n?(?:-----BEGIN[^]*?\n-----END.*\n)?/g;

/** Drops, repeats or moves an item, or changes one of its arguments or bytes. */
export function mutateDocument(bytes: Uint8Array, choices: Choices): Uint8Array {
  const items = Array.from(latin1Text(bytes).matchAll(ITEM), ([item]) => item).filter(Boolean);
  const at = choices.integer(0, Math.max(0, items.length - 1));
  const item = items[at] ?? "";
  const words = item.split(/(?=[ \n=,])|(?<=[ \n=,])/);
  const cut = choices.integer(0, item.length);
  const replace = (text: string): unknown => items.splice(at, 1, text);
  const drop = (): unknown => items.splice(at, 1);
  const repeat = (): unknown => items.splice(at, 0, item);
  const changeWord = (): unknown =>
    replace(words.with(choices.integer(0, words.length - 1), choices.pick(ODD_WORDS)).join(""));
  const addWord = (): unknown => replace(item.replace("\n", ` ${choices.pick(ODD_WORDS)}\n`));
  const changeByte = (): unknown =>
    replace(item.slice(0, cut) + String.fromCharCode(choices.integer(0, 255)) + item.slice(cut + 1));
  const truncate = (): unknown => items.splice(at, items.length, item.slice(0, cut));
  function move(): void {
    const to = choices.integer(0, items.length);
    const moved = items.splice(at, 1);
    items.splice(to, 0, ...moved);
  }

  // A word is changed twice as often as anything else is done.
  const mutate = choices.pick([drop, repeat, move, changeWord, changeWord, addWord, changeByte, truncate]);
  mutate();
  return Uint8Array.from(items.join(""), (character) => character.charCodeAt(0));
}
