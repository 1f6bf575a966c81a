import fc from "fast-check";

// Seeded, so that a failure repeats. Set ONIONWIRE_SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.ONIONWIRE_SEED ?? 25519) });
