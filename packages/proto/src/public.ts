/**
 * Channels, circuits and streams, on the client's side and the relay's.
 *
 * @module
 */
export { Channel, type ChannelOptions, type Environment } from "./channel/channel.js";
export { generateRelayKeys, type RelayKeys } from "./channel/credentials.js";
export {
  type Connector,
  streamTransport,
  type TlsSession,
  type Transport,
  type TransportEvents,
} from "./channel/transport.js";
export type { PaddingOptions } from "./circuit/padder.js";
export type { ExtendOptions, Hop, VirtualHopOptions } from "./circuit/path.js";
export { type CircuitOptions, ClientCirc, type HopStatistics, type Tunnel } from "./circuit/tunnel.js";
export { type Clock, SimulatedClock, systemClock } from "./clock.js";
export { type ConfluxOptions, ConfluxTunnel, type LegResult } from "./conflux/tunnel.js";
export type { RelayCipher } from "./crypto/hop.js";
export { ProtoError, type ProtoErrorCode } from "./error.js";
export type { NetworkParameters } from "./flow/parameters.js";
export { hsNtorClient, type HsNtorContext, hsNtorService } from "./handshake/hs-ntor.js";
export type { CircuitTarget, HopChoices } from "./handshake/negotiate.js";
export { type MemoryAccount, MemoryQuota } from "./memory.js";
export type { RelayCircuit } from "./relay/circuit.js";
export { RelayServer, type RelayServerOptions } from "./relay/server.js";
export type { DataStream, StreamOptions } from "./stream/data-stream.js";
export type { IncomingStream } from "./stream/incoming.js";
export type { BeginOptions } from "./stream/opening.js";
export type { WaitOptions } from "./wait.js";
