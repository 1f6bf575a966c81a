import { race, report, timed } from "./measure.js";
import { exchangers, signatures, signers, verifiers } from "./peers.js";

const over = (entries, libraries) =>
  Object.fromEntries(Object.entries(libraries).map(([name, work]) => [name, timed(() => entries.every(work))]));

export async function run() {
  const entries = signatures(64);
  report("Verify one signature", await race(over(entries, verifiers)), entries.length);
  report("Sign", await race(over(entries, signers)), entries.length);
  report("X25519", await race(over(entries, exchangers)), entries.length);
}
