import { defineField } from "./field.js";
import { definePoints } from "./point.js";
import { defineScalars } from "./scalar.js";
import { defineSha512 } from "./sha512.js";
import { Module } from "./bounded.js";

/** Memory below this is scratch. Its first kilobyte is the module's own; the constants follow it. */
export const SCRATCH_BYTES = 8192;

/** Builds the curve core, or throws if any limb could overflow. */
export function buildCurveModule(): Module {
  const module = new Module(SCRATCH_BYTES);
  defineField(module);
  definePoints(module);
  defineScalars(module);
  defineSha512(module);
  return module;
}
