// Finds where Pippenger overtakes Straus, and its best window at each size, for curve/multiscalar.ts.
import { EdwardsPoint } from "onionwire/llcrypto";
import { race, timed } from "./measure.js";
import { terms } from "./peers.js";

export async function run() {
  console.log("\nMicroseconds a term, by number of terms");
  for (const size of [48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 2048, 4096, 8192, 16_384]) {
    const { scalars, points } = terms(size);
    const by = (options) => timed(() => EdwardsPoint.multiscalarMultiplyVartime(scalars, points, options), 30);
    const middle = Math.round(0.72 * Math.log2(size) + 0.8);
    const contenders = Object.fromEntries(
      [middle - 1, middle, middle + 1].map((window) => [`w=${window}`, by({ algorithm: "pippenger", window })]),
    );
    const times = await race(
      { ...contenders, ...(size <= 1024 && { straus: by({ algorithm: "straus" }) }) },
      { rounds: 5, warmUp: 1 },
    );
    const best = Math.min(...Object.values(times));
    console.log(
      String(size).padStart(7),
      Object.entries(times)
        .map(([name, time]) => `${name} ${((1e6 * time) / size).toFixed(1)}${time === best ? "*" : " "}`.padStart(13))
        .join(""),
    );
  }
}
