import { createCipheriv } from "node:crypto";
import { expect } from "vitest";
import { MaybenotError } from "../src/index.js";

/** A repeatable source of random bytes. */
export function seeded(seed = 1) {
  const cipher = createCipheriv("aes-128-ctr", new Uint8Array(16).fill(seed), new Uint8Array(16));
  return (length) => cipher.update(new Uint8Array(length));
}

export const to = (target) => [{ to: target, probability: 1 }];

/** The code and path with which `run` is refused. */
export function refusal(run) {
  try {
    run();
  } catch (error) {
    expect(error).toBeInstanceOf(MaybenotError);
    return `${error.code} ${error.path.join(".")}`.trim();
  }
  return "accepted";
}
