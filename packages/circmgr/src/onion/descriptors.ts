// Fetches onion descriptors from their places on the ring (rend-spec-v3 §2.2).
import { quote, toBase64 } from "@onionwire/bytes";
import { blindKey, type HsClientDescEncKeypair, type OnionAddress, type TimePeriod } from "@onionwire/hscrypto";
import { NetdocError, type OpenedOnionDescriptor, openOnionDescriptor } from "@onionwire/netdoc";
import type { CircuitMaker } from "../client/circuits.js";
import { directoryRequest, type DirectoryResponse } from "../directory/http.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import type { Isolation } from "../manager/usage.js";
import { shuffled } from "../path/weights.js";
import { patienceOf, race, type Turn } from "./race.js";
import { type Group, ServiceRecord, ServiceRecords } from "./records.js";

const MAX_DESCRIPTOR_BYTES = 50_000;

/** One search for a descriptor. */
interface Search {
  readonly address: OnionAddress;
  readonly period: TimePeriod;
  readonly group: Group;
  /** As it stands in a request. */
  readonly blindedKey: string;
  readonly directories: readonly Relay[];
  /** The directories that there is no use in asking again, and what they had. */
  readonly answers: Map<Relay, "nothing" | "unusable">;
}

/** Each directory, and then once more those that have not answered, since the fault may have been their circuit's. */
function* toAsk(directories: readonly Relay[], { answers }: Search): Generator<Relay> {
  yield* directories;
  for (const relay of directories) if (!answers.has(relay)) yield relay;
}

/** The error for a search that found nothing. Only `RequestFailed` is worth another. */
function failureOf({ directories, answers }: Search, causes: readonly unknown[]): CircmgrError {
  const count = directories.length;
  const lacking = [...answers.values()].filter((answer) => answer === "nothing").length;
  if (count > 0 && lacking === count) {
    const message = `none of the onion service's ${count} directories has its descriptor`;
    return new CircmgrError("OnionNotFound", message, causes);
  }
  if (answers.size > count / 2) {
    const message = `${answers.size} of the onion service's ${count} directories answered, none with a usable descriptor`;
    return new CircmgrError("OnionFailed", message, causes);
  }
  return new CircmgrError("RequestFailed", "the onion service's descriptor could not be fetched", causes);
}

/** Gives the descriptors of onion services, from memory or from their directories. */
export class DescriptorStore {
  readonly #records = new ServiceRecords();
  readonly #circuits: CircuitMaker;
  readonly #clientKey: (address: OnionAddress) => HsClientDescEncKeypair | undefined;

  constructor(circuits: CircuitMaker, clientKey: (address: OnionAddress) => HsClientDescEncKeypair | undefined) {
    this.#circuits = circuits;
    this.#clientKey = clientKey;
  }

  /** What the requests with this token know of a service. Its descriptor is fetched unless they have a timely one. */
  async get(address: OnionAddress, signal: AbortSignal, isolation?: Isolation): Promise<ServiceRecord> {
    const search = this.#plan(address, isolation);
    const record = this.#records.find(search.group, search.blindedKey);
    return record?.isTimely ? record : this.#fetch(search, signal);
  }

  /** As {@link get}, but it asks the directories in any case: the service may have new introduction points. */
  async refresh(address: OnionAddress, signal: AbortSignal, isolation?: Isolation): Promise<ServiceRecord> {
    return this.#fetch(this.#plan(address, isolation), signal);
  }

  #plan(address: OnionAddress, isolation: Isolation | undefined): Search {
    const directory = this.#circuits.settings.directory();
    const period = directory.timePeriod;
    const blinded = blindKey(address.key, period);
    return {
      address,
      period,
      group: this.#records.groupOf(isolation),
      blindedKey: toBase64(blinded.bytes).replace(/=+$/, ""),
      directories: directory.onionDirectories(blinded),
      answers: new Map(),
    };
  }

  async #fetch(search: Search, signal: AbortSignal): Promise<ServiceRecord> {
    const { settings } = this.#circuits;
    const known = this.#records.find(search.group, search.blindedKey);
    const directories = shuffled(search.directories, settings.random);
    const failures: unknown[] = [];
    const outcome = await race(
      toAsk(known?.leastAskedFirst(directories) ?? directories, search),
      (relay, turn) => this.#ask(relay, search, turn),
      { clock: settings.clock, signal, patience: patienceOf(settings), failures },
    );
    if (outcome instanceof ServiceRecord) return outcome;
    throw outcome ?? failureOf(search, failures);
  }

  /** Throws if another directory might do better, and resolves to an error if none can. */
  async #ask(relay: Relay, search: Search, turn: Turn): Promise<ServiceRecord | CircmgrError> {
    const { status, statusText, body } = await this.#request(relay, search.blindedKey, turn);
    if (status === 404) search.answers.set(relay, "nothing");
    if (status !== 200)
      throw new CircmgrError("DirectoryFailed", `a directory answered ${status} ${quote(statusText)}`);
    try {
      const { address, period } = search;
      const at = this.#circuits.settings.clock.date();
      const opened = openOnionDescriptor(body, { address, period, at, clientKey: this.#clientKey(address) });
      return this.#remember(opened, relay, search);
    } catch (error) {
      // The service signed this descriptor, so no other directory will say otherwise.
      if (error instanceof NetdocError && (error.code === "ClientKeyRequired" || error.code === "WrongClientKey"))
        return new CircmgrError("NotAuthorized", "the onion service is restricted", [error]);
      search.answers.set(relay, "unusable");
      throw error;
    }
  }

  async #request(relay: Relay, blindedKey: string, turn: Turn): Promise<DirectoryResponse> {
    const { settings } = this.#circuits;
    const { signal } = turn;
    const allowedBytes = settings.directory().consensus.params?.get("HSV3MaxDescriptorSize") ?? 0;
    const maxBytes = Math.max(MAX_DESCRIPTOR_BYTES, allowedBytes);
    const circuit = await this.#circuits.buildTo(relay, signal, { cipher: "tor1" });
    turn.holdFor(patienceOf(settings));
    try {
      return await directoryRequest(
        (opening) => circuit.beginDirStream({ optimistic: true, signal: opening }),
        `/tor/hs/3/${blindedKey}`,
        { clock: settings.clock, signal, timeout: settings.stepTimeout, maxBytes },
      );
    } finally {
      circuit.terminate();
    }
  }

  #remember(opened: OpenedOnionDescriptor, source: Relay, { group, blindedKey }: Search): ServiceRecord {
    const known = this.#records.find(group, blindedKey);
    if (known?.update(opened, source)) return known;
    if (known) throw new CircmgrError("DirectoryFailed", "a directory has an older revision of the descriptor");
    const record = new ServiceRecord(this.#circuits.settings.clock, opened, source);
    this.#records.add(group, blindedKey, record);
    return record;
  }
}
