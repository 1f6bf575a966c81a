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
export {
  Capture,
  type CapturedCell,
  type CaptureOptions,
  type ExplainedCell,
  explainCells,
  type Sender,
} from "./capture.js";
export { captureBytes } from "./capture-forms.js";
export { type CertsOptions, type RelayIdentities, verifyCerts } from "./certs.js";
export type { Message } from "./relay/base.js";
export type * from "./relay/circuit-messages.js";
export {
  decodeRelayCell,
  encodeRelayCell,
  maxRelayData,
  relayCell,
  type RelayCellOptions,
  type RelayCommand,
  type RelayFormat,
  type RelayMessage,
  relayMessageBody,
  type RelayMessageOf,
} from "./relay/codec.js";
export type {
  CircuitRequestExtension,
  CircuitResponseExtension,
  CongestionControlRequest,
  CongestionControlResponse,
  DosParameter,
  DosParameters,
  ProofOfWorkExtension,
  ProofOfWorkV1,
  Subprotocol,
  SubprotocolRequest,
  UnknownExtension,
  UnknownProofOfWork,
} from "./relay/extensions.js";
export { CircuitRequestExtensions, CircuitResponseExtensions } from "./relay/extensions.js";
export type * from "./relay/onion-messages.js";
export { IntroducePayload } from "./relay/onion-messages.js";
export type * from "./relay/stream-messages.js";

export type * from "./trace/events.js";
export { isTrace, readTrace, type Trace } from "./trace/reader.js";
export { type TraceOptions, traceWriter } from "./trace/writer.js";
