// What an observer costs: a download through three relays of our own, all in this process and joined in memory.
import { SocketAddress } from "onionwire/bytes";
import { traceWriter } from "onionwire/cell";
import { Channel, ClientCirc, generateRelayKeys, RelayServer } from "onionwire/proto";
import { race, report } from "./measure.js";

const CELLS = 20_000;
const content = new Uint8Array(CELLS * 498);

/** The two ends of a connection. */
function wire() {
  const [near, far] = [deferred(), deferred()];
  const end = (own, other) => ({
    serverCertificate: Uint8Array.of(1),
    exportKeyingMaterial: (length) => new Uint8Array(length),
    start: own.resolve,
    write(bytes) {
      void other.promise.then((events) => events.data(bytes));
      return true;
    },
    close: () => void other.promise.then((events) => events.close()),
  });
  return [end(near, far), end(far, near)];
}

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}

export async function run() {
  async function connector({ port }) {
    const [near, far] = wire();
    void relays[port - 1].accept(far);
    return near;
  }
  async function onStream(request) {
    const stream = request.accept();
    await stream.write(content);
    stream.close();
  }
  const keys = await Promise.all([1, 2, 3].map(generateRelayKeys));
  const relays = keys.map((own) => new RelayServer({ keys: own, extend: { connector, allow: () => true }, onStream }));
  const path = relays.map((relay, i) => relay.target(SocketAddress.parse(`127.0.0.1:${i + 1}`)));

  const download = (newObserver) => async () => {
    const channel = await Channel.connect(connector, path[0], { observer: newObserver() });
    const circuit = await ClientCirc.build(channel, path, { cipher: "tor1" });
    const start = performance.now();
    const stream = await circuit.beginStream("example.test", 80);
    let length = 0;
    for (let bytes = await stream.read(); bytes; bytes = await stream.read()) length += bytes.length;
    const seconds = (performance.now() - start) / 1000;
    channel.close();
    if (length !== content.length) throw new Error(`the download has ${length} bytes`);
    return seconds;
  };
  const times = await race({
    "no observer": download(() => undefined),
    "an observer that does nothing": download(() => () => {}),
    "a trace, written nowhere": download(() => traceWriter(() => {})),
  });
  report("498 bytes through a client and three relays, with the client observed", times, CELLS);
  for (const relay of relays) relay.close();
}
