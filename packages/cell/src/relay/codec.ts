// The body of a relay cell once it is decrypted.
//
//   format 0 (tor1)  command 1, recognized 2, stream 2, digest 4, length 2, message, padding
//   format 1 (CGO)   tag 16, command 1, length 2, stream 2 (only for stream commands), message, padding
import {
  be,
  BytesError,
  type BytesLike,
  type Codec,
  decode,
  fixedBytes,
  kindOf,
  type Reader,
  sampleOf,
  u16,
  within,
  Writer,
} from "@onionwire/bytes";
import { randomBytes, type RandomSource } from "@onionwire/llcrypto";
import { padding } from "../channel/codec.js";
import { CELL_BODY_BYTES } from "../channel/messages.js";
import { type Command, CommandTable, describeCommand } from "../commands.js";
import { mustForCodec } from "../error.js";
import { cannotWrite } from "../fields.js";
import * as c from "./circuit-messages.js";
import * as o from "./onion-messages.js";
import * as s from "./stream-messages.js";

/** Any relay message; `switch` on its `command`. A plain object with the same fields can be encoded. */
export type RelayMessage =
  | s.BeginMessage
  | s.DataMessage
  | s.EndMessage
  | s.ConnectedMessage
  | s.ResolveMessage
  | s.ResolvedMessage
  | s.BeginDirMessage
  | s.XoffMessage
  | s.XonMessage
  | s.ConnectUdpMessage
  | s.ConnectedUdpMessage
  | s.DatagramMessage
  | c.SendmeMessage
  | c.ExtendMessage
  | c.ExtendedMessage
  | c.TruncateMessage
  | c.TruncatedMessage
  | c.DropMessage
  | c.Extend2Message
  | c.Extended2Message
  | c.ConfluxLinkMessage
  | c.ConfluxLinkedMessage
  | c.ConfluxLinkedAckMessage
  | c.ConfluxSwitchMessage
  | c.PaddingNegotiateMessage
  | c.PaddingNegotiatedMessage
  | o.EstablishIntroMessage
  | o.EstablishRendezvousMessage
  | o.Introduce1Message
  | o.Introduce2Message
  | o.Rendezvous1Message
  | o.Rendezvous2Message
  | o.IntroEstablishedMessage
  | o.RendezvousEstablishedMessage
  | o.IntroduceAckMessage
  | c.UnknownMessage;

/** The name of a relay command. */
export type RelayCommand = RelayMessage["command"];

/** The messages with one of these commands. */
export type RelayMessageOf<Name extends RelayCommand> = Extract<RelayMessage, { command: Name }>;

/** 0 under the tor1 cipher, and 1 under CGO. */
export type RelayFormat = 0 | 1;

const COMMANDS = new CommandTable<RelayMessage>(
  {
    1: s.BeginMessage,
    2: s.DataMessage,
    3: s.EndMessage,
    4: s.ConnectedMessage,
    5: c.SendmeMessage,
    6: c.ExtendMessage,
    7: c.ExtendedMessage,
    8: c.TruncateMessage,
    9: c.TruncatedMessage,
    10: c.DropMessage,
    11: s.ResolveMessage,
    12: s.ResolvedMessage,
    13: s.BeginDirMessage,
    14: c.Extend2Message,
    15: c.Extended2Message,
    16: s.ConnectUdpMessage,
    17: s.ConnectedUdpMessage,
    18: s.DatagramMessage,
    19: c.ConfluxLinkMessage,
    20: c.ConfluxLinkedMessage,
    21: c.ConfluxLinkedAckMessage,
    22: c.ConfluxSwitchMessage,
    32: o.EstablishIntroMessage,
    33: o.EstablishRendezvousMessage,
    34: o.Introduce1Message,
    35: o.Introduce2Message,
    36: o.Rendezvous1Message,
    37: o.Rendezvous2Message,
    38: o.IntroEstablishedMessage,
    39: o.RendezvousEstablishedMessage,
    40: o.IntroduceAckMessage,
    41: c.PaddingNegotiateMessage,
    42: c.PaddingNegotiatedMessage,
    43: s.XoffMessage,
    44: s.XonMessage,
  },
  c.UnknownMessage,
);
const DATA = 2;
/** A command that stands, in samples, for all that have no meaning. */
const UNASSIGNED = 200;
const STREAM_COMMANDS = new Set([
  "BEGIN",
  "DATA",
  "END",
  "CONNECTED",
  "RESOLVE",
  "RESOLVED",
  "BEGIN_DIR",
  "XOFF",
  "XON",
  "CONNECT_UDP",
  "CONNECTED_UDP",
  "DATAGRAM",
]);

/** Whether a message must have a stream id. SENDME may have one in format 0, and the rest must not. */
export const isForStream = (command: string): boolean => STREAM_COMMANDS.has(command);

/** The most that one DATA message holds: 498 bytes in format 0, and 488 in format 1. */
export const maxRelayData = (format: RelayFormat): number => {
  if (format !== 0 && format !== 1) throw new BytesError("InvalidArgument", "format must be 0 or 1");
  return CELL_BODY_BYTES - (format === 0 ? 11 : 21);
};

/** Settings for relay cells. */
export interface RelayCellOptions<Name extends RelayCommand = RelayCommand> {
  /** Default 0. */
  format?: RelayFormat;
  /** The commands that the caller's state allows. Any other is refused without its body being parsed. */
  accept?: readonly Name[];
  /** The source of the padding that is written. */
  random?: RandomSource;
}

function takeBody(r: Reader, command: Command<RelayMessage>): RelayMessage {
  try {
    const message = command.body.takeFrom(r);
    if (message.command === "UNKNOWN") message.code = command.code;
    // A later version of the protocol may add fields.
    if (r.remaining > 0) r.field("ignored", padding);
    return message;
  } catch (error) {
    throw within(error, describeCommand(command));
  }
}

/** Reads and writes the body of one kind of message, without a cell around it. It takes all the bytes there are. */
export function relayMessageBody<Name extends RelayCommand>(command: Name): Codec<RelayMessageOf<Name>>;
export function relayMessageBody(code: number): Codec<RelayMessage>;
export function relayMessageBody(given: RelayCommand | number): Codec<RelayMessage> {
  mustForCodec(given, be.textOr(be.integer(0, 0xff)), "command");
  const command = typeof given === "number" ? COMMANDS.byCode(given) : COMMANDS.of({ command: given, code: 255 });
  return {
    takeFrom: (r) => takeBody(r, command),
    writeTo: (w, message) => command.body.writeTo(w, message),
    sample: (choices) =>
      Object.assign(sampleOf(command.body, choices), command.name === "UNKNOWN" && { code: command.code }),
  };
}

const digest = fixedBytes(4);
const tag = fixedBytes(16);

/** The body of a stream's SENDME is to be ignored (tor-spec §7.4), so one that cannot be read is as good as none. */
function takeStreamSendme(r: Reader, command: Command<RelayMessage>): RelayMessage {
  try {
    return r.attempt(() => takeBody(r, command));
  } catch {
    r.field("ignored", padding);
    return takeBody(r, command);
  }
}

function takeMessage(r: Reader, format: RelayFormat, accept: readonly string[] | undefined): RelayMessage {
  if (format === 1) r.field("tag", tag);
  const at = r.place;
  const command = COMMANDS.byCode(r.peek(1)[0]!);
  r.field("command", COMMANDS.names);
  if (accept && !accept.includes(command.name)) throw r.invalid(accept.join(" or "), describeCommand(command), at);
  let streamId = 0;
  if (format === 0) {
    r.field("recognized", u16);
    streamId = r.field("streamId", u16);
    r.field("digest", digest);
  } else if (command.name === "UNKNOWN") {
    throw r.invalid("a known command, since format 1 cannot frame any other", command.code, at);
  }
  const lengthAt = r.place;
  const length = r.field("length", u16);
  if (format === 1 && isForStream(command.name)) {
    streamId = r.field("streamId", u16);
    if (streamId === 0) throw r.invalid(`a stream id with ${command.name}`, 0, at);
  }
  if (length > r.remaining) throw r.invalid(`a length of at most ${r.remaining}`, length, lengthAt);
  const message = r.readNested(length, (inner) =>
    command.name === "SENDME" && streamId !== 0 ? takeStreamSendme(inner, command) : takeBody(inner, command),
  );
  message.streamId = streamId;
  r.field("padding", padding);
  return message;
}

/** Writes a message into 509 bytes of zeros, and returns where it ends. */
export function writeRelayCell(body: Uint8Array, message: RelayMessage, format: RelayFormat): number {
  const command = COMMANDS.of(message);
  const hasStream = isForStream(command.name);
  if (format === 1 && (command.name === "UNKNOWN" || hasStream !== (message.streamId !== 0)))
    throw cannotWrite(`format 1 cannot carry ${describeCommand(command)} with stream id ${kindOf(message.streamId)}`);
  const w = Writer.into(body);
  // The cipher fills in `recognized` and the digest, or the tag. The length is filled in below.
  if (format === 0)
    w.writeU8(command.code).writeU16(0).field("streamId", u16, message.streamId).writeU32(0).writeU16(0);
  else w.writeZeros(16).writeU8(command.code).writeU16(0);
  const lengthAt = w.length - 2;
  if (format === 1 && hasStream) w.field("streamId", u16, message.streamId);
  const start = w.length;
  command.body.writeTo(w, message);
  body[lengthAt] = (w.length - start) >> 8;
  body[lengthAt + 1] = w.length - start;
  return w.length;
}

const OPTIONS = /* @__PURE__ */ be.options({
  format: be.oneOf(0, 1),
  accept: be.arrayOf(be.string),
  random: be.random,
});

function checkedOptions<Name extends RelayCommand>(
  options: RelayCellOptions<Name> | undefined,
): RelayCellOptions<Name> {
  options = mustForCodec(options ?? {}, OPTIONS, "options");
  if (options.accept) COMMANDS.accepted(options.accept);
  return options;
}

/** Settings that need no further check, which is so for nearly every cell. */
function isPlain(options: RelayCellOptions | undefined): boolean {
  if (options === undefined) return true;
  if (typeof options !== "object" || options?.constructor !== Object) return false;
  return (options.format === 0 || options.format === 1) && options.accept === undefined && options.random === undefined;
}

/** A 509-byte body, ready to be encrypted. Its padding is four zeros and then random bytes. */
export function encodeRelayCell(message: RelayMessage, options?: RelayCellOptions): Uint8Array {
  const body = new Uint8Array(CELL_BODY_BYTES);
  const { format = 0, random = randomBytes } = checkedOptions(options);
  const start = writeRelayCell(body, message, format) + 4;
  if (start < body.length) body.set(random(body.length - start), start);
  return body;
}

/** The message in a decrypted 509-byte body. Its byte fields are views of `body`. Digests and tags are not checked. */
export function decodeRelayCell<Name extends RelayCommand = RelayCommand>(
  body: BytesLike,
  options?: RelayCellOptions<Name>,
): RelayMessageOf<Name> {
  const settings = isPlain(options) ? options : checkedOptions(options);
  const format = settings?.format ?? 0;
  const accept: readonly string[] | undefined = settings?.accept;
  // Nearly all traffic is DATA. Anything unusual about it falls through, to be reported below.
  if (
    body instanceof Uint8Array &&
    body.length === CELL_BODY_BYTES &&
    body[format === 0 ? 0 : 16] === DATA &&
    (!accept || accept.includes("DATA"))
  ) {
    const streamId = format === 0 ? (body[3]! << 8) | body[4]! : (body[19]! << 8) | body[20]!;
    const start = format === 0 ? 11 : 21;
    const end = start + (format === 0 ? (body[9]! << 8) | body[10]! : (body[17]! << 8) | body[18]!);
    // `accept` allows DATA, so `Name` includes it.
    if (streamId !== 0 && end <= CELL_BODY_BYTES)
      return { streamId, command: "DATA", data: body.subarray(start, end) } as RelayMessageOf<Name>;
  }
  return decode(relayCell(settings), body);
}

/** {@link decodeRelayCell} and {@link encodeRelayCell} as one type, for `explain`, streams and `onionwire/testing`. */
export function relayCell<Name extends RelayCommand = RelayCommand>(
  options?: RelayCellOptions<Name>,
): Codec<RelayMessageOf<Name>> {
  options = checkedOptions(options);
  const format = options.format ?? 0;
  const accept: readonly string[] | undefined = options?.accept;
  const codec: Codec<RelayMessage> = {
    minLength: CELL_BODY_BYTES,
    takeFrom: (r) => r.readNested(CELL_BODY_BYTES, (inner) => takeMessage(inner, format, accept)),
    writeTo: (w, message) => void w.writeBytes(encodeRelayCell(message, options)),
    sample(choices) {
      const candidates = format === 0 ? [...COMMANDS.known, COMMANDS.byCode(UNASSIGNED)] : COMMANDS.known;
      const { name, code } = choices.pick(candidates.filter((command) => accept?.includes(command.name) ?? true));
      return Object.assign(sampleOf(relayMessageBody(code), choices), {
        streamId: isForStream(name) ? choices.integer(1, 0xffff) : 0,
      });
    },
  };
  // It refuses every command that `accept` does not list.
  return codec as Codec<RelayMessageOf<Name>>;
}
