import type { RandomSource } from "@onionwire/llcrypto";
import type { Consensus } from "@onionwire/netdoc";
import type { WaitOptions } from "@onionwire/proto";
import type { ClientStorage } from "../storage.js";
import type { DirectoryFetcherOptions } from "./download.js";

/** Settings of {@link DirectoryKeeper.bootstrap}. The timeout, of which there is none by default, and the signal cover only that. */
export interface DirectoryKeeperOptions extends DirectoryFetcherOptions, WaitOptions {
  /** Uses server descriptors, since only they show exits to private addresses. See {@link Directory.privateNetwork}. */
  privateNetwork?: boolean | undefined;
  /** Decides when to update and to retry. Default `randomBytes`. */
  random?: RandomSource | undefined;
  /** Told of each step of a download, in words. */
  onProgress?: ((text: string) => void) | undefined;
  /** Told when an update in the background fails, which is then retried, when the storage fails, and when a listener throws. */
  onError?: ((error: unknown) => void) | undefined;
  /** Keeps the directory between runs, in tor's own files. All that is loaded from it is verified again. */
  storage?: ClientStorage | undefined;
  /**
   * Told that the server behind a stream from `open` was busy, stalled, or gave a stale or bad answer, before the request
   * is made again. `open` should then prefer another server.
   */
  onBadServer?: ((stream: object, error: unknown) => void) | undefined;
  /** @internal Told of each genuine consensus before anything more is downloaded, a stored one that has expired too. */
  onConsensus?: ((consensus: Consensus) => void) | undefined;
}
