import * as be from "./kinds.js";
import { must, plainBytes } from "./error.js";
import { type BytesLike, kindOf } from "./values.js";

/** In characters: the control cookie, raw. Every key, in any encoding, is longer. */
const MIN_SECRET_LENGTH = 32;

const encoder = /* @__PURE__ */ new TextEncoder();

export function utf8Bytes(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Joins byte arrays, and strings as UTF-8, into a new array. */
export function concatBytes(...parts: readonly (BytesLike | string)[]): Uint8Array {
  return joinBytes(parts.map((part) => (typeof part === "string" ? utf8Bytes(part) : plainBytes(part, "each part"))));
}

/** {@link concatBytes}, for parts that need no check. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Compares without stopping at the first difference, so the time taken depends only on the lengths. */
export function equalBytes(first: BytesLike, second: BytesLike): boolean {
  const a = plainBytes(first, "first");
  const b = plainBytes(second, "second");
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i]! ^ b[i]!;
  return difference === 0;
}

/** Orders by the first byte that differs, and then by length. It does not take constant time. */
export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i]! - b[i]!;
  return a.length - b.length;
}

/** Replaces control and direction-changing characters with `\uXXXX`, so that foreign text is safe in a terminal. */
export function escapeControls(text: string): string {
  return must(text, be.string, "text").replace(
    /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Text from a document or a peer, as it may appear in an error message. */
export function quote(text: string): string {
  return `"${escapeControls(text.length > 60 ? `${text.slice(0, 57)}...` : text)}"`;
}

/** Text that is not known to be public, for an error message: quoted if too short to be a key, and else described. */
export function quoteUnlessSecret(text: unknown): string {
  if (typeof text !== "string") return kindOf(text);
  const isHarmless = text.length < MIN_SECRET_LENGTH && !/[\x80-\x9f\xa1-\uffff]/.test(text);
  return isHarmless ? quote(text) : `${text.length} characters of other text`;
}

const KEY_FORMS = [
  /ED25519-V3:|RSA1024:|x25519:|-----BEGIN |"kty"/i,
  /^[\da-f]{64}(?:[\da-f]{64})?$/i,
  /^[a-z2-7]{52}=*$/i,
  /^(?:[\w+/-]{43}=?|[\w+/-]{86}(?:==)?|[\w+/-]{128})$/,
  /^\d{70,}$/,
  /[\0-\x08\x0e-\x1f\x7f-\x9f]/,
];

/** Whether text that was given as a name or a path has the form of a secret key instead. */
export function looksLikeKey(text: string): boolean {
  return KEY_FORMS.some((form) => form.test(text.trim()));
}
