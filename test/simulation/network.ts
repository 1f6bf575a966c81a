// The relays at work: our own RelayServer for each one that has a connection, and the client's link to them.
import { type Connector, type IncomingStream, type RelayCircuit, RelayServer } from "onionwire/proto";
import { Authorities, PARAMETERS } from "./authorities.js";
import { Caches } from "./caches.js";
import { Dice } from "./dice.js";
import { Population } from "./population.js";
import type { MockRelay } from "./relay.js";
import { HOUR, MINUTE, SECOND, type Time } from "./time.js";
import { serveVisit } from "./visit.js";
import { Line, wire, type WireEnd } from "./wires.js";

/** Bytes a second, each way. */
export const USUAL_RATE = 2_500_000;
const CLIENT_LATENCY = 30;
/** When TCP tells a relay that a silent connection is gone. The client is never told. */
const RELAY_PATIENCE = 15 * MINUTE;
/** How often relays may die or recover. It is no divisor of an hour, so that they do at any time of the clock. */
const WEATHER_STEP = 47 * SECOND;

const count = <K>(counts: Map<K, number>, key: K): unknown => counts.set(key, (counts.get(key) ?? 0) + 1);

export class Network {
  readonly population: Population;
  readonly authorities: Authorities;
  readonly caches: Caches;
  readonly upstream: Line;
  readonly downstream: Line;
  /** While it is not, whatever the client dials is silent. */
  isUp = true;
  /** The addresses that the client dialled, and how often. */
  readonly dialled = new Map<string, number>();
  /** The same, of the times when its network was up. */
  readonly dialledWhileUp = new Map<string, number>();
  /** The relays that were the first of several hops, with the number of such circuits that have ended. */
  readonly firstHops = new Map<string, number>();
  readonly #running = new Map<MockRelay, { server: RelayServer; ends: Set<WireEnd> }>();
  readonly #clientEnds = new Set<WireEnd>();
  readonly #dice: Dice;
  #clientDials = 0;

  constructor(
    private readonly time: Time,
    seed: string,
    size: number,
  ) {
    this.#dice = new Dice(seed, "relays");
    this.population = new Population(seed, size);
    this.population.onDeath = (relay) => this.#stop(relay);
    this.authorities = new Authorities(this.population);
    this.caches = new Caches(time, this.population, this.authorities);
    this.upstream = new Line(time);
    this.downstream = new Line(time);
    this.limit(USUAL_RATE);
    this.#passTime();
  }

  /** The client's sockets, open or connecting. One that fell silent counts until the client closes it. */
  get clientSockets(): number {
    return this.#clientEnds.size + this.#clientDials;
  }

  /** What the client is given. */
  readonly connector: Connector = async (address, { signal }) => {
    count(this.dialled, String(address));
    if (this.isUp) count(this.dialledWhileUp, String(address));
    this.#clientDials++;
    try {
      const end = await this.#dial(String(address), CLIENT_LATENCY, signal, () => this.isUp);
      end.line = this.upstream;
      end.peer.line = this.downstream;
      end.onClose = () => this.#clientEnds.delete(end);
      this.#clientEnds.add(end);
      return end;
    } finally {
      this.#clientDials--;
    }
  };

  /** Sets the rate, in bytes a second each way, that all the client's connections share. */
  limit(rate: number): void {
    this.upstream.rate = rate;
    this.downstream.rate = rate;
  }

  /** Makes the client's open connections silent for good. */
  cutClient(): void {
    for (const end of this.#clientEnds) this.#silence(end, end.peer);
  }

  /** Moves the date on, and the network with it, while no timer runs. */
  skip(milliseconds: number): void {
    for (let left = milliseconds; left > 0; left -= MINUTE) {
      this.time.jump(Math.min(left, MINUTE));
      this.population.pass(Math.min(left, MINUTE));
      this.authorities.catchUp(this.time.date());
    }
  }

  #passTime(): void {
    this.time.after(WEATHER_STEP, () => {
      this.population.pass(WEATHER_STEP);
      this.authorities.catchUp(this.time.date());
      this.#passTime();
    });
  }

  /** A connection takes a round trip for TCP and one for TLS. Where nobody answers, it takes until the caller gives up. */
  async #dial(address: string, ownLatency: number, signal: AbortSignal, canSend = () => true): Promise<WireEnd> {
    const relay = this.population.at(address);
    const latency = ownLatency + (relay?.latency ?? 0);
    const couldSend = canSend();
    await this.time.wait(4 * latency);
    signal.throwIfAborted();
    if (!couldSend || !canSend() || !relay || relay.death === "silent")
      return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    if (relay.death) throw new Error("connection refused");
    const [near, far] = wire(this.time, latency);
    this.#attach(relay, far)
      .accept(far, { timeout: HOUR })
      .catch(() => {});
    return near;
  }

  /** Gives a relay one more connection. Its server lives for as long as it has any. */
  #attach(relay: MockRelay, end: WireEnd): RelayServer {
    const running = this.#running.get(relay) ?? { server: this.#newServer(relay), ends: new Set() };
    this.#running.set(relay, running);
    running.ends.add(end);
    end.onClose = () => {
      running.ends.delete(end);
      if (running.ends.size > 0) return;
      this.#running.delete(relay);
      queueMicrotask(() => running.server.close());
    };
    return running.server;
  }

  #newServer(relay: MockRelay): RelayServer {
    const connector: Connector = async (address, { signal }) => {
      const end = await this.#dial(String(address), relay.latency, signal);
      this.#attach(relay, end);
      return end;
    };
    return new RelayServer({
      keys: relay.keys(),
      parameters: { parameter: (name) => PARAMETERS.get(name) },
      clock: this.time,
      random: this.#dice.bytes,
      extend: { connector, allow: () => true },
      onCircuit: (circuit) => this.#observe(relay, circuit),
      onStream: (request) => this.#serve(relay, request),
    });
  }

  #observe(relay: MockRelay, circuit: RelayCircuit): void {
    if (circuit.previousHop) return;
    void circuit.waitForClose().then(() => circuit.nextHop && count(this.firstHops, relay.address));
  }

  async #serve(relay: MockRelay, request: IncomingStream): Promise<void> {
    if (request.command === "BEGIN_DIR") {
      if (!relay.flags.includes("V2Dir")) return request.reject("NOTDIRECTORY");
      return this.caches.serve(relay, request.accept());
    }
    if (request.command !== "BEGIN" || !relay.operator.policy.allowsPort(request.port))
      return request.reject("EXITPOLICY");
    await this.time.wait(4 * relay.latency);
    return serveVisit(request.accept());
  }

  #stop(relay: MockRelay): void {
    const running = this.#running.get(relay);
    if (!running) return;
    if (relay.death === "silent") for (const end of running.ends) this.#silence(end, end.peer);
    running.server.close();
  }

  #silence(end: WireEnd, survivor: WireEnd): void {
    end.silence();
    if (!this.#clientEnds.has(survivor)) this.time.after(RELAY_PATIENCE, () => survivor.reset());
  }
}
