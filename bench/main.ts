// npm run bench [-- SUITE...]. Each suite has a process of its own, so that none is shaped by another's heap or JIT.
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";

const SUITES = [
  "documents",
  "export",
  "curve",
  "declared",
  "cells",
  "stream",
  "circuits",
  "observer",
  "sizes",
  "thresholds",
];
const wanted = process.argv.slice(2);
if (wanted.some((name) => !SUITES.includes(name))) {
  console.error(`usage: npm run bench [-- ${SUITES.join("|")}]...`);
  process.exit(2);
}
if (wanted.length === 1) {
  console.log(`\n# ${wanted[0]}: Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
  await import("./measure.js");
  await (await import(`./${wanted[0]}.js`)).run();
} else {
  for (const name of wanted.length > 0 ? wanted : SUITES)
    process.exitCode ||=
      spawnSync(process.execPath, [...process.execArgv, process.argv[1], name], { stdio: "inherit" }).status ?? 1;
}
