// A saved reply of tor's control port (control-spec §2.3). Documents are in its data, between "250+" and a lone dot.
import { quote } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import type { Stage } from "./stage.js";

/** A reply, an event, or what was typed before one. */
export const CONTROL_REPLY = /^(?:[26]5\d[-+ ][A-Za-z]|5[15]\d [A-Z]|GETINFO |getinfo |AUTHENTICATE\b)/;

const NEWLINE = 0x0a;
const CR = 0x0d;
const DOT = 0x2e;
const KEPT_CHARACTERS = 200;

/** Passes on the data. Every other line becomes an empty one, so that lines keep their numbers. */
export function controlData(next: Stage): Stage {
  /** Outside data; at the start of a data line; after a dot there; after a dot and a CR; further on in the line. */
  let state: "reply" | "lineStart" | "dot" | "dotCr" | "data" = "reply";
  let replyLine = "";
  let refusal: string | undefined;
  let hasData = false;

  function endReplyLine(): void {
    if (/^[45]\d\d /.test(replyLine)) refusal ??= replyLine.trim();
    if (/^\d{3}\+/.test(replyLine)) state = "lineStart";
    hasData ||= state === "lineStart";
    replyLine = "";
  }

  /** Whether the byte is passed on. A dot at the start of a line never is: it ends the data, or escapes another. */
  function step(byte: number): boolean {
    if (state === "reply") {
      if (byte === NEWLINE) endReplyLine();
      else if (replyLine.length < KEPT_CHARACTERS) replyLine += String.fromCharCode(byte);
      return byte === NEWLINE;
    }
    if (state === "lineStart" && byte === DOT) state = "dot";
    else if (state === "dot" && byte === CR) state = "dotCr";
    else if (byte !== NEWLINE) state = "data";
    else state = state === "dot" || state === "dotCr" ? "reply" : "lineStart";
    return state !== "dot" && state !== "dotCr";
  }

  return {
    push: (chunk) => next.push(chunk.filter(step)),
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
