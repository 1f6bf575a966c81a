/**
 * Channel cells and relay messages.
 * @module onionwire/cell
 */
export {
  type ChannelCell,
  channelCell,
  type ChannelCellOf,
  type ChannelCellOptions,
  type ChannelCommand,
  channelStream,
  type LinkVersion,
} from "./channel/codec.js";
export type * from "./channel/messages.js";
export { CELL_BODY_BYTES } from "./channel/messages.js";
export { CellError, type CellErrorCode } from "./error.js";
export type { DestroyReason, HandshakeType, UnknownAddress } from "./fields.js";
