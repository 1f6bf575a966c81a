// `npm start -- ARGS` is the onionwire command. Without arguments it does the main job on the shipped samples.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

if (process.argv.length > 2) {
  await import("../dist/node/cli.js");
} else {
  const { authorities } = JSON.parse(readFileSync("samples/facts.json", "utf8"));
  const trust = authorities.flatMap((fingerprint) => ["--authority", fingerprint]);
  for (const args of [
    ["verify", "samples/consensus-microdesc", "--certs", "samples/certs", "--at", "published", ...trust],
    ["verify", "samples/server-descriptors", "--at", "published"],
    ["cells", "samples/relay-stream.bin"],
  ]) {
    console.log(`\n$ onionwire ${args.join(" ")}`);
    process.exitCode ||= spawnSync(process.execPath, ["dist/node/cli.js", ...args], { stdio: "inherit" }).status ?? 1;
  }
}
