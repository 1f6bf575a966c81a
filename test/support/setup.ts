import fc from "fast-check";
import { setCodeGeneration } from "onionwire/bytes";

// Seeded, so that a failure repeats. Set ONIONWIRE_SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.ONIONWIRE_SEED ?? 25519) });

// Vitest raises this to 100, and the suites that feed bad input make hundreds of thousands of errors.
Error.stackTraceLimit = 10;

// Few tests use a declaration often enough to have it compiled, so each project says which back end it is about.
if (process.env.ONIONWIRE_BACK_END) setCodeGeneration(process.env.ONIONWIRE_BACK_END);
