// A connector that puts distance between a client and real relays.
import { setTimeout as sleep } from "node:timers/promises";
import { connectTls } from "onionwire/proto/node";

/** One direction of a link. Events happen in order, each `delay` milliseconds late, and none while it is stalled. */
class DelayLine {
  #waiting = [];
  #timer;
  #isStalled = false;

  constructor(readonly delay) {}

  push(event) {
    this.#waiting.push({ event, due: performance.now() + this.delay });
    this.#schedule();
  }

  setStalled(isStalled) {
    this.#isStalled = isStalled;
    this.#schedule();
  }

  #schedule() {
    if (this.#timer || this.#isStalled || this.#waiting.length === 0) return;
    this.#timer = setTimeout(() => this.#deliver(), Math.max(0, this.#waiting[0].due - performance.now()));
  }

  #deliver() {
    const now = performance.now();
    while (!this.#isStalled && this.#waiting[0]?.due <= now) this.#waiting.shift().event();
    this.#timer = undefined;
    this.#schedule();
  }
}

/**
 * A connector that adds `roundTrip` milliseconds to every connection. Its `links` lists them as they are made. Each has
 * an `address`, and a `stall()` that holds both directions, losing nothing, until `resume()`.
 */
export function distantConnector(roundTrip) {
  const links = [];

  async function connector(address, options) {
    // TCP and TLS take a round trip each.
    await sleep(2 * roundTrip, undefined, { signal: options.signal });
    const transport = await connectTls(address, options);
    const outward = new DelayLine(roundTrip / 2);
    const inward = new DelayLine(roundTrip / 2);
    function setStalled(isStalled) {
      outward.setStalled(isStalled);
      inward.setStalled(isStalled);
    }
    links.push({ address: String(address), stall: () => setStalled(true), resume: () => setStalled(false) });
    return {
      serverCertificate: transport.serverCertificate,
      remoteAddress: transport.remoteAddress,
      start(events) {
        transport.start({
          data: (bytes) => inward.push(() => events.data(bytes)),
          close: (error) => inward.push(() => events.close(error)),
          drain() {},
        });
      },
      write(bytes) {
        const copy = Uint8Array.from(bytes);
        outward.push(() => transport.write(copy));
        return true;
      },
      close() {
        outward.push(() => transport.close());
        outward.setStalled(false);
      },
    };
  }

  return Object.assign(connector, { links });
}
