// Takes a real client through a scenario, and records what can be seen of it from outside.
import { SocketAddress } from "onionwire/bytes";
import { TorClient } from "onionwire/circmgr";
import { RsaIdentity } from "onionwire/llcrypto";
import { Dice } from "./dice.js";
import { Network, USUAL_RATE } from "./network.js";
import type { Event, Scenario } from "./scenarios.js";
import { CountingClock, HOUR, MINUTE, Time } from "./time.js";
import { visit } from "./visit.js";

const SLOW_RATE = 15_000;
const FALLBACKS = 100;
/** The heap is measured less often than the rest, as it takes a full collection. */
const SAMPLES = { counts: 900, heap: 15 };

/** One connection. Times are those for which the machine had been awake. */
export interface Connection {
  readonly at: number;
  /** Whether the network was down at some moment between its start and its end. */
  metOutage: boolean;
  /** How long the stream took to open, if it did. */
  wait?: number;
  failure?: unknown;
}

export class Simulation {
  readonly network: Network;
  readonly connections: Connection[] = [];
  /** From the last start of the client on. */
  samples = { heap: [] as number[], stored: [] as number[], timers: [] as number[], sockets: [] as number[] };
  /** The shares of relays that were dead and of caches that were busy, at each sample. */
  readonly weather = { dead: [] as number[], busy: [] as number[] };
  /** Of each start: how long it took, the bytes that it downloaded, and what closing that client left behind. */
  readonly starts: { took: number; bytes: number; timersLeft?: number; socketsLeft?: number }[] = [];
  /** The addresses that the client was told to start from. */
  readonly fallbacks: ReadonlySet<string>;
  readonly #time = new Time();
  readonly #clientClock = new CountingClock(this.#time);
  readonly #files = new Map<string, Uint8Array>();
  readonly #underWay = new Map<Connection, Promise<void>>();
  readonly #dice: Record<"client" | "arrivals" | "visits", Dice>;
  readonly #from;
  #client: TorClient | undefined;

  constructor(
    readonly scenario: Scenario,
    readonly seed: string,
    /** Told of each event, each failure and each step of the client's directory. */
    private readonly log: (at: number, what: unknown) => void = () => {},
  ) {
    this.network = new Network(this.#time, seed, scenario.relays);
    this.#dice = {
      client: new Dice(seed, "client"),
      arrivals: new Dice(seed, "arrivals"),
      visits: new Dice(seed, "visits"),
    };
    const fallbacks = this.network.population.listed.filter(({ flags }) => flags.includes("Guard")).slice(0, FALLBACKS);
    this.fallbacks = new Set(fallbacks.map(({ address }) => address));
    this.#from = fallbacks.map(({ address, fingerprint }) => ({
      addresses: [SocketAddress.parse(address)],
      fingerprint: RsaIdentity.parse(fingerprint),
    }));
  }

  run(): Promise<void> {
    const work = async (): Promise<void> => {
      await this.#start();
      await Promise.all([this.#happen(), this.#arrive(), this.#count(), this.#weigh()]);
      await this.#stop();
      // Circuits are counted as they end, and a relay may take this long to notice.
      await this.#time.wait(20 * MINUTE);
    };
    return this.#time.run(work, this.scenario.length + 2 * HOUR);
  }

  async #start(): Promise<void> {
    const { network } = this;
    const began = this.#time.now();
    const carried = network.downstream.carried;
    this.#client = await TorClient.bootstrap({
      connector: network.connector,
      clock: this.#clientClock,
      random: this.#dice.client.bytes,
      from: this.#from,
      authorities: network.authorities.members.map(({ fingerprint }) => fingerprint),
      storage: {
        read: async (name) => this.#files.get(name)?.slice(),
        write: async (name, content) => void this.#files.set(name, new Uint8Array(content)),
      },
      onProgress: (text) => this.#log(text),
      onError: (error) => this.#log(error),
    });
    this.starts.push({ took: this.#time.now() - began, bytes: network.downstream.carried - carried });
    this.samples = { heap: [], stored: [], timers: [], sockets: [] };
  }

  /** Ends as a program would that finishes its work first. */
  async #stop(): Promise<void> {
    const client = this.#client!;
    this.#client = undefined;
    await Promise.all(this.#underWay.values());
    await client.flush();
    client.close();
    await this.#time.wait(2000);
    const left = { timersLeft: this.#clientClock.pendingTimers, socketsLeft: this.network.clientSockets };
    Object.assign(this.starts[this.starts.length - 1], left);
  }

  async #happen(): Promise<void> {
    for (const event of this.scenario.events) {
      await this.#time.wait(event.at - this.#time.now());
      this.#log(event.kind);
      await this.#undergo(event);
      this.#log(`${event.kind} is over`);
      // The worst moment to want a connection is never left to chance.
      this.#connect();
    }
  }

  async #undergo({ kind, lasts }: Event): Promise<void> {
    const { network } = this;
    if (kind === "restart") {
      await this.#stop();
      return this.#start();
    }
    if (kind === "slow link") {
      network.limit(SLOW_RATE);
      await this.#time.wait(lasts);
      return network.limit(USUAL_RATE);
    }
    for (const connection of this.#underWay.keys()) connection.metOutage = true;
    network.cutClient();
    if (kind === "suspend") return network.skip(lasts);
    network.isUp = false;
    await this.#time.wait(lasts);
    network.isUp = true;
  }

  async #arrive(): Promise<void> {
    while (this.#time.now() < this.scenario.length) {
      this.#connect();
      await this.#time.wait(this.#dice.arrivals.exponential(this.scenario.interval));
    }
  }

  #connect(): void {
    // There is no program to connect during the seconds of a restart.
    if (!this.#client) return;
    const connection: Connection = { at: this.#time.now(), metOutage: !this.network.isUp };
    this.connections.push(connection);
    const noteOpen = (): void => {
      connection.wait = this.#time.now() - connection.at;
    };
    const noteFailure = (error: unknown): void => {
      // As text, since an error's stack would keep whatever threw it in the heap.
      connection.failure = describe(error);
      this.#log(`a connection failed: ${connection.failure}`);
    };
    const done = visit(this.#client, this.#dice.visits, noteOpen).catch(noteFailure);
    this.#underWay.set(
      connection,
      done.finally(() => this.#underWay.delete(connection)),
    );
  }

  #count(): Promise<void> {
    return this.#repeat(SAMPLES.counts, () => {
      this.samples.timers.push(this.#clientClock.pendingTimers);
      this.samples.sockets.push(this.network.clientSockets);
      const { listed } = this.network.population;
      const caches = listed.filter(({ flags }) => flags.includes("V2Dir"));
      this.weather.dead.push(listed.filter(({ death }) => death).length / listed.length);
      this.weather.busy.push(caches.filter(({ load }) => load).length / caches.length);
    });
  }

  #weigh(): Promise<void> {
    return this.#repeat(SAMPLES.heap, () => {
      if (!globalThis.gc) throw new Error("the heap cannot be measured without --expose-gc");
      // Buffers that one collection finds dead are counted until the next begins, which may be a quick one.
      globalThis.gc();
      globalThis.gc(true);
      const { heapUsed, external } = process.memoryUsage();
      // The storage stands for a disk.
      const stored = [...this.#files.values()].reduce((total, { length }) => total + length, 0);
      this.samples.stored.push(stored);
      this.samples.heap.push(heapUsed + external - stored);
      this.#log(`heap ${heapUsed}, external ${external}, stored ${stored}`);
    });
  }

  async #repeat(times: number, action: () => void): Promise<void> {
    for (let i = 0; i < times; i++) {
      await this.#time.wait(this.scenario.length / times);
      action();
    }
  }

  #log(what: unknown): void {
    this.log(this.#time.now(), what instanceof Error ? describe(what) : what);
  }
}

function describe(error: unknown): string {
  return error instanceof Error ? `${error.name}: ${error.message}` : String(error);
}
