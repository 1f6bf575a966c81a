// Framing: circuit id, command, and a body of fixed or prefixed length (tor-spec §3).
import {
  be,
  BytesError,
  type Choices,
  type Codec,
  type Kind,
  type Readable,
  type Reader,
  sampleOf,
  u16,
  u32,
  within,
  type Writer,
} from "@onionwire/bytes";
import { type Command, CommandTable, describeCommand } from "../commands.js";
import { mustForCodec } from "../error.js";
import { cannotWrite } from "../fields.js";
import * as m from "./messages.js";

/** Any channel cell; `switch` on its `command`. A plain object with the same fields can be encoded. */
export type ChannelCell =
  | m.PaddingCell
  | m.CreateCell
  | m.CreatedCell
  | m.RelayCell
  | m.DestroyCell
  | m.CreateFastCell
  | m.CreatedFastCell
  | m.VersionsCell
  | m.NetinfoCell
  | m.RelayEarlyCell
  | m.Create2Cell
  | m.Created2Cell
  | m.PaddingNegotiateCell
  | m.VpaddingCell
  | m.CertsCell
  | m.AuthChallengeCell
  | m.AuthenticateCell
  | m.AuthorizeCell
  | m.UnknownCell;

/** The name of a channel command. */
export type ChannelCommand = ChannelCell["command"];

/** The cells with one of these commands. */
export type ChannelCellOf<Name extends ChannelCommand> = Extract<ChannelCell, { command: Name }>;

/** A link protocol version. Circuit ids have two bytes in version 3, and four from version 4. */
export type LinkVersion = 3 | 4 | 5;

const COMMANDS = new CommandTable<ChannelCell>(
  {
    0: m.PaddingCell,
    1: m.CreateCell,
    2: m.CreatedCell,
    3: m.RelayCell,
    4: m.DestroyCell,
    5: m.CreateFastCell,
    6: m.CreatedFastCell,
    7: m.VersionsCell,
    8: m.NetinfoCell,
    9: m.RelayEarlyCell,
    10: m.Create2Cell,
    11: m.Created2Cell,
    12: m.PaddingNegotiateCell,
    128: m.VpaddingCell,
    129: m.CertsCell,
    130: m.AuthChallengeCell,
    131: m.AuthenticateCell,
    132: m.AuthorizeCell,
  },
  m.UnknownCell,
);
export const aLinkVersion: Kind = /* @__PURE__ */ be.oneOf(3, 4, 5);

const RELAY = 3;
/** A command that stands, in samples, for all that have no meaning. */
const UNASSIGNED = 200;
const BODY_BYTES = m.CELL_BODY_BYTES;

const isVariableLength = (code: number): boolean => code === 7 || code >= 128;
const isForCircuit = (code: number): boolean => (code >= 1 && code <= 6) || (code >= 9 && code <= 11);

/** What is wrong with a circuit id for this command, if anything. Unknown commands may have any. */
function circIdProblem(command: Command<ChannelCell>, circId: number): string | undefined {
  if (command.name === "UNKNOWN" || isForCircuit(command.code) === (circId !== 0)) return undefined;
  return `${circId === 0 ? "a circuit id other than 0" : "circuit id 0"} with ${command.name}`;
}

/** Reads what follows the command: a length, if the command has one, and the body. */
function takeBody(r: Reader, command: Command<ChannelCell>, circId: number): ChannelCell {
  try {
    const length = isVariableLength(command.code) ? r.field("length", u16) : BODY_BYTES;
    return r.readNested(length, (inner) => {
      const cell = command.body.takeFrom(inner);
      if (cell.command === "UNKNOWN") cell.code = command.code;
      cell.circId = circId;
      // Receivers must ignore what follows the fields.
      if (inner.remaining > 0) inner.field("padding", padding);
      return cell;
    });
  } catch (error) {
    throw within(error, describeCommand(command));
  }
}

/** Writes what follows the command: the body after its length, or padded with zeros to the fixed length. */
function writeBody(w: Writer, command: Command<ChannelCell>, cell: ChannelCell): void {
  if (isVariableLength(command.code)) {
    w.writeNestedU16Len((inner) => command.body.writeTo(inner, cell));
    return;
  }
  const start = w.length;
  command.body.writeTo(w, cell);
  const length = w.length - start;
  if (length > BODY_BYTES)
    throw new BytesError("BadLengthValue", `${command.name} needs ${length} bytes, but a cell holds ${BODY_BYTES}`);
  w.writeZeros(BODY_BYTES - length);
}

function sampleCell(choices: Choices, command: Command<ChannelCell>, maxCircId: number): ChannelCell {
  const circId = isForCircuit(command.code) ? choices.integer(1, maxCircId) : 0;
  const header = command.name === "UNKNOWN" ? { circId, code: command.code } : { circId };
  return Object.assign(sampleOf(command.body, choices), header);
}

/** Settings of {@link channelCell}. */
export interface ChannelCellOptions<Name extends ChannelCommand> {
  /** The version that the two ends agreed on, which sets the width of circuit ids. */
  linkVersion: LinkVersion;
  /** The commands that the caller's state allows. Any other is refused without its body being parsed. */
  accept?: readonly Name[];
}

/** Reads and writes the cells of one link version. Bodies and handshakes are views of the input. */
export function channelCell<Name extends ChannelCommand = ChannelCommand>(
  options: ChannelCellOptions<Name>,
): Codec<ChannelCellOf<Name>> {
  const settings = be.shape({ linkVersion: aLinkVersion }, { accept: be.arrayOf(be.string) });
  const { linkVersion, accept } = mustForCodec(options, settings, "options");
  // It refuses every command that `accept` does not list.
  return cellCodec(linkVersion, accept) as Codec<ChannelCellOf<Name>>;
}

type CellCodec = Required<Codec<ChannelCell>>;

/** {@link channelCell}, for settings that need no check. */
function cellCodec(linkVersion: LinkVersion, accept?: readonly ChannelCommand[]): CellCodec {
  const id = linkVersion >= 4 ? u32 : u16;
  const idBytes = id.minLength;
  const accepted = COMMANDS.accepted(accept);
  const expected = accept?.join(" or ") ?? "";

  function takeFrom(r: Reader): ChannelCell {
    const start = r.place;
    const observed = r.observed;
    let circId: number;
    if (observed) circId = r.field("circId", id);
    else circId = idBytes === 4 ? r.takeU32() : r.takeU16();
    const at = r.place;
    const code = observed ? r.peek(1)[0]! : r.takeU8();
    if (observed) r.field("command", COMMANDS.names);
    const command = COMMANDS.byCode(code);
    if (!accepted[code]) throw r.invalid(expected, describeCommand(command), at);
    if (code === RELAY && circId !== 0 && !observed) return { circId, command: "RELAY", body: r.take(BODY_BYTES) };
    const problem = circIdProblem(command, circId);
    if (problem) throw r.invalid(problem, circId, start);
    return takeBody(r, command, circId);
  }

  function writeTo(w: Writer, cell: ChannelCell): void {
    const command = COMMANDS.of(cell);
    const problem = accepted[command.code] ? circIdProblem(command, cell.circId) : expected;
    if (problem) throw cannotWrite(`expected ${problem}`);
    w.field("circId", id, cell.circId).writeU8(command.code);
    writeBody(w, command, cell);
  }

  return {
    minLength: idBytes + 3,
    takeFrom,
    writeTo,
    frameLength(bytes, offset) {
      const at = offset + idBytes;
      // A command that is refused needs no body.
      if (at >= bytes.length || !accepted[bytes[at]!]) return idBytes + 1;
      if (!isVariableLength(bytes[at]!)) return idBytes + 1 + BODY_BYTES;
      return idBytes + 3 + (at + 2 < bytes.length ? (bytes[at + 1]! << 8) | bytes[at + 2]! : 0);
    },
    sample(choices) {
      const commands = [...COMMANDS.known, COMMANDS.byCode(UNASSIGNED)].filter(({ code }) => accepted[code]);
      return sampleCell(choices, choices.pick(commands), id.max);
    },
  };
}

/** Skips all that is left, as a field that `explain` can show. */
export const padding: Readable<undefined> = { takeFrom: (r) => void r.advance(r.remaining) };

/**
 * Reads one direction of a channel from its first byte: a VERSIONS cell, whose circuit id always has two bytes, and
 * then cells of the highest version that it lists, or of `linkVersion` if you know what was agreed. It remembers
 * where it is, so make one for each stream.
 */
export function channelStream(options: { linkVersion?: LinkVersion } = {}): Readable<ChannelCell> {
  options = mustForCodec(options, be.options({ linkVersion: aLinkVersion }), "options");
  let current = cellCodec(3, ["VERSIONS", "VPADDING", "AUTHORIZE"]);
  let negotiated = false;
  return {
    frameLength: (bytes, offset) => current.frameLength(bytes, offset),
    takeFrom(r) {
      if (negotiated) return current.takeFrom(r);
      const start = r.cursor();
      const cell = current.takeFrom(r);
      if (cell.command !== "VERSIONS") return cell;
      const linkVersion =
        options.linkVersion ?? ([5, 4, 3] as const).find((version) => cell.versions.includes(version));
      if (!linkVersion)
        throw r.invalid("link version 3, 4 or 5", cell.versions.slice(0, 8).join(", ") || "none", start);
      current = cellCodec(linkVersion);
      negotiated = true;
      return cell;
    },
  };
}
