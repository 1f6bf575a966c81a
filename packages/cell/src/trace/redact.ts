// Which bytes of cells and messages stay out of a trace.
import type { ChannelCommand } from "../channel/codec.js";
import { isForStream, type RelayCommand } from "../relay/codec.js";
import type { CellEvent, RelayMessageEvent } from "./events.js";

/** From `start` up to `end`. */
export type Range = readonly [start: number, end: number];

const ALL: Range = [0, Infinity];

/** Counted from the byte after the command. */
const CELL_SECRETS: Partial<Record<ChannelCommand, Range>> = {
  // The first hop's keys follow from these two alone.
  CREATE_FAST: [0, 20],
  CREATED_FAST: [0, 40],
  // Beside the plaintext, ciphertext would give the key stream away.
  RELAY: ALL,
  RELAY_EARLY: ALL,
  // It holds a value that is exported from the TLS session's secret. Two lengths and the method come first.
  AUTHENTICATE: [6, Infinity],
};

/** Counted from the start of the message's body. */
const MESSAGE_SECRETS: Partial<Record<RelayCommand, Range>> = {
  // Whoever has a cookie or a nonce can join the circuit.
  ESTABLISH_RENDEZVOUS: [0, 20],
  RENDEZVOUS1: [0, 20],
  CONFLUX_LINK: [1, 33],
  CONFLUX_LINKED: [1, 33],
  // The tag is part of the cipher's running state.
  SENDME: [3, Infinity],
  UNKNOWN: ALL,
};

/** Where `secret` lies, in a body from `start` up to `end`. */
function place(secret: Range | undefined, start: number, end: number): Range[] {
  if (!secret || start + secret[0] >= end) return [];
  return [[start + secret[0], Math.min(start + secret[1], end)]];
}

/** The ranges to leave out of a cell. */
export function secretsOfCell({ cell, bytes, linkVersion }: CellEvent): Range[] {
  const headerBytes = linkVersion === 3 ? 3 : 5;
  return place(CELL_SECRETS[cell.command], headerBytes, bytes.length);
}

/** The ranges to leave out of a message: its digest or tag, what is secret in its body, and its padding. */
export function secretsOfMessage({ message, bytes, format }: RelayMessageEvent, keepData: boolean): Range[] {
  const { command } = message;
  const cipherState: Range = format === 0 ? [5, 9] : [0, 16];
  const lengthAt = format === 0 ? 9 : 17;
  const streamIdBytes = format === 1 && isForStream(command) ? 2 : 0;
  const start = lengthAt + 2 + streamIdBytes;
  const end = start + new DataView(bytes.buffer, bytes.byteOffset).getUint16(lengthAt);
  const isData = command === "DATA" || command === "DATAGRAM";
  const secret = isData && !keepData ? ALL : MESSAGE_SECRETS[command];
  // Padding is raw output of the generator that keys come from.
  return [cipherState, ...place(secret, start, end), ...place(ALL, end, bytes.length)];
}
