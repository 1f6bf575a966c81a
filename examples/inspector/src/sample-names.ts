// What the page calls the samples. Their content is in samples.ts, which is loaded only when one is picked.

/** Each sample's label in the menu, by its name. */
export const SAMPLES = {
  consensus: "Consensus",
  "consensus-microdesc": "Microdesc consensus",
  vote: "Vote",
  certs: "Authority certificates",
  "server-descriptors": "Server descriptors",
  microdescs: "Microdescriptors",
  "extra-infos": "Extra-infos",
  "detached-signatures": "Detached signatures",
  "consensus-diff": "Consensus diff",
  "onion-open": "Onion service descriptor",
  "relay-stream.bin": "Cells: a relay’s handshake",
  "relay-cells": "Cells: plaintext relay messages",
  "onion-trace.jsonl": "Trace: an onion connection",
  "tampered-consensus": "A tampered consensus",
  "malformed-consensus": "A malformed consensus",
};

/** The samples that the empty page offers, and what each shows. */
export const STARTERS = [
  ["consensus", "Signatures, relays and plots"],
  ["onion-trace.jsonl", "Every message, hop by hop"],
  ["relay-stream.bin", "Every field beside its bytes"],
  ["server-descriptors", "Many documents at once"],
  ["malformed-consensus", "An error that points at its line"],
] as const;
