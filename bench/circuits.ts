// Our client beside tor's, on a private network. Each download has a new circuit, and the contenders take turns.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { lacks } from "../test/support/needs.js";
import { cliPath } from "../test/support/samples.js";
import { control, getInfo, socksConnect } from "../test/testnet/control.js";
import { startTestnet, until } from "../test/testnet/network.js";
import { fileServer } from "../test/testnet/traffic.js";
import { BARE, median } from "./measure.js";

const LENGTH = 200_000_000;
const ROUNDS = 3;
const PATHS = [
  ["relay0", "relay1", "exit0"],
  ["relay2", "auth0", "exit0"],
];

/** From /proc, in ticks of 10 ms. */
function cpuOf({ process: { pid } }) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

async function compare(title, contenders) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++)
    for (const name in contenders) results[name].push(await contenders[name]());
  const middle = (name, field) => median(results[name].map((result) => result[field]));
  console.log(`\n${title}`);
  for (const name in contenders) {
    const [seconds, cpu] = [middle(name, "seconds"), middle(name, "cpu")];
    const ratio = (field) => `${(middle(name, field) / middle("tor", field)).toFixed(2)}x`;
    const speed = `${(LENGTH / 1e6 / seconds).toFixed(1)} MB/s (${(middle("tor", "seconds") / seconds).toFixed(2)}x)`;
    console.log(
      `  ${name.padEnd(34)}${cpu ? `${speed.padEnd(22)}${((cpu * 1e9) / LENGTH).toFixed(1)} CPU s/GB (${ratio("cpu")})` : `${seconds.toFixed(2)} s (${ratio("seconds")})`}`,
    );
  }
}

export async function run() {
  if (lacks("tor", "the circuit benchmarks")) return;
  const block = Buffer.alloc(LENGTH / 200);
  const source = createServer((socket) => Readable.from(Array(200).fill(block)).pipe(socket.on("error", () => {})));
  await once(source.listen(0, "127.0.0.1"), "listening");
  const { port } = source.address();
  const files = await fileServer();
  const network = await startTestnet({ client: true });
  const { client, relay0 } = network.nodes;
  const [from, { authorities }] = [`127.0.0.1:${relay0.orPort}`, network];

  const ours = (cipher, paths) => async () => {
    const args = [
      join(import.meta.dirname, "circuit-client.js"),
      JSON.stringify({ from, authorities, paths, cipher, port, length: LENGTH }),
    ];
    return JSON.parse((await promisify(execFile)(process.execPath, args, BARE)).stdout);
  };

  /** `circuitFor` gives the id of the circuit that tor must use. */
  const tors = (circuitFor) => async () => {
    const id = await circuitFor();
    const connecting = socksConnect(client.socksPort, "127.0.0.1", port);
    const [, stream] = await until("tor's stream", async () =>
      /^(\d+) NEW /m.exec(await getInfo(client, "stream-status")),
    );
    const [started, cpu] = [performance.now(), cpuOf(client)];
    await control(client, `ATTACHSTREAM ${stream} ${id}`);
    let received = 0;
    for await (const chunk of await connecting) received += chunk.length;
    if (received !== LENGTH) throw new Error(`expected ${LENGTH} bytes, found ${received}`);
    const result = { seconds: (performance.now() - started) / 1000, cpu: cpuOf(client) - cpu };
    await control(client, `CLOSECIRCUIT ${id}`);
    return result;
  };
  const circuitLike = async (pattern) =>
    (await until("tor's circuit", async () => pattern.exec(await getInfo(client, "circuit-status"))))[1];
  const pinned = async () =>
    circuitLike(
      new RegExp(
        `^(${/EXTENDED (\d+)/.exec(await control(client, `EXTENDCIRCUIT 0 ${PATHS[0].join()}`))[1]}) BUILT`,
        "m",
      ),
    );
  async function linked() {
    await circuitLike(/^(\d+) BUILT .*CONFLUX_LINKED/m);
    // The set's other leg follows within milliseconds.
    await sleep(1000);
    return circuitLike(/^(\d+) BUILT .*CONFLUX_LINKED/m);
  }

  const cache = join(client.dir, "..", "onionwire-cache");
  async function oursFrom(...source) {
    const started = performance.now();
    const args = [
      cliPath,
      "get",
      `http://127.0.0.1:${files.port}/1`,
      ...source,
      "--authority",
      authorities.join(),
      "--private-network",
    ];
    const child = spawn(process.execPath, args, BARE);
    const [exit, first] = [
      once(child, "exit"),
      await Promise.race([once(child.stdout, "data"), once(child.stdout, "end")]),
    ];
    const seconds = (performance.now() - started) / 1000;
    if ((await exit)[0] !== 0 || first.length === 0) throw new Error("onionwire get failed");
    return { seconds };
  }
  async function torsFrom(isKept) {
    await network.kill("client");
    for (const name of readdirSync(client.dir)) if (!isKept(name)) rmSync(join(client.dir, name), { recursive: true });
    const started = performance.now();
    network.restart("client");
    // Asked any earlier, tor spins on choosing an exit before it knows one.
    while (!network.read(client, "log").includes("Bootstrapped 100%")) await sleep(5);
    const socket = await socksConnect(client.socksPort, "127.0.0.1", files.port);
    socket.write("GET /1 HTTP/1.0\r\n\r\n");
    await once(socket, "data");
    socket.destroy();
    return { seconds: (performance.now() - started) / 1000 };
  }

  try {
    await control(client, "SETCONF __LeaveStreamsUnattached=1");
    const one = PATHS.slice(0, 1);
    await compare(`${LENGTH / 1e6} MB by one pinned path`, {
      tor: tors(pinned),
      "onionwire, tor1": ours("tor1", one),
      "onionwire, CGO with the exit": ours("tor1,tor1,cgo", one),
      "onionwire, CGO with every hop": ours("cgo", one),
    });
    await compare(`${LENGTH / 1e6} MB by two conflux legs`, {
      tor: tors(linked),
      "onionwire, tor1": ours("tor1", PATHS),
      "onionwire, CGO with every hop": ours("cgo", PATHS),
    });
    await compare("From a cold start to the first byte", {
      tor: () => torsFrom(() => false),
      "onionwire get": () => oursFrom("--from", from),
    });
    await oursFrom("--from", from, "--cache", cache);
    await compare("From a warm start to the first byte", {
      tor: () => torsFrom((name) => name.startsWith("cached-") || name === "state"),
      "onionwire get": () => oursFrom("--cache", cache),
    });
  } finally {
    source.close();
    files.close();
    await network.stop();
  }
}
