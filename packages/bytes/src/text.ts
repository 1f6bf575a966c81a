import { mismatch } from "./error.js";

const encoder = /* @__PURE__ */ new TextEncoder();

export function utf8Bytes(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Joins byte arrays, and strings as UTF-8, into a new array. */
export function concatBytes(...parts: readonly (Uint8Array | string)[]): Uint8Array {
  return joinBytes(parts.map((part) => (typeof part === "string" ? utf8Bytes(part) : part)));
}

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
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i]! ^ b[i]!;
  return difference === 0;
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i]! - b[i]!;
  return a.length - b.length;
}

/** Replaces control and direction-changing characters with `\uXXXX`, so that foreign text is safe in a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Foreign text as it may appear in an error message. */
export function quote(text: string): string {
  if (typeof text !== "string") throw mismatch("InvalidArgument", "a string", `a value of type ${typeof text}`);
  return `"${escapeControls(text.length > 60 ? `${text.slice(0, 57)}...` : text)}"`;
}
