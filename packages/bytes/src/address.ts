import * as be from "./kinds.js";
import { aReader, aWriter } from "./arguments.js";
import type { Choices } from "./choices.js";
import { decode } from "./decode.js";
import { mismatch, must, plainBytes } from "./error.js";
import type { Kind } from "./kinds.js";
import { fromPool } from "./radix.js";
import type { Reader } from "./reader.js";
import { equalBytes, quoteUnlessSecret, utf8Bytes } from "./text.js";
import { type BytesLike, kindOf } from "./values.js";
import { encode, type Writer } from "./writer.js";

const DOT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const SMALL_A = 0x61;

/** A dotted quad as a 32-bit number, or -1. Leading zeros are refused, since some software reads them as octal. */
export function scanIpv4(text: Uint8Array, start: number, end: number): number {
  let value = 0;
  let i = start;
  for (let part = 0; part < 4; part++) {
    if (part > 0 && (i >= end || text[i++] !== DOT)) return -1;
    const first = i;
    let octet = 0;
    for (; i < end && text[i]! >= ZERO && text[i]! <= NINE; i++) octet = octet * 10 + text[i]! - ZERO;
    const hasLeadingZero = i - first > 1 && text[first] === ZERO;
    if (i === first || octet > 255 || hasLeadingZero) return -1;
    value = value * 256 + octet;
  }
  return i === end ? value : -1;
}

/** The 16 bytes, from the shared pool, of an IPv6 address without brackets (RFC 4291 §2.2), or nothing. */
export function scanIpv6(text: Uint8Array, start: number, end: number): Uint8Array | undefined {
  const bytes = fromPool(16);
  let length = 0;
  /** How many bytes came before `::`, once that has been met. */
  let gap = -1;
  let i = start;
  if (end - start >= 2 && text[i] === COLON && text[i + 1] === COLON) {
    gap = 0;
    i += 2;
  }
  while (i < end) {
    const first = i;
    let group = 0;
    for (; i < end; i++) {
      const code = text[i]!;
      const letter = (code | 0x20) - SMALL_A;
      if (code >= ZERO && code <= NINE) group = (group << 4) | (code - ZERO);
      else if (letter >= 0 && letter < 6) group = (group << 4) | (letter + 10);
      else break;
    }
    if (i < end && text[i] === DOT) {
      // What looked like a group is the start of a dotted quad, which ends the address.
      const embedded = scanIpv4(text, first, end);
      if (embedded < 0 || length > 12) return undefined;
      for (let shift = 24; shift >= 0; shift -= 8) bytes[length++] = embedded >>> shift;
      break;
    }
    if (i === first || i - first > 4 || length === 16) return undefined;
    bytes[length++] = group >> 8;
    bytes[length++] = group;
    if (i === end) break;
    if (text[i++] !== COLON || i === end) return undefined;
    if (text[i] === COLON) {
      if (gap >= 0) return undefined;
      gap = length;
      i++;
    }
  }
  if (gap < 0) return length === 16 ? bytes : undefined;
  if (length === 16) return undefined;
  // What followed the gap belongs at the end.
  for (let from = length - 1, to = 15; from >= gap; from--, to--) {
    bytes[to] = bytes[from]!;
    bytes[from] = 0;
  }
  return bytes;
}

/** An IPv4 address. It prints, and appears in JSON, as a dotted quad. */
export class Ipv4Address {
  /** Its length on the wire, in bytes. */
  static readonly minLength = 4;
  /** The IP version, on which an {@link IpAddress} narrows. */
  readonly family = 4;
  /** The address as an unsigned 32-bit number. */
  readonly value: number;

  constructor(value: number) {
    if (typeof value !== "number" || value !== value >>> 0)
      throw mismatch("InvalidArgument", "an unsigned 32-bit number", kindOf(value));
    this.value = value;
  }

  /** Reads a dotted quad without leading zeros. Any other text is `InvalidMessage`. */
  static parse(text: string): Ipv4Address {
    const address = tryParseIp(text);
    if (address?.family !== 4) throw mismatch("InvalidMessage", "an IPv4 address", quoteUnlessSecret(text));
    return address;
  }

  /** Consumes 4 bytes, in network order. */
  static takeFrom(r: Reader): Ipv4Address {
    return new Ipv4Address(must(r, aReader, "r").takeU32());
  }

  /** Any address, for `onionwire/testing`. */
  static sample(choices: Choices): Ipv4Address {
    return decode(Ipv4Address, must(choices, be.choices, "choices").bytes(4));
  }

  /** Writes its 4 bytes, in network order. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w").writeU32(this.value);
  }

  /** Its 4 bytes in network order, in a new array. */
  toBytes(): Uint8Array {
    return encode(Ipv4Address, this);
  }

  /** Whether `other` has the same family and bytes. An IPv4 address differs from its IPv4-mapped form. */
  equals(other: IpAddress): boolean {
    must(other, anIpAddress, "other");
    return other.family === 4 && other.value === this.value;
  }

  /** The dotted quad, such as `192.0.2.1`. */
  toString(): string {
    const v = this.value;
    return `${v >>> 24}.${(v >>> 16) & 0xff}.${(v >>> 8) & 0xff}.${v & 0xff}`;
  }

  /** The text of {@link toString}, which {@link parse} reads back. */
  toJSON(): string {
    return this.toString();
  }
}

/** An IPv6 address. It prints, and appears in JSON, in the form of RFC 5952. */
export class Ipv6Address {
  /** Its length on the wire, in bytes. */
  static readonly minLength = 16;
  /** The IP version, on which an {@link IpAddress} narrows. */
  readonly family = 6;
  /** The 16 bytes. Do not change them. */
  readonly bytes: Uint8Array;

  /** Keeps `bytes` without copying. */
  constructor(bytes: BytesLike) {
    this.bytes = plainBytes(bytes, "bytes");
    if (this.bytes.length !== 16) throw mismatch("InvalidArgument", "16 bytes", kindOf(this.bytes));
  }

  /** Takes the address with or without square brackets. */
  static parse(text: string): Ipv6Address {
    const address = tryParseIp(text);
    if (address?.family !== 6) throw mismatch("InvalidMessage", "an IPv6 address", quoteUnlessSecret(text));
    return address;
  }

  /** Consumes 16 bytes, and keeps a copy of them. */
  static takeFrom(r: Reader): Ipv6Address {
    return new Ipv6Address(must(r, aReader, "r").take(16).slice());
  }

  /** Any address, often with a run of zeros, for `onionwire/testing`. */
  static sample(choices: Choices): Ipv6Address {
    must(choices, be.choices, "choices");
    return new Ipv6Address(choices.bytes(16).fill(0, choices.integer(0, 16), choices.integer(0, 16)));
  }

  /** Writes its 16 bytes. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w").writeBytes(this.bytes);
  }

  /** A copy of its 16 bytes. */
  toBytes(): Uint8Array {
    return Uint8Array.from(this.bytes);
  }

  /** Whether `other` has the same family and bytes. An IPv4 address differs from its IPv4-mapped form. */
  equals(other: IpAddress): boolean {
    must(other, anIpAddress, "other");
    return other.family === 6 && equalBytes(other.bytes, this.bytes);
  }

  /** The shortest form, in lower case (RFC 5952). */
  toString(): string {
    const { bytes } = this;
    const gap = longestRunOfZeros(bytes);
    const isMappedIpv4 = gap.start === 0 && gap.end === 10 && bytes[10] === 0xff && bytes[11] === 0xff;
    if (isMappedIpv4) return `::ffff:${bytes.subarray(12).join(".")}`;
    if (gap.end - gap.start < 4) return groupsText(bytes, 0, 16);
    return `${groupsText(bytes, 0, gap.start)}::${groupsText(bytes, gap.end, 16)}`;
  }

  /** The text of {@link toString}, which {@link parse} reads back. */
  toJSON(): string {
    return this.toString();
  }
}

/** The first of the longest runs of 16-bit groups that are zero, as byte offsets. */
function longestRunOfZeros(bytes: Uint8Array): { start: number; end: number } {
  const longest = { start: 0, end: 0 };
  let start = 0;
  for (let end = 2; end <= 16; end += 2) {
    if (bytes[end - 2] !== 0 || bytes[end - 1] !== 0) {
      start = end;
    } else if (end - start > longest.end - longest.start) {
      longest.start = start;
      longest.end = end;
    }
  }
  return longest;
}

/** The 16-bit groups between two byte offsets, with colons between them. One flat string is far quicker than joining. */
function groupsText(bytes: Uint8Array, start: number, end: number): string {
  const codes: number[] = [];
  for (let at = start; at < end; at += 2) {
    const group = (bytes[at]! << 8) | bytes[at + 1]!;
    if (at > start) codes.push(COLON);
    for (let shift = 12; shift >= 0; shift -= 4) {
      if (group >> shift !== 0 || shift === 0) codes.push("0123456789abcdef".charCodeAt((group >> shift) & 15));
    }
  }
  return String.fromCharCode(...codes);
}

/** An address of either family; `family` tells which. */
export type IpAddress = Ipv4Address | Ipv6Address;

export const anIpAddress: Kind = /* @__PURE__ */ be.satisfying(
  "an Ipv4Address or an Ipv6Address",
  (value) => value instanceof Ipv4Address || value instanceof Ipv6Address,
);

/** The address in a range of ASCII, or nothing. An IPv6 address may be in square brackets. */
export function scanIp(text: Uint8Array, start: number, end: number): IpAddress | undefined {
  const bracketed = text[start] === OPENING_BRACKET && text[end - 1] === CLOSING_BRACKET ? 1 : 0;
  const v4 = bracketed ? -1 : scanIpv4(text, start, end);
  if (v4 >= 0) return new Ipv4Address(v4);
  const v6 = scanIpv6(text, start + bracketed, end - bracketed);
  return v6 && new Ipv6Address(v6);
}

/** Like {@link parseIpAddress}, but gives nothing for text that is no address. */
export function tryParseIp(text: string): IpAddress | undefined {
  const codes = utf8Bytes(must(text, be.string, "an address"));
  return scanIp(codes, 0, codes.length);
}

/** Reads an address of either family. */
export function parseIpAddress(text: string): IpAddress {
  const address = tryParseIp(text);
  if (!address) throw mismatch("InvalidMessage", "an IP address", quoteUnlessSecret(text));
  return address;
}

/** The `IPV4:PORT` or `[IPV6]:PORT` in a range of ASCII, or nothing. */
export function scanSocketAddress(text: Uint8Array, start: number, end: number): SocketAddress | undefined {
  // The port's digits are read from the last one back, up to five of them.
  let colon = end - 1;
  let port = 0;
  for (let scale = 1; colon > start && end - colon <= 5 && text[colon]! >= ZERO && text[colon]! <= NINE; scale *= 10) {
    port += scale * (text[colon--]! - ZERO);
  }
  if (colon === end - 1 || text[colon] !== COLON || port > 0xffff) return undefined;
  const address = scanIp(text, start, colon);
  return address && (address.family === 4 || text[start] === OPENING_BRACKET)
    ? new SocketAddress(address, port)
    : undefined;
}

/** An IP address and a port. It prints, and appears in JSON, as `192.0.2.1:443` or `[2001:db8::1]:443`. */
export class SocketAddress {
  /** The host, of either family. */
  readonly address: IpAddress;
  /** From 0 to 65535. */
  readonly port: number;

  constructor(address: IpAddress, port: number) {
    this.address = must(address, anIpAddress, "address");
    this.port = must(port, be.port, "port");
  }

  /** Reads `IPV4:PORT` or `[IPV6]:PORT`. Any other text, a host name too, is `InvalidMessage`. */
  static parse(text: string): SocketAddress {
    const codes = utf8Bytes(must(text, be.string, "an address"));
    const address = scanSocketAddress(codes, 0, codes.length);
    if (!address) throw mismatch("InvalidMessage", "ADDRESS:PORT or [IPV6]:PORT", quoteUnlessSecret(text));
    return address;
  }

  /** `ADDRESS:PORT`, with an IPv6 address in square brackets. */
  toString(): string {
    return this.address.family === 4
      ? `${this.address.toString()}:${this.port}`
      : `[${this.address.toString()}]:${this.port}`;
  }

  /** The text of {@link toString}, which {@link parse} reads back. */
  toJSON(): string {
    return this.toString();
  }
}
