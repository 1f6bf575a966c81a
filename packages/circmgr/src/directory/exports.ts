export { Directory } from "./directory.js";
export type { DirectoryFetcherOptions } from "./download.js";
export { DirectoryFetcher, type FetchedDescriptors, type FetchedDocuments } from "./fetcher.js";
export {
  directoryRequest,
  type DirectoryRequestOptions,
  type DirectoryResponse,
  type OpenDirectoryStream,
} from "./http.js";
export { DirectoryKeeper, type DirectoryKeeperOptions } from "./keeper.js";
export type { Relay } from "./relay.js";
