// Arguments, going out and coming in (control-spec §2.1). Whatever is sent passes through here.
import { be, type Kind, latin1Text, utf8Bytes, withJsonForm } from "@onionwire/bytes";
import { misuse, must } from "./error.js";

/** A name or a key, which tor takes without quotes. It can hold nothing that ends an argument or a command. */
export const aWord: Kind = be.satisfying(
  "printable ASCII with no space or quote",
  (value) => typeof value === "string" && /^[!#-~]+$/.test(value),
);

const octalEscape = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;

/** Text as one argument in quotes, whatever it holds, for `Controller.send`. */
export function quoteArgument(text: string): string {
  if (must(text, be.string, "text").includes("\0")) throw misuse("tor cannot take an argument with a NUL");
  // Quotes, backslashes and all but printable ASCII are escaped, a byte at a time.
  const escaped = latin1Text(utf8Bytes(text)).replace(/[^ !#-[\]-~]/g, octalEscape);
  return `"${escaped}"`;
}

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** The byte that what follows a backslash stands for. */
function unescaped(escape: string): string {
  if (/^[0-3]/.test(escape)) return String.fromCharCode(Number.parseInt(escape, 8));
  return ESCAPES[escape] ?? escape;
}

/** Text out of its quotes, if it has any. tor escapes each byte of a character as C does. */
export function unquoted(text: string): string {
  if (text.length < 2 || !text.startsWith('"') || !text.endsWith('"')) return text;
  const inside = latin1Text(utf8Bytes(text.slice(1, -1)));
  const bytes = inside.replace(/\\([0-3][0-7]{0,2}|.)/gs, (_, escape: string) => unescaped(escape));
  return Buffer.from(bytes, "latin1").toString();
}

/** `key=value`, or just a key. */
export function splitPair(text: string): [key: string, value: string | undefined] {
  const equals = text.indexOf("=");
  return equals < 0 ? [text, undefined] : [text.slice(0, equals), text.slice(equals + 1)];
}

/** The parts between spaces. A space in quotes does not count, and a quote that is never closed runs to the end. */
function* wordsOf(text: string): Generator<string> {
  let start = 0;
  let isQuoted = false;
  for (let at = 0; at < text.length; at++) {
    if (isQuoted && text[at] === "\\") at++;
    else if (text[at] === '"') isQuoted = !isQuoted;
    else if (text[at] === " " && !isQuoted) {
      if (at > start) yield text.slice(start, at);
      start = at + 1;
    }
  }
  if (start < text.length) yield text.slice(start);
}

/** The positional arguments of a line, and its `KEY=value` ones. `$HEX=nickname` is positional. */
export function parseArguments(text: string): { positional: string[]; values: Map<string, string> } {
  const positional: string[] = [];
  const values = withJsonForm(new Map<string, string>());
  for (const word of wordsOf(text)) {
    const [key, value] = splitPair(word);
    if (value !== undefined && /^[a-z][\w-]{0,63}$/i.test(key)) values.set(key, unquoted(value));
    else positional.push(unquoted(word));
  }
  return { positional, values };
}
