import { kindOf, quote, quoteUnlessSecret, toBase64 } from "@onionwire/bytes";
import { unencodable } from "../error.js";
import { isKeyword } from "./keywords.js";
import type { ItemWriter } from "./value-type.js";

/** Builds the text of one item. */
export class ItemText implements ItemWriter {
  #keyword: string;
  #arguments = "";
  #object = "";
  #key = "";
  readonly #keywords: readonly string[];
  readonly #forbidden: RegExp;

  /** `verbatim` lets CR, NUL and odd keywords through, for a document that was parsed with them. */
  constructor(keywords: readonly string[], verbatim: boolean) {
    this.#keywords = keywords;
    this.#keyword = keywords[0]!;
    this.#forbidden = verbatim ? /\n/ : /[\n\r\0]|\p{Surrogate}/u;
    const fits = verbatim ? /^[^ \t\n]+$/.test(this.#keyword) : isKeyword(this.#keyword);
    if (!fits) throw unencodable(`${quote(this.#keyword)} is not a keyword`);
  }

  keyword(keyword: string): void {
    if (!this.#keywords.includes(keyword)) throw unencodable(`${quote(keyword)} is not one of this field's keywords`);
    this.#keyword = keyword;
  }

  key(key: string): void {
    this.#key = `${key}=`;
  }

  argument(text: string): void {
    if (typeof text !== "string") throw unencodable(`expected text, found ${kindOf(text)}`);
    if (text === "" || /[ \t]/.test(text))
      throw unencodable(`${quoteUnlessSecret(text)} is not one argument: it is empty or holds a separator`);
    this.rest(text);
  }

  rest(text: string): void {
    if (typeof text !== "string") throw unencodable(`expected text, found ${kindOf(text)}`);
    if (this.#forbidden.test(text))
      throw unencodable(`${quoteUnlessSecret(text)} holds a line break, a NUL or a broken character`);
    if (/^[ \t]/.test(text))
      throw unencodable(`${quoteUnlessSecret(text)} starts with a separator, which reading would drop`);
    if (text !== "") this.#arguments += ` ${this.#key}${text}`;
    this.#key = "";
  }

  object(label: string, data: Uint8Array): void {
    if (label === "" || label.includes("\n") || this.#forbidden.test(label))
      throw unencodable(`${quote(label)} is not an object label`);
    if (!ArrayBuffer.isView(data)) throw unencodable(`expected bytes, found ${kindOf(data)}`);
    const lines = toBase64(data, { padded: true }).replace(/.{1,64}/g, "$&\n");
    this.#object = `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
  }

  toString(): string {
    return `${this.#keyword}${this.#arguments}\n${this.#object}`;
  }
}
