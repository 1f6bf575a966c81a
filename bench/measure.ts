// Times contenders in alternating rounds, so that a change in the machine's speed affects them alike.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { duration } from "./estimator.js";

const besideCheckout = join(import.meta.dirname, "../../shared/corpus");
if (!process.env.ONIONWIRE_CORPUS && existsSync(besideCheckout)) process.env.ONIONWIRE_CORPUS = besideCheckout;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Wraps work as a contender that times itself over at least `ms`, and gives seconds a call. */
export function timed(work, ms = 100) {
  return async () => {
    const start = performance.now();
    let calls = 0;
    do {
      const result = work();
      if (!(result instanceof Promise ? await result : result)) throw new Error("the work gave a wrong result");
      calls++;
    } while (performance.now() - start < ms);
    return (performance.now() - start) / 1000 / calls;
  };
}

/** The median seconds of each contender, after warm-up rounds. */
export async function race(contenders, { rounds = 7, warmUp = 2 } = {}) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    for (const [name, contender] of Object.entries(contenders)) {
      const seconds = await contender();
      if (round >= 0) times[name].push(seconds);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, median(values)]));
}

/** Prints each time for one of `count` units of work, and how many times as long as the first it is. */
export function report(title, results, count = 1) {
  const [ours] = Object.values(results);
  console.log(`\n${title}`);
  for (const [name, seconds] of Object.entries(results))
    console.log(
      `  ${name.padEnd(34)}${duration(seconds / count).padStart(10)}${(seconds / ours).toFixed(2).padStart(9)}x`,
    );
}

/** Options for a timed process. Variables such as NODE_EXTRA_CA_CERTS can double Node's start-up time. */
export const BARE = { env: { PATH: process.env.PATH } };
