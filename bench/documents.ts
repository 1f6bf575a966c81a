import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  Consensus,
  Microdescriptor,
  parseNetdoc,
  parseNetdocs,
  ServerDescriptor,
  verifyNetdocBatch,
} from "onionwire/netdoc";
import { corpus, corpusPath, lacks, stemPython } from "../test/support/needs.js";
import { cliPath, text } from "../test/support/samples.js";
import { BARE, race, report, timed } from "./measure.js";
import { startStem, STEM_MODES, STEM_PEER } from "./stem.js";

const inEachMode = (contenderFor) =>
  Object.fromEntries(Object.entries(STEM_MODES).map(([name, mode]) => [name, contenderFor(mode)]));

/** A contender that runs the next of these in each round. */
const inTurn = (contenders) => () => contenders.shift()();

/** The parser remembers family and policy lines, so each round gets its own. Within a file they repeat as they did. */
function withNewLines(microdescs, round) {
  const changed = text(microdescs)
    .replace(/^family .*/gm, `$& round${round}`)
    .replace(/^p6? .*/gm, `$&,${65_000 + round}`);
  return Buffer.from(changed, "latin1");
}

async function raceOnUnseenMicrodescriptors(stem, folder, day) {
  const schedule = { rounds: 7, warmUp: 4 };
  const original = corpus(`mainnet/${day}/microdescs.gz`);
  const count = text(original).match(/^onion-key$/gm).length;
  const inputs = Array.from({ length: schedule.warmUp + schedule.rounds }, (_, round) => ({
    path: join(folder, `microdescs-${round}`),
    bytes: withNewLines(original, round),
  }));
  for (const { path, bytes } of inputs) writeFileSync(path, bytes);
  const parseOnce = ({ bytes }) =>
    timed(() => parseNetdocs(Microdescriptor, bytes).filter(({ digest }) => digest).length === count, 0);
  const contenders = {
    onionwire: inTurn(inputs.map(parseOnce)),
    ...inEachMode((mode) => inTurn(inputs.map(({ path }) => stem.contender("microdescriptor 1.0", path, count, mode)))),
  };
  report(`${count} microdescriptors of ${day} not seen before, with digests`, await race(contenders, schedule));
}

export async function run() {
  if (lacks("corpus", "document benchmarks") || lacks("stem", "document benchmarks")) return;
  const work = mkdtempSync(join(tmpdir(), "onionwire-bench-"));
  const stem = startStem();
  const unpack = (name) => {
    const [path, bytes] = [join(work, name.replaceAll("/", "-")), corpus(`mainnet/${name}.gz`)];
    writeFileSync(path, bytes);
    return { path, bytes };
  };
  const rounds = { rounds: 5, warmUp: 1 };

  const consensus = unpack("2026-03-22/consensus-microdesc");
  const certs = corpus("mainnet/2026-03-22/certs");
  const kind = "network-status-microdesc-consensus-3 1.0";
  const warm = {
    "onionwire, signatures checked": timed(
      () => parseNetdoc(Consensus, consensus.bytes).verify({ certs, at: "published" }).relays.length === 9637,
      600,
    ),
    "onionwire, parsing only": timed(
      () => parseNetdoc(Consensus, consensus.bytes).dangerouslyAssumeValid().relays.length === 9637,
      600,
    ),
    ...inEachMode((mode) => stem.contender(kind, consensus.path, 9637, mode)),
  };
  report("A consensus of 9,637 relays, warm", await race(warm, rounds));

  const verify = [
    cliPath,
    "verify",
    consensus.path,
    "--certs",
    corpusPath("mainnet/2026-03-22/certs"),
    "--at",
    "published",
  ];
  // Finding this Python starts it, which must not count towards stem's time.
  const python = stemPython();
  const onlyParsing = (validate) => {
    const input = JSON.stringify({ kind, path: consensus.path, validate, readFields: false });
    return timed(() => spawnSync(python, [STEM_PEER], { ...BARE, input }).status === 0);
  };
  const cold = {
    "onionwire verify": timed(() => spawnSync(process.execPath, verify, BARE).status === 0),
    "stem, strict, parsing only": onlyParsing(true),
    "stem, lazy, no field read": onlyParsing(false),
  };
  report("The same, whole process", await race(cold, rounds));

  for (const day of ["2017-10-29", "2022-11-19", "2025-05-17"]) await raceOnUnseenMicrodescriptors(stem, work, day);

  const descriptors = unpack("2020-02-29/server-descriptors");
  const parsed = () => parseNetdocs(ServerDescriptor, descriptors.bytes);
  const checked = {
    onionwire: timed(() => parsed().map((descriptor) => descriptor.verify({ at: "published" })).length === 587, 500),
    "onionwire, batched": timed(
      () => verifyNetdocBatch(parsed(), { at: "published" }).every(({ document }) => document),
      500,
    ),
    "stem, strict": stem.contender("server-descriptor 1.0", descriptors.path, 587),
  };
  report("587 server descriptors, every signature checked", await race(checked, rounds));
  stem.stop();
  rmSync(work, { recursive: true });
}
