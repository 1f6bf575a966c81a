// npm run bench:sample [-- NAME]: measures this machine into bench/samples/NAME.json, and redraws the plots in docs/.
import { mkdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { pippenger } from "@noble/curves/abstract/curve.js";
import { ed25519 } from "@noble/curves/ed25519.js";
import { EdwardsPoint, verifyBatch } from "onionwire/llcrypto";
import { sampleArithmetic } from "./arithmetic.js";
import { race, timed } from "./measure.js";
import { exchangers, signatures, signers, terms, verifiers } from "./peers.js";
import { plot } from "./plot.js";

const SIZES = Array.from({ length: 15 }, (_, i) => 2 ** i);
const entries = signatures(SIZES.at(-1));
const { scalars, points } = terms(SIZES.at(-1));
const nobleTerms = [
  points.slice(0, 1024).map((point) => ed25519.Point.fromBytes(point.toBytes())),
  scalars.slice(0, 1024).map((scalar) => scalar.toBigInt()),
];

/** `libraries` gives, for each, the largest size to measure and the work for a size. */
async function sampleSizes(libraries) {
  const series = Object.fromEntries(Object.keys(libraries).map((name) => [name, []]));
  for (const size of SIZES) {
    const contenders = Object.entries(libraries).filter(([, [largest]]) => size <= largest);
    if (contenders.length === 0) break;
    const times = await race(
      Object.fromEntries(contenders.map(([name, [, prepare]]) => [name, timed(prepare(size), 25)])),
      { rounds: 5, warmUp: size === 1 ? 8 : 1 },
    );
    for (const [name, seconds] of Object.entries(times)) series[name].push([size, Number(seconds.toPrecision(4))]);
  }
  return series;
}

const onEntries = (work) => (size) => {
  const batch = entries.slice(0, size);
  return () => work(batch);
};
const singly = (libraries, largest) =>
  Object.fromEntries(
    Object.entries(libraries).map(([name, work]) => [
      name,
      [name.includes("noble") ? Math.min(largest, 64) : largest, onEntries((batch) => batch.every(work))],
    ]),
  );
const ours = (options) => (size) => {
  const given = [scalars.slice(0, size), points.slice(0, size)];
  return () => EdwardsPoint.multiscalarMultiplyVartime(...given, options);
};

const operations = {
  "batch-verify": await sampleSizes({ ...singly(verifiers, 512), onionwire: [Infinity, onEntries(verifyBatch)] }),
  multiscalar: await sampleSizes({
    onionwire: [Infinity, ours({})],
    "onionwire, Straus only": [2048, ours({ algorithm: "straus" })],
    "@noble/curves": [512, (size) => () => pippenger(ed25519.Point, ...nobleTerms.map((list) => list.slice(0, size)))],
  }),
  verify: await sampleSizes(singly(verifiers, 1)),
  sign: await sampleSizes(singly(signers, 1)),
  x25519: await sampleSizes(singly(exchangers, 1)),
  ...(await sampleArithmetic()),
};

const machine = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`;
const name = process.argv[2] ?? cpus()[0].model.toLowerCase().replace(/\W+/g, "-");
writeFileSync(
  new URL(`samples/${name}.json`, import.meta.url),
  `${JSON.stringify({ machine, operations }).replaceAll("]],", "]],\n")}\n`,
);
mkdirSync(new URL("../docs/images", import.meta.url), { recursive: true });
for (const [operation, title] of [
  ["batch-verify", "Verifying Ed25519 signatures under distinct keys"],
  ["multiscalar", "Multiscalar multiplication"],
]) {
  writeFileSync(new URL(`../docs/images/${operation}.svg`, import.meta.url), plot(title, operations[operation]));
}
