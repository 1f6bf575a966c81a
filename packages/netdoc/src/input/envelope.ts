// What documents come wrapped in: a saved HTTP response or control reply, or the labels of a file in tor's diff-cache.
import { latin1Text, quote, quoteUnlessSecret } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import { CONTROL_REPLY, controlData } from "./control-reply.js";
import { skipping, sniffing, type Stage } from "./stage.js";

const MAX_HEADER_BYTES = 65_536;
const MAX_CHUNK_LINE_BYTES = 1024;
const MAX_INTERIM_RESPONSES = 20;
/** How much of the input, or of a body, is enough to tell what it is. */
const SNIFFED_BYTES = 32;
const NEWLINE = 0x0a;
/** The first label of a file in tor's diff-cache. */
const LABEL =
  /^(?:document-type|compression|flavor|consensus-(?:flavor|valid-after|fresh-until|valid-until|signatories)|(?:from|target)-sha3-digest|from-valid-after|sha3-digest[a-z-]*) /;

const cutShort = (what: string): NetdocError =>
  new NetdocError("Truncated", `the HTTP response ends ${what}; was the download cut short?`);

/** Whether the first 32 bytes are those of an HTTP response, a control reply or a file of tor's diff-cache. */
export function hasEnvelope(head: Uint8Array): boolean {
  const text = latin1Text(head.subarray(0, SNIFFED_BYTES));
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

  function addToSizeLine(byte: number): void {
    if (sizeLine.length >= MAX_CHUNK_LINE_BYTES)
      throw new NetdocError(
        "LimitExceeded",
        `the size line of an HTTP chunk is longer than ${MAX_CHUNK_LINE_BYTES} bytes`,
      );
    sizeLine += String.fromCharCode(byte);
  }

  /** The line may also be the empty one that follows a chunk's data. */
  function endSizeLine(): void {
    const size = /^([\da-f]{1,12})\s*(?:;|$)/i.exec(sizeLine)?.[1];
    if (!size && sizeLine.trim() !== "")
      throw new NetdocError("NotADocument", `expected the size of an HTTP chunk, found ${quoteUnlessSecret(sizeLine)}`);
    left = Number.parseInt(size ?? "0", 16);
    finished = size !== undefined && left === 0;
    sizeLine = "";
  }

  /** Gathers the data into `out`, since the next stage would keep an object for each of many tiny chunks. */
  function scan(chunk: Uint8Array, out: { bytes: Uint8Array; length: number }): void {
    for (let at = 0; at < chunk.length && !finished;) {
      if (left > 0) {
        const piece = chunk.subarray(at, at + left);
        at += piece.length;
        left -= piece.length;
        out.bytes.set(piece, out.length);
        out.length += piece.length;
      } else {
        const byte = chunk[at]!;
        at++;
        if (byte === NEWLINE) endSizeLine();
        else addToSizeLine(byte);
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

/** The stage for the body of a successful response, given that body's first bytes. */
function framing(header: string, body: Uint8Array, next: Stage): Stage {
  // Most tools undo the chunking, and the content encoding too, but still save the header that announced it.
  const startsWithChunkSize = /^[\da-f]{1,8}(?:;.*)?\r\n/i.test(latin1Text(body.subarray(0, SNIFFED_BYTES)));
  if (startsWithChunkSize && /^transfer-encoding:.*chunked/im.test(header)) return dechunking(next);
  const length = /^content-length: *(\d+)/im.exec(header)?.[1];
  const wasEncoded = /^content-encoding: *(?!identity)\S/im.test(header);
  return length && !wasEncoded ? expectingLength(Number(length), next) : next;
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
  function choose(body: Uint8Array): Stage {
    if (!interim) return framing(header, body, next);
    if (!hasEnvelope(body)) throw refusal();
    return unwrapping(next, responses + 1);
  }
  return sniffing((body) => body.length >= SNIFFED_BYTES, choose);
}

/** What ends an HTTP header, or the labels of a cached diff, if `text` reaches that far. */
const findHeaderEnd = (text: string): RegExpExecArray | null =>
  (text.startsWith("HTTP/") ? /\r?\n\r?\n/ : /\n\0/).exec(text);

/** Whether more input could no longer change what {@link opening} makes of this start. */
function showsEnvelope(head: Uint8Array): boolean {
  if (head.length < SNIFFED_BYTES) return false;
  if (!hasEnvelope(head) || head.length >= MAX_HEADER_BYTES) return true;
  const text = latin1Text(head);
  return CONTROL_REPLY.test(text) || findHeaderEnd(text) !== null;
}

/** The stage that takes off the envelope, if any, that the input starts with. */
function opening(head: Uint8Array, next: Stage, responses: number): Stage {
  if (!hasEnvelope(head)) return next;
  const text = latin1Text(head.subarray(0, MAX_HEADER_BYTES));
  if (CONTROL_REPLY.test(text)) return controlData(next);
  const isHttp = text.startsWith("HTTP/");
  const end = findHeaderEnd(text);
  if (end) {
    const body = isHttp ? httpBody(text.slice(0, end.index), next, responses) : next;
    return skipping(end.index + end[0].length, body);
  }
  if (!isHttp) return next;
  if (head.length < MAX_HEADER_BYTES) throw cutShort("inside its header");
  throw new NetdocError("LimitExceeded", `the HTTP header is longer than ${MAX_HEADER_BYTES} bytes`);
}

/** Passes on what is inside an envelope, or the input itself if it has none. */
export function unwrapping(next: Stage, responses = 0): Stage {
  return sniffing(showsEnvelope, (head) => opening(head, next, responses));
}
