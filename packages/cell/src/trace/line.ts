// From one line of a trace to its event.
import { type Codec, decode, fromBase64 } from "@onionwire/bytes";
import { channelCell, type ChannelCell, type LinkVersion } from "../channel/codec.js";
import { CellError } from "../error.js";
import { decodeRelayCell } from "../relay/codec.js";
import type { HopEvent, TraceBytes, TraceEvent, TraceEventBase } from "./events.js";
import { MAX_TRIMMED_BYTES } from "./format.js";
import type { Range } from "./redact.js";

/** A circuit has at most nine relays and a virtual hop. This leaves room for more. */
const MAX_HOP = 31;
const MAX_REDACTED_RANGES = 16;
const MAX_U32 = 0xffff_ffff;

const wrongField = (name: string, expected: string): CellError =>
  new CellError("BadTrace", `expected "${name}" to be ${expected}`);

const isIntegerIn = (value: unknown, least: number, most: number): value is number =>
  typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;

/** The members of a line's object. Each method throws `BadTrace` unless the member is of its kind. */
export class Fields {
  readonly #members: Readonly<Record<string, unknown>>;

  constructor(line: string) {
    const parsed: unknown = JSON.parse(line);
    if (typeof parsed !== "object" || parsed === null) throw new CellError("BadTrace", "expected a JSON object");
    this.#members = { ...parsed };
  }

  has(name: string): boolean {
    return this.#members[name] !== undefined;
  }

  integer(name: string, most = MAX_U32): number {
    const value = this.#members[name];
    if (!isIntegerIn(value, 0, most)) throw wrongField(name, `an integer from 0 to ${most}`);
    return value;
  }

  number(name: string): number {
    const value = this.#members[name];
    if (typeof value !== "number" || !Number.isFinite(value)) throw wrongField(name, "a number");
    return value;
  }

  text(name: string): string {
    const value = this.#members[name];
    if (typeof value !== "string") throw wrongField(name, "a string");
    return value;
  }

  textIfAny(name: string): string | undefined {
    return this.has(name) ? this.text(name) : undefined;
  }

  oneOf<const T extends string | number | boolean>(name: string, ...choices: T[]): T {
    const value = choices.find((choice) => choice === this.#members[name]);
    if (value === undefined) throw wrongField(name, choices.join(" or "));
    return value;
  }

  flag(name: string): boolean {
    return this.oneOf(name, true, false);
  }

  ranges(name: string, length: number): Range[] {
    const value = this.#members[name];
    const expected = `at most ${MAX_REDACTED_RANGES} ranges of the bytes, in order`;
    if (!Array.isArray(value) || value.length > MAX_REDACTED_RANGES) throw wrongField(name, expected);
    let reached = 0;
    return value.map((range: unknown) => {
      const pair: unknown[] = Array.isArray(range) ? range : [];
      const [start, end] = pair;
      if (!isIntegerIn(start, reached, length) || !isIntegerIn(end, start, length)) throw wrongField(name, expected);
      reached = end;
      return [start, end];
    });
  }
}

const codecs: Partial<Record<LinkVersion, Codec<ChannelCell>>> = {};

function decodeCell(bytes: Uint8Array, linkVersion: LinkVersion): ChannelCell {
  codecs[linkVersion] ??= channelCell({ linkVersion });
  return decode(codecs[linkVersion], bytes);
}

function placeOf(fields: Fields): TraceEventBase {
  return { time: fields.number("time"), channel: fields.integer("channel"), circuit: fields.integer("circuit") };
}

function bytesOf(fields: Fields): TraceBytes {
  const written = fromBase64(fields.text("bytes"));
  const length = fields.integer("length", Math.max(written.length, MAX_TRIMMED_BYTES));
  if (length < written.length) throw wrongField("length", `at least ${written.length}`);
  const bytes = new Uint8Array(length);
  bytes.set(written);
  const direction = fields.oneOf("direction", "sent", "received");
  return { ...placeOf(fields), direction, bytes, redacted: fields.ranges("redacted", length) };
}

function hopOf(fields: Fields): HopEvent {
  return {
    type: "hop",
    ...placeOf(fields),
    hop: fields.integer("hop", MAX_HOP),
    virtual: fields.flag("virtual"),
    nickname: fields.textIfAny("nickname"),
    fingerprint: fields.textIfAny("fingerprint"),
    handshake: fields.text("handshake"),
    cipher: fields.text("cipher"),
    congestionControl: fields.flag("congestionControl"),
  };
}

/** The event of a line, or undefined if it is of a type that a later release has added. */
export function eventOf(fields: Fields): TraceEvent | undefined {
  const type = fields.text("type");
  switch (type) {
    case "cell": {
      const common = bytesOf(fields);
      const linkVersion = fields.oneOf("linkVersion", 3, 4, 5);
      return { type, ...common, linkVersion, cell: decodeCell(common.bytes, linkVersion) };
    }
    case "message": {
      const common = bytesOf(fields);
      const format = fields.oneOf("format", 0, 1);
      const hop = fields.integer("hop", MAX_HOP);
      return { type, ...common, hop, format, message: decodeRelayCell(common.bytes, { format }) };
    }
    case "channel":
      return {
        type,
        ...placeOf(fields),
        initiator: fields.flag("initiator"),
        fingerprint: fields.textIfAny("fingerprint"),
      };
    case "hop":
      return hopOf(fields);
    case "leg":
      return { type, ...placeOf(fields), set: fields.integer("set"), roundTrip: fields.number("roundTrip") };
    case "window":
      return {
        type,
        ...placeOf(fields),
        hop: fields.integer("hop", MAX_HOP),
        window: fields.integer("window"),
        inFlight: fields.integer("inFlight"),
        roundTrip: fields.has("roundTrip") ? fields.number("roundTrip") : undefined,
      };
    case "close":
      return { type, ...placeOf(fields), reason: fields.text("reason") };
    default:
      // A later release's type is a plain word. Anything else is damage, which must not pass unnoticed.
      if (!/^[a-z]+$/.test(type)) throw wrongField("type", "a word in lower case");
      return undefined;
  }
}
