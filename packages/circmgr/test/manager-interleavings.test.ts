import { inspect } from "node:util";
import { Deferred, SimulatedClock } from "@onionwire/proto";
import fc from "fast-check";
import { expect, it } from "vitest";
import { TunnelManager } from "../src/public.js";

const isolation = fc.constantFrom(undefined, "a", "b");
const usage = fc.oneof(
  { weight: 5, arbitrary: fc.record({ kind: fc.constant("exit"), ports: fc.subarray([80, 443]), isolation }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant("onion"), address: fc.constantFrom("x", "y"), isolation }) },
  { weight: 1, arbitrary: fc.constant({ kind: "directory" }) },
);
const step = (weight, op, fields = {}) => ({
  weight,
  // The turns put the step between two microtasks of whatever else is happening.
  arbitrary: fc.record({ op: fc.constant(op), turns: fc.nat(4), ...fields }),
});
const steps = (...more) =>
  fc.array(
    fc.oneof(
      step(12, "getOrLaunch", { usage, timeout: fc.constantFrom(undefined, undefined, 100) }),
      step(2, "launch", { usage }),
      step(1, "launchUnmanaged", { usage }),
      step(1, "ensure", { usage }),
      step(3, "retireAll"),
      step(1, "take", { index: fc.nat() }),
      step(1, "break", { index: fc.nat() }),
      step(1, "abort", { index: fc.nat() }),
      ...more,
    ),
    { minLength: 5, maxLength: 40, size: "max" },
  );
const settings = {
  parallelism: fc.integer({ min: 1, max: 3 }),
  limits: fc.record({ maxBuilds: fc.constantFrom(1, 2, 32), maxTunnels: fc.constantFrom(2, 1024) }),
};

const isPending = (promise) => inspect(promise, { depth: 0 }).includes("<pending>");

/** Runs the steps and the ends of builds in the scheduler's order, and checks what must hold in every order. */
async function run(scheduler, { steps, fates, parallelism, limits, timing }) {
  const clock = new SimulatedClock();
  const [tunnels, calls, faults] = [[], [], []];
  let [era, plans] = [0, 0];
  const turns = async (count) => {
    while (count-- > 0) await Promise.resolve();
  };
  const builder = {
    parallelism: () => parallelism,
    plan(usage) {
      const fate = fates[plans++ % fates.length];
      if (fate === "no path") throw new Error(fate);
      const allows = (port) => fate === "wide" || usage.ports.includes(port);
      const supports = usage.kind === "exit" ? { kind: "exit", allows } : usage;
      return { plan: { fate, era, supports }, supports };
    },
    // It ignores the signal, as a build does that finishes just when it is aborted.
    async build(plan) {
      await scheduler.schedule(Promise.resolve(), "build");
      if (plan.fate === "fails") throw new Error(plan.fate);
      const closed = new Deferred();
      const tunnel = {
        ...plan,
        groups: new Set(),
        released: 0,
        isClosing: false,
        idleSince: clock.now(),
        close: () => ((tunnel.isClosing = true), closed.resolve()),
        closeWhenIdle: () => (tunnel.released++, outdate(tunnel)),
        waitForClose: () => ((tunnel.pooled = true), closed.promise),
      };
      tunnels.push(tunnel);
      return tunnel;
    },
  };
  const manager = new TunnelManager(builder, { clock, limits, timing, random: (n) => new Uint8Array(n).fill(plans) });

  const unanswered = () => calls.filter((call) => !call.result && isPending(call.promise));
  const outdate = (tunnel) => unanswered().forEach((call) => call.barred.add(tunnel));
  const gone = () => new Set(tunnels.filter((tunnel) => tunnel.released || tunnel.owned || tunnel.isClosing));

  function ask({ op, usage, timeout }) {
    const controller = new AbortController();
    const options = { signal: controller.signal, timeout };
    const promise = op === "ensure" ? manager.ensure(usage, 2, options) : manager[op](usage, options);
    const call = { op, promise, controller, era, barred: gone() };
    calls.push(call);
    promise.then(
      (value) => {
        call.result = value?.provenance ?? "done";
        if (op === "ensure") return;
        const tunnel = value.tunnel ?? value;
        const { supports } = tunnel;
        if (tunnel.era < call.era) faults.push("got a tunnel from before retireAll");
        if (call.barred.has(tunnel)) faults.push("got a tunnel that had left the pool");
        const suits = usage.kind === "exit" ? usage.ports.every((port) => supports.allows?.(port)) : true;
        if (!suits || supports.kind !== usage.kind || supports.address !== usage.address) faults.push("unsuitable");
        if (op === "launchUnmanaged") tunnel.owned = true;
        if (op === "getOrLaunch") tunnel.groups.add(usage.isolation);
        if (op === "launchUnmanaged") tunnel.groups.add(call);
        if (tunnel.groups.size > 1) faults.push("isolated requests share a tunnel");
      },
      (error) => void (call.result = error.code ?? error.message),
    );
  }

  async function perform(step) {
    await turns(step.turns);
    const tunnel = tunnels[step.index % tunnels.length];
    switch (step.op) {
      case "retireAll":
        era++;
        for (const call of unanswered()) call.era = era;
        return manager.retireAll();
      case "take":
        if (tunnel && manager.take(tunnel)) {
          tunnel.owned = true;
          outdate(tunnel);
        }
        return;
      case "break":
        // One that broke on its way from the builder would be a failed build.
        return tunnel?.pooled && (tunnel.close(), outdate(tunnel));
      case "abort":
        return calls[step.index % calls.length]?.controller.abort(new Error("aborted"));
      case "reconfigure":
        return manager.reconfigure({ maxDirtiness: step.time, unusedTimeout: step.time });
      case "close":
        return manager.close();
      case "wait":
        return void (owed += step.time);
      default:
        return ask(step);
    }
  }

  let owed = 0;
  for (const step of steps) void scheduler.schedule(Promise.resolve(), step.op).then(() => perform(step));
  for (let round = 0; scheduler.count() > 0 || calls.some((call) => !call.result); round++) {
    if (round > 5000) throw new Error("a call is stuck");
    // Two at a time, so that their microtasks mix.
    if (scheduler.count() > 0)
      await Promise.all(Array.from({ length: Math.min(2, scheduler.count()) }, () => scheduler.waitOne()));
    else owed += 100;
    const time = owed;
    owed = 0;
    await clock.advance(time);
    expect(manager.size).toBeLessThanOrEqual(limits.maxTunnels);
  }

  expect(faults).toEqual([]);
  // With nothing under way, only the pool's timer is left, and the pool holds every tunnel that is nobody else's.
  expect(clock.pendingTimers).toBe(manager.size > 0 ? 1 : 0);
  expect(manager.size).toBe(tunnels.length - gone().size);
  manager.close();
  expect(clock.pendingTimers).toBe(0);
  for (const tunnel of tunnels) {
    if (tunnel.owned) expect(tunnel.released).toBe(0);
    else if (!tunnel.isClosing) expect(tunnel.released).toBe(1);
  }
  return calls.filter((call) => call.op === "getOrLaunch").map((call) => call.result);
}

it("keeps its rules in every interleaving", async () => {
  const seen = new Set();
  const scenario = fc.record({
    ...settings,
    steps: steps(
      step(3, "wait", { time: fc.constantFrom(10, 100, 1000, 100_000) }),
      step(1, "reconfigure", { time: fc.constantFrom(1, 500, 600_000) }),
      step(1, "close"),
    ),
    fates: fc.array(fc.constantFrom("narrow", "wide", "fails", "no path"), { minLength: 1 }),
    timing: fc.record({ maxAttempts: fc.constantFrom(1, 3), buildTimeout: fc.constantFrom(500, 60_000) }),
  });
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), scenario, async (scheduler, scenario) => {
      for (const result of await run(scheduler, scenario)) seen.add(result);
    }),
    { seed: 1, numRuns: 600 },
  );
  expect([...seen].sort()).toEqual(["Closed", "RequestFailed", "Timeout", "aborted", "launched", "reused", "waited"]);
});

it("answers every request, in one attempt, when builds succeed", async () => {
  const scenario = fc.record({
    ...settings,
    steps: steps(),
    fates: fc.array(fc.constantFrom("narrow", "wide"), { minLength: 1 }),
    timing: fc.constant({ maxAttempts: 1 }),
  });
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), scenario, async (scheduler, scenario) => {
      for (const result of await run(scheduler, scenario)) {
        expect(["launched", "waited", "reused", "aborted"]).toContain(result);
      }
    }),
    { seed: 2, numRuns: 400 },
  );
});
