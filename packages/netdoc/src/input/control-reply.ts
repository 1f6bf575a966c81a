// A saved reply of tor's control port (control-spec §2.3). Documents are in its data, between "250+" and a lone dot.
import { quote } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import type { Stage } from "./stage.js";

/** How much of a reply's line is kept, to be recognized and perhaps quoted. */
const MAX_KEPT_CHARACTERS = 200;

/** A reply, an event, or what was typed before one. */
export const CONTROL_REPLY = /^(?:[26]5\d[-+ ][A-Za-z]|5[15]\d [A-Z]|GETINFO |getinfo |AUTHENTICATE\b)/;

const NEWLINE = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const DOT = 0x2e;

/** Passes on the data. Every other line becomes an empty one, so that lines keep their numbers. */
export function controlData(next: Stage): Stage {
  /** Outside data; at the start of a data line; after a dot there; further on in the line. */
  let state: "reply" | "lineStart" | "dot" | "data" = "reply";
  /** A CR is held until the next byte shows whether it is part of a line's end. */
  let isAfterCr = false;
  let replyLine = "";
  let refusal: string | undefined;
  let hasData = false;

  function endReplyLine(): void {
    if (/\r./.test(replyLine)) throw new NetdocError("NotADocument", "its lines end in a bare CR; convert them to LF");
    if (/^[45]\d\d /.test(replyLine)) refusal ??= replyLine.trim();
    if (/^\d{3}\+/.test(replyLine)) state = "lineStart";
    hasData ||= state === "lineStart";
    replyLine = "";
  }

  /** Whether the byte is passed on. A dot at the start of a line never is: it ends the data, or escapes another. */
  function step(byte: number): boolean {
    if (state === "reply") {
      if (byte === NEWLINE) endReplyLine();
      else if (replyLine.length < MAX_KEPT_CHARACTERS) replyLine += String.fromCharCode(byte);
      return byte === NEWLINE;
    }
    if (state === "lineStart" && byte === DOT) state = "dot";
    else if (byte === NEWLINE) state = state === "dot" ? "reply" : "lineStart";
    else if (state !== "dot" || byte !== SPACE) state = "data";
    return state !== "dot";
  }

  function push(chunk: Uint8Array): void {
    const out = new Uint8Array(chunk.length + 1);
    let length = 0;
    for (const byte of chunk) {
      if (isAfterCr && byte !== NEWLINE && step(CR)) out[length++] = CR;
      isAfterCr = byte === CR;
      if (!isAfterCr && step(byte)) out[length++] = byte;
    }
    next.push(out.subarray(0, length));
  }

  return {
    push,
    end() {
      if (state === "reply") endReplyLine();
      if (state === "lineStart" || state === "data")
        throw new NetdocError("Truncated", "the control reply ends before its closing dot; was it cut short?");
      if (!hasData)
        throw new NetdocError(
          "NotADocument",
          `this is a saved control reply with no document${refusal ? `: ${quote(refusal)}` : ""}`,
        );
      next.end();
    },
  };
}
