// Fetches onion descriptors from their places on the ring (rend-spec-v3 §2.2), and remembers them.
import { quote, toBase64 } from "@onionwire/bytes";
import { blindKey, type HsClientDescEncKeypair, type OnionAddress } from "@onionwire/hscrypto";
import type { RandomSource } from "@onionwire/llcrypto";
import { NetdocError, type OpenedOnionDescriptor, openOnionDescriptor } from "@onionwire/netdoc";
import type { CircuitMaker } from "../client/circuits.js";
import { directoryRequest } from "../directory/http.js";
import { CircmgrError } from "../error.js";
import { randomFraction } from "../path/weights.js";

const MOST_REMEMBERED = 256;
const MOST_DESCRIPTOR_BYTES = 50_000;

export function shuffled<T>(items: readonly T[], random: RandomSource): T[] {
  return items
    .map((item) => ({ item, key: randomFraction(random) }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

export class DescriptorStore {
  /** By blinded key, oldest first. */
  readonly #known = new Map<string, { opened: OpenedOnionDescriptor; until: number }>();

  constructor(
    private readonly circuits: CircuitMaker,
    private readonly clientKey: (address: OnionAddress) => HsClientDescEncKeypair | undefined,
  ) {}

  async get(address: OnionAddress, signal: AbortSignal): Promise<OpenedOnionDescriptor> {
    const { clock, random, stepTimeout } = this.circuits.settings;
    const directory = this.circuits.settings.directory();
    const period = directory.timePeriod;
    const blinded = blindKey(address.key, period);
    const name = toBase64(blinded.bytes).replace(/=+$/, "");
    const known = this.#known.get(name);
    if (known && known.until > clock.date().getTime()) return known.opened;

    const failures: unknown[] = [];
    let missing = 0;
    const caches = shuffled(directory.onionDirectories(blinded), random);
    for (const relay of caches) {
      try {
        const circuit = await this.circuits.buildTo(relay, signal, { cipher: "tor1" });
        const { status, statusText, body } = await directoryRequest(
          (opening) => circuit.beginDirStream({ optimistic: true, signal: opening }),
          `/tor/hs/3/${name}`,
          {
            clock,
            signal,
            timeout: stepTimeout,
            maxBytes: Math.max(MOST_DESCRIPTOR_BYTES, directory.consensus.params?.get("HSV3MaxDescriptorSize") ?? 0),
          },
        ).finally(() => circuit.terminate());
        if (status === 404) missing++;
        if (status !== 200)
          throw new CircmgrError("DirectoryFailed", `a directory answered ${status} ${quote(statusText)}`);
        return this.#remember(
          name,
          openOnionDescriptor(body, { address, period, at: clock.date(), clientKey: this.clientKey(address) }),
        );
      } catch (error) {
        signal.throwIfAborted();
        // The service signed this descriptor, so no other directory will say otherwise.
        if (error instanceof NetdocError && (error.code === "ClientKeyRequired" || error.code === "WrongClientKey"))
          throw new CircmgrError("NotAuthorized", "the onion service is restricted", [error]);
        failures.push(error);
      }
    }
    if (missing > 0)
      throw new CircmgrError(
        "OnionNotFound",
        `none of the onion service's ${caches.length} directories has its descriptor`,
        failures,
      );
    throw new CircmgrError("OnionFailed", "the onion service's descriptor could not be fetched", failures);
  }

  /** For when its introduction points have failed: the service may have published new ones. */
  forget(opened: OpenedOnionDescriptor): void {
    for (const [name, known] of this.#known) if (known.opened === opened) this.#known.delete(name);
  }

  #remember(name: string, opened: OpenedOnionDescriptor): OpenedOnionDescriptor {
    const { lifetimeMinutes, signingKeyCertificate } = opened.descriptor;
    const now = this.circuits.settings.clock.date().getTime();
    this.#known.set(name, {
      opened,
      until: Math.min(now + 60_000 * lifetimeMinutes, signingKeyCertificate.expires.getTime()),
    });
    if (this.#known.size > MOST_REMEMBERED) this.#known.delete(this.#known.keys().next().value!);
    return opened;
  }
}
