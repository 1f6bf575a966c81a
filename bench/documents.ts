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
import { cliPath } from "../test/support/samples.js";
import { BARE, race, report, timed } from "./measure.js";
import { startStem, STEM_PEER } from "./stem.js";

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
    "stem, validate=True": stem.contender(kind, consensus.path, 9637),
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
  const cold = {
    "onionwire verify": timed(() => spawnSync(process.execPath, verify, BARE).status === 0),
    "stem, parsing only": timed(
      () =>
        spawnSync(stemPython(), [STEM_PEER], { ...BARE, input: JSON.stringify({ kind, path: consensus.path }) })
          .status === 0,
    ),
  };
  report("The same, whole process", await race(cold, rounds));

  const microdescs = unpack("2017-10-29/microdescs");
  const digests = {
    onionwire: timed(
      () => parseNetdocs(Microdescriptor, microdescs.bytes).filter(({ digest }) => digest).length === 5571,
      500,
    ),
    stem: stem.contender("microdescriptor 1.0", microdescs.path, 5571),
  };
  report("5,571 microdescriptors with digests", await race(digests, rounds));

  const descriptors = unpack("2020-02-29/server-descriptors");
  const parsed = () => parseNetdocs(ServerDescriptor, descriptors.bytes);
  const checked = {
    onionwire: timed(() => parsed().map((descriptor) => descriptor.verify({ at: "published" })).length === 587, 500),
    "onionwire, batched": timed(
      () => verifyNetdocBatch(parsed(), { at: "published" }).every(({ document }) => document),
      500,
    ),
    stem: stem.contender("server-descriptor 1.0", descriptors.path, 587),
  };
  report("587 server descriptors, every signature checked", await race(checked, rounds));
  stem.stop();
  rmSync(work, { recursive: true });
}
