// npm run estimate -- OPERATION SIZE
import { readdirSync, readFileSync } from "node:fs";
import { duration, estimate } from "./estimator.js";

const folder = new URL("samples/", import.meta.url);
const machines = readdirSync(folder).map((name) => JSON.parse(readFileSync(new URL(name, folder), "utf8")));
const known = [...new Set(machines.flatMap(({ operations }) => Object.keys(operations)))];
const [operation, sizeText = ""] = process.argv.slice(2);
const size = Number(sizeText.replace(/[_,]/g, ""));
if (!known.includes(operation) || !Number.isSafeInteger(size) || size < 1) {
  console.error(`usage: npm run estimate -- ${known.join("|")} SIZE`);
  process.exit(2);
}
for (const { machine, operations } of machines) {
  console.log(`${operation} of ${size.toLocaleString("en-US")} on ${machine}`);
  for (const [library, series] of Object.entries(operations[operation] ?? {})) {
    const { seconds, method } = estimate(series, size);
    const range = series.length > 1 ? `sizes ${series[0][0]} to ${series.at(-1)[0]}` : `size ${series[0][0]}`;
    console.log(`  ${library.padEnd(30)}${duration(seconds).padStart(9)}  ${method}, from ${range}`);
  }
}
