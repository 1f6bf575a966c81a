// Machines and a simulation published by the Maybenot project.
import { inflateSync } from "node:zlib";
import { encode, toHex } from "@onionwire/bytes";
import { describe, expect, test } from "vitest";
import { corpusJson, lacks } from "../../../test/support/needs.js";
import { Framework, Machine } from "../src/index.js";
import { seeded } from "./support.js";

const { machines = [], generatedDefenses = [], simulation } = corpusJson("vectors/maybenot.json");
const generated = generatedDefenses.flatMap(({ client, server }) => [...client, ...server]);

function definitionOf(machine) {
  const actionOf = ({ timeout: { dist: type, ...parameters }, limit, ...action }) => ({
    ...action,
    timeout: { type, ...parameters },
    limit: limit ?? undefined,
  });
  return {
    allowedPaddingPackets: BigInt(machine.allowedPaddingPackets),
    maxPaddingFraction: machine.maxPaddingFrac,
    allowedBlockedMicroseconds: BigInt(machine.allowedBlockedMicrosec),
    maxBlockingFraction: machine.maxBlockingFrac,
    states: machine.states.map(({ action, transitions }) => ({
      action: action ? actionOf(action) : undefined,
      transitions,
    })),
  };
}

describe.skipIf(lacks("corpus", "Maybenot vectors"))("Maybenot vectors", () => {
  test("every string is read, and written back as the same bytes", () => {
    expect(generated.length).toBeGreaterThanOrEqual(20);
    for (const { serialized, inflated } of [...machines, ...generated]) {
      const written = Machine.parse(serialized).toString();
      expect(toHex(inflateSync(Buffer.from(written.slice(2), "base64")))).toBe(inflated);
    }
  });

  test("definitions give their published bytes", () => {
    const defined = machines.filter(({ machine }) => machine);
    expect(defined.length).toBeGreaterThanOrEqual(3);
    for (const { machine, serialized, inflated } of defined) {
      const built = Machine.from(definitionOf(machine));
      expect(toHex(encode(Machine, built))).toBe(inflated);
      expect(Machine.parse(serialized)).toStrictEqual(built);
    }
  });

  test("the client sees what it does in Maybenot's simulator", () => {
    const framework = new Framework([Machine.parse(simulation.clientMachine)], { now: 0 });
    let queue = simulation.traceNs.map(([ns, way]) => ({ at: ns / 1e6, sent: way === "s", packet: "normal" }));
    const seen = [];
    while (queue.length > 0) {
      const { at, sent, packet } = queue.shift();
      seen.push({ direction: sent ? "sent" : "received", packet, ms: Math.floor(at) });
      const types = sent
        ? [packet === "normal" ? "NormalSent" : "PaddingSent", "TunnelSent"]
        : ["TunnelRecv", "NormalRecv"];
      for (const { timeout } of framework.triggerEvents(
        types.map((type) => ({ type, machine: 0 })),
        at,
      ))
        queue = [...queue, { at: at + timeout, sent: true, packet: "padding" }].sort((a, b) => a.at - b.at);
    }
    expect(seen).toEqual(simulation.clientSees);
  });

  test("the generated machines run, and ask for times within a day", () => {
    const framework = new Framework(
      generated.map(({ serialized }) => Machine.parse(serialized)),
      { now: 0, random: seeded() },
    );
    const types = [
      "NormalSent",
      "TunnelSent",
      "TunnelRecv",
      "NormalRecv",
      "PaddingRecv",
      "PaddingSent",
      "BlockingBegin",
      "BlockingEnd",
    ];
    const times = Array.from(seeded(2)(5000))
      .flatMap((byte, i) => framework.triggerEvents([{ type: types[byte % 8], machine: i % generated.length }], i))
      .flatMap(({ timeout = 0, duration = 0 }) => [timeout, duration]);
    expect(times.length).toBeGreaterThan(100);
    expect(times.filter((ms) => !(ms >= 0 && ms <= 86_400_000))).toEqual([]);
  });
});
