import { be, type Kind } from "@onionwire/bytes";

/**
 * Where a client keeps its directory and its guards between runs: named files, each read and replaced whole. In Node,
 * `folderStorage` of `onionwire/circmgr/node` is one. A failure of either method is reported and costs only a download.
 */
export interface ClientStorage {
  /** The content under a name such as `cached-certs`, or nothing if there is none. */
  read(name: string): Promise<Uint8Array | undefined>;
  /** Replaces the content under a name. Whoever reads it meanwhile must get the old content or the new, never a mix. */
  write(name: string, content: Uint8Array): Promise<void>;
}

export const aStorage: Kind = be.withMethods("read", "write");
