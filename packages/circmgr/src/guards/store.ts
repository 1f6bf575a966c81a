// Keeps the guard samples in a storage that other processes may share.
import { equalBytes } from "@onionwire/bytes";
import { CircmgrError } from "../error.js";
import type { ClientStorage } from "../storage.js";
import type { GuardSample } from "./sample.js";
import { decodeGuardState, encodeGuardState, GUARDS_NAME } from "./state.js";

/** Loads and saves two samples. No failure is thrown: the client goes on with the guards that it has in memory. */
export class GuardStore {
  readonly #storage: ClientStorage | undefined;
  readonly #samples: Readonly<Record<"default" | "restricted", GuardSample>>;
  readonly #onError: (error: unknown) => void;
  /** The content that was last read or written. Anything else is from another process. */
  #known: Uint8Array | undefined;
  #isOfLaterRelease = false;
  #work: Promise<void> = Promise.resolve();

  constructor(
    storage: ClientStorage | undefined,
    samples: Readonly<Record<"default" | "restricted", GuardSample>>,
    onError: (error: unknown) => void,
  ) {
    this.#storage = storage;
    this.#samples = samples;
    this.#onError = onError;
  }

  /** Takes in the stored guards. */
  load(): Promise<void> {
    return this.#inTurn((storage) => this.#read(storage));
  }

  /** Stores the guards if they have changed, after taking in what another process has stored meanwhile. */
  save(): Promise<void> {
    return this.#inTurn(async (storage) => {
      await this.#read(storage);
      const content = encodeGuardState({
        default: this.#samples.default.records,
        restricted: this.#samples.restricted.records,
      });
      if (this.#isOfLaterRelease || this.#isKnown(content)) return;
      await storage.write(GUARDS_NAME, content);
      this.#known = content;
    });
  }

  /** Resolves once all that was begun has ended. */
  flush(): Promise<void> {
    return this.#work;
  }

  #inTurn(step: (storage: ClientStorage) => Promise<void>): Promise<void> {
    const storage = this.#storage;
    const report = (cause: unknown): void =>
      this.#onError(new CircmgrError("StorageFailed", `the guards could not be kept in ${GUARDS_NAME}`, [cause]));
    if (storage) this.#work = this.#work.then(() => step(storage)).catch(report);
    return this.#work;
  }

  async #read(storage: ClientStorage): Promise<void> {
    const content = await storage.read(GUARDS_NAME);
    if (content && this.#isKnown(content)) return;
    this.#known = content;
    this.#isOfLaterRelease = false;
    try {
      if (content) this.#takeIn(content);
    } catch (error) {
      this.#onError(error);
    }
  }

  #isKnown(content: Uint8Array): boolean {
    return this.#known !== undefined && equalBytes(content, this.#known);
  }

  #takeIn(content: Uint8Array): void {
    const state = decodeGuardState(content);
    if (state === "newer") {
      this.#isOfLaterRelease = true;
      throw new CircmgrError(
        "StorageFailed",
        `${GUARDS_NAME} is from a later release, and is neither used nor changed`,
      );
    }
    this.#samples.default.merge(state.default);
    this.#samples.restricted.merge(state.restricted);
  }
}
