/**
 * A verified directory, path selection, a pool of tunnels, and a small client on top of them.
 *
 * @module
 */
export { CircmgrError, type CircmgrErrorCode } from "./error.js";
export type { ManagedTunnel, TunnelBuilder } from "./manager/builder.js";
export { TunnelManager, type TunnelManagerOptions } from "./manager/manager.js";
export type { TunnelGrant } from "./manager/dispatcher.js";
export type { TunnelLimits, TunnelTiming } from "./manager/settings.js";
export type { Isolation, SupportedUsage, TargetUsage } from "./manager/usage.js";
export type { DirectorySources } from "./client/caches.js";
export { type RequestOptions, TorClient } from "./client/client.js";
export type { TorClientOptions } from "./client/options.js";
export type { GuardStatus } from "./guards/guard.js";
export type { ClientStorage } from "./storage.js";
export { Directory } from "./directory/directory.js";
export type { DirectoryFetcherOptions } from "./directory/download.js";
export { DirectoryFetcher, type FetchedDescriptors, type FetchedDocuments } from "./directory/fetcher.js";
export {
  directoryRequest,
  type DirectoryRequestOptions,
  type DirectoryResponse,
  type OpenDirectoryStream,
} from "./directory/http.js";
export { DirectoryKeeper } from "./directory/keeper.js";
export type { DirectoryKeeperOptions } from "./directory/keeper-options.js";
export type { Relay } from "./directory/relay.js";
export { choosePath, type PathOptions, type PathPosition } from "./path/choose.js";
