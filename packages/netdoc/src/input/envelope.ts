// What documents come wrapped in: a saved HTTP response or control reply, or the labels of a file in tor's diff-cache.
import { latin1Text, quote, quoteUnlessSecret } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import { CONTROL_REPLY, controlData } from "./control-reply.js";
import { skipping, sniffing, type Stage } from "./stage.js";

const MAX_HEADER_BYTES = 65_536;
const MAX_CHUNK_LINE_BYTES = 1024;
const MAX_INTERIM_RESPONSES = 20;
const LABEL =
  /^(?:document-type|compression|flavor|consensus-(?:flavor|valid-after|fresh-until|valid-until|signatories)|(?:from|target)-sha3-digest|from-valid-after|sha3-digest[a-z-]*) /;

const cutShort = (what: string): NetdocError =>
  new NetdocError("Truncated", `the HTTP response ends ${what}; was the download cut short?`);

/** Whether the first 32 bytes are those of an HTTP response, a control reply or a file of tor's diff-cache. */
export function hasEnvelope(head: Uint8Array): boolean {
  const text = latin1Text(head.subarray(0, 32));
  return /^HTTP\/\d/.test(text) || LABEL.test(text) || CONTROL_REPLY.test(text);
}

/** Passes everything on, and fails at the end if that was less than `length` bytes. */
function expectingLength(length: number, next: Stage): Stage {
  let seen = 0;
  return {
    push(chunk) {
      seen += chunk.length;
      next.push(chunk);
    },
    end() {
      if (seen < length) throw cutShort(`after ${seen} of its ${length} bytes`);
      next.end();
    },
  };
}

/** RFC 9112 §7.1. */
function dechunking(next: Stage): Stage {
  let sizeLine = "";
  let left = 0;
  let finished = false;

  /** Gathers the data into `out`, since the next stage would keep an object for each of many tiny chunks. */
  function scan(chunk: Uint8Array, out: { bytes: Uint8Array; length: number }): void {
    for (let at = 0; at < chunk.length && !finished;) {
      if (left > 0) {
        const piece = chunk.subarray(at, at + left);
        at += piece.length;
        left -= piece.length;
        out.bytes.set(piece, out.length);
        out.length += piece.length;
      } else if (chunk[at++] !== 0x0a) {
        if (sizeLine.length >= MAX_CHUNK_LINE_BYTES)
          throw new NetdocError(
            "LimitExceeded",
            `the size line of an HTTP chunk is longer than ${MAX_CHUNK_LINE_BYTES} bytes`,
          );
        sizeLine += String.fromCharCode(chunk[at - 1]!);
      } else {
        const size = /^([\da-f]{1,12})\s*(?:;|$)/i.exec(sizeLine)?.[1];
        if (!size && sizeLine.trim() !== "")
          throw new NetdocError(
            "NotADocument",
            `expected the size of an HTTP chunk, found ${quoteUnlessSecret(sizeLine)}`,
          );
        left = Number.parseInt(size ?? "0", 16);
        finished = size !== undefined && left === 0;
        sizeLine = "";
      }
    }
  }

  return {
    push(chunk) {
      const out = { bytes: new Uint8Array(chunk.length), length: 0 };
      try {
        scan(chunk, out);
      } finally {
        next.push(out.bytes.subarray(0, out.length));
      }
    },
    end() {
      if (!finished) throw cutShort("before its last chunk");
      next.end();
    },
  };
}

/** The stage for what follows `header`. `responses` counts the interim responses before it. */
function httpBody(header: string, next: Stage, responses: number): Stage {
  const status = /^HTTP\/\S+ (\d{3})[^\r\n]*/.exec(header);
  // curl saves the header of each redirect and interim response before the final one.
  const interim = /^[13]/.test(status?.[1] ?? "") && responses < MAX_INTERIM_RESPONSES;
  const refusal = (): NetdocError =>
    new NetdocError(
      "NotADocument",
      `this is a saved HTTP response with no document: ${status ? quote(status[0]) : "it has no status"}`,
    );
  if (status?.[1] !== "200" && !interim) throw refusal();
  return sniffing((body, all) => {
    if (body.length < 32 && !all) return undefined;
    if (interim && !hasEnvelope(body)) throw refusal();
    if (interim) return unwrapping(next, responses + 1);
    // Most tools undo the chunking, and the content encoding too, but still save the header that announced it.
    if (
      /^transfer-encoding:.*chunked/im.test(header) &&
      /^[\da-f]{1,8}(?:;.*)?\r\n/i.test(latin1Text(body.subarray(0, 32)))
    )
      return dechunking(next);
    const length = /^content-length: *(\d+)/im.exec(header)?.[1];
    return length && !/^content-encoding: *(?!identity)\S/im.test(header)
      ? expectingLength(Number(length), next)
      : next;
  });
}

/** Passes on what is inside an envelope, or the input itself if it has none. */
export function unwrapping(next: Stage, responses = 0): Stage {
  return sniffing((head, all) => {
    if (head.length < 32 && !all) return undefined;
    if (!hasEnvelope(head)) return next;
    const text = latin1Text(head.subarray(0, MAX_HEADER_BYTES));
    if (CONTROL_REPLY.test(text)) return controlData(next);
    const http = text.startsWith("HTTP/");
    const end = (http ? /\r?\n\r?\n/ : /\n\0/).exec(text);
    if (end)
      return skipping(end.index + end[0].length, http ? httpBody(text.slice(0, end.index), next, responses) : next);
    if (!all && head.length < MAX_HEADER_BYTES) return undefined;
    if (http && head.length >= MAX_HEADER_BYTES)
      throw new NetdocError("LimitExceeded", `the HTTP header is longer than ${MAX_HEADER_BYTES} bytes`);
    if (http) throw cutShort("inside its header");
    return next;
  });
}
