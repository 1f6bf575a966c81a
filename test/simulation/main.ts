// npm run simulate -- [SEED] [--short] [--verbose]
import { parseArgs } from "node:util";
import { figuresOf } from "./figures.js";
import { SHORT, WEEK } from "./scenarios.js";
import { Simulation } from "./simulation.js";
import { HOUR } from "./time.js";

const { values, positionals } = parseArgs({
  options: { short: { type: "boolean" }, verbose: { type: "boolean" } },
  allowPositionals: true,
});
const [seed = "1"] = positionals;

const log = (at: number, what: unknown): void => console.log(`hour ${(at / HOUR).toFixed(4)}: ${what}`);
const simulation = new Simulation(values.short ? SHORT : WEEK, seed, values.verbose ? log : undefined);
await simulation.run();

for (const { at, failure, metOutage } of simulation.connections) if (failure && !metOutage) log(at, failure);
const figures = figuresOf(simulation);
for (const { name, value, bound, isKept } of figures) {
  const verdict = bound ? ` (${isKept ? "kept" : "MISSED"}: ${bound})` : "";
  console.log(`${name.padEnd(42)}${value}${verdict}`);
}
const { user, system } = process.cpuUsage();
console.log(`Seed ${seed} took ${((user + system) / 1e6).toFixed(1)} s of CPU.`);
if (figures.some(({ isKept }) => isKept === false)) process.exitCode = 1;
