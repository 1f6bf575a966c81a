import { getEventListeners } from "node:events";
import { Deferred, SimulatedClock } from "@onionwire/proto";
import { describe, expect, it, vi } from "vitest";
import { CircmgrError } from "../src/error.js";
import { TunnelManager } from "../src/public.js";

const MINUTE = 60_000;
const web = { kind: "exit", ports: [80] };
const mail = { kind: "exit", ports: [25] };
const onion = { kind: "onion", address: "a.onion" };
const directory = { kind: "directory" };

function fakeTunnel() {
  const closed = new Deferred();
  return {
    isClosing: false,
    idleSince: 0,
    released: 0,
    closeWhenIdle() {
      this.released++;
    },
    waitForClose: () => closed.promise,
    close() {
      this.isClosing = true;
      closed.resolve();
    },
  };
}

/** Builds end when the test says so, or through `auto`. Exits allow 443 and the ports that they were planned for. */
function setup({ auto, builder: overrides, ...options } = {}) {
  const clock = new SimulatedClock();
  const builds = [];
  const builder = {
    plan: (usage) => ({
      plan: usage,
      supports: usage.kind === "exit" ? { kind: "exit", allows: (p) => p === 443 || usage.ports.includes(p) } : usage,
    }),
    build(usage, signal) {
      const { promise, resolve, reject } = new Deferred();
      const tunnel = fakeTunnel();
      const build = { usage, signal, tunnel, at: clock.now(), finish: () => resolve(tunnel), fail: reject };
      builds.push(build);
      auto?.(build, builds.length);
      return promise;
    },
    ...overrides,
  };
  const manager = new TunnelManager(builder, { clock, random: (n) => new Uint8Array(n), ...options });
  return { clock, builds, builder, manager, tick: (time = 0) => clock.advance(time) };
}

const succeed = (build) => build.finish();
const fail = (build, n) => build.fail(new Error(`failure ${n}`));
const failure = (promise) =>
  promise.then(
    () => "it resolved",
    (error) => error,
  );
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe("getOrLaunch", () => {
  it("launches, waits and reuses, and says which", async () => {
    const { manager, builds } = setup({ auto: succeed });
    const grants = await Promise.all(times(200, () => manager.getOrLaunch(web)));
    grants.push(await manager.getOrLaunch({ kind: "exit", ports: [80, 443] }));
    expect(grants.map((grant) => grant.provenance)).toEqual(["launched", ...times(199, () => "waited"), "reused"]);
    expect(grants.every((grant) => grant.tunnel === builds[0].tunnel)).toBe(true);
    expect([builds.length, manager.size]).toEqual([1, 1]);
  });

  it("keeps kinds, ports and onion services apart", async () => {
    const { manager, builds } = setup({ auto: succeed });
    const usages = [web, mail, { kind: "exit", ports: [80, 25] }, directory, onion, { ...onion, address: "b.onion" }];
    for (const usage of usages) expect((await manager.getOrLaunch(usage)).provenance).toBe("launched");
    expect((await manager.getOrLaunch({ ...onion, address: "A.onion" })).tunnel).toBe(builds[4].tunnel);
  });

  it("asks the exit's policy about the address", async () => {
    const plan = (usage) => ({ supports: { kind: "exit", allows: (_, address) => address === usage.address } });
    const { manager, builds } = setup({ auto: succeed, builder: { plan } });
    for (const address of ["192.0.2.1", "192.0.2.2", "192.0.2.1"]) await manager.getOrLaunch({ ...web, address });
    expect(builds).toHaveLength(2);
  });

  it("takes whichever suitable tunnel is ready first, and frees its own for others", async () => {
    const { manager, builds, tick } = setup();
    const first = manager.getOrLaunch({ ...web, isolation: "a" });
    await tick();
    const ahead = manager.launch(web);
    await tick();
    builds[1].finish();
    expect(await first).toEqual({ tunnel: await ahead, provenance: "waited" });
    const second = manager.getOrLaunch({ ...web, isolation: "b" });
    await tick();
    builds[0].finish();
    expect((await second).tunnel).toBe(builds[0].tunnel);
    expect(builds).toHaveLength(2);
  });

  it("races builds, and fails an attempt only when all have failed", async () => {
    const { manager, builds, tick } = setup({ builder: { parallelism: () => 3 }, timing: { maxAttempts: 1 } });
    const requests = times(50, () => manager.getOrLaunch(directory));
    await tick();
    builds[0].fail(new Error("no"));
    await tick();
    builds[2].finish();
    for (const { tunnel } of await Promise.all(requests)) expect(tunnel).toBe(builds[2].tunnel);
    builds[1].finish();
    await tick();
    expect([builds.length, manager.size]).toEqual([3, 2]);
  });

  it("never hands out a closing tunnel, and forgets a closed one", async () => {
    const { manager, builds, clock, tick } = setup({
      auto: (build, n) => ((build.tunnel.isClosing = n === 2), build.finish()),
    });
    (await manager.getOrLaunch(web)).tunnel.isClosing = true;
    const request = manager.getOrLaunch(web);
    await tick(50);
    expect((await request).tunnel).toBe(builds[2].tunnel);
    for (const { tunnel } of builds) tunnel.close();
    await tick();
    expect([manager.size, clock.pendingTimers]).toEqual([0, 0]);
  });

  it("ends with the signal's reason, on one listener, and keeps the tunnel", async () => {
    const { manager, builds, tick } = setup();
    const controller = new AbortController();
    const { signal } = controller;
    const requests = times(20, () => failure(manager.getOrLaunch(web, { signal })));
    await tick();
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    controller.abort("enough");
    requests.push(failure(manager.getOrLaunch(web, { signal })));
    expect(new Set(await Promise.all(requests))).toEqual(new Set(["enough"]));
    expect(getEventListeners(signal, "abort")).toHaveLength(0);
    builds[0].finish();
    await tick();
    expect((await manager.getOrLaunch({ ...web, isolation: 1 })).provenance).toBe("reused");
  });

  it("works on the platform's clock and randomness", async () => {
    const { builder } = setup({ auto: (build, n) => (n < 3 ? fail(build, n) : build.finish()) });
    const manager = new TunnelManager(builder, { timing: { retryDelay: 1 } });
    expect((await manager.getOrLaunch(web)).provenance).toBe("launched");
    manager.close();
  });
});

describe("isolation", () => {
  it("compares tokens by identity", async () => {
    const { manager, builds } = setup({ auto: succeed });
    const tokens = [undefined, "", 0, "0", {}, {}, Symbol("a"), Symbol("a")];
    const ask = () => Promise.all(tokens.map((isolation) => manager.getOrLaunch({ ...web, isolation })));
    const [first, second] = [await ask(), await ask()];
    expect(first.map((grant) => grant.provenance)).toEqual(tokens.map(() => "launched"));
    second.forEach((grant, index) => expect(grant.tunnel).toBe(builds[index].tunnel));
  });

  it("narrows a clean tunnel, and spares the other clean ones", async () => {
    const { manager, builds } = setup({ auto: succeed });
    await manager.ensure(web, 2);
    const got = [];
    for (const isolation of ["a", "a", "b", "c"]) got.push((await manager.getOrLaunch({ ...web, isolation })).tunnel);
    expect(got.map((tunnel) => builds.findIndex((build) => build.tunnel === tunnel))).toEqual([0, 0, 1, 2]);
  });

  it("reserves a tunnel launched with a token", async () => {
    const { manager } = setup({ auto: succeed });
    const tunnel = await manager.launch({ ...web, isolation: "a" });
    expect((await manager.getOrLaunch(web)).tunnel).not.toBe(tunnel);
    expect((await manager.getOrLaunch({ ...web, isolation: "a" })).tunnel).toBe(tunnel);
  });

  it("keeps a reserved build from other groups, before and after its own has waited for it", async () => {
    const { manager, builds, tick } = setup();
    void manager.launch({ ...web, isolation: "a" });
    const other = (isolation) => void manager.getOrLaunch({ ...web, isolation });
    other("b");
    await tick();
    expect(builds).toHaveLength(2);
    void failure(manager.getOrLaunch({ ...web, isolation: "a" }, { timeout: 10 }));
    await tick(10);
    other("c");
    await tick();
    expect(builds).toHaveLength(3);
  });

  it("is not undone by changing the usage afterward", async () => {
    const { manager } = setup({ auto: succeed });
    const usage = { ...web };
    const [a, b] = await Promise.all(
      ["a", "b"].map((isolation) => manager.getOrLaunch(Object.assign(usage, { isolation }))),
    );
    expect(a.tunnel).not.toBe(b.tunnel);
  });
});

describe("failure", () => {
  it("retries 200 requests together, backs off, and reports every cause", async () => {
    const { manager, builds, clock, tick } = setup({ auto: fail, timing: { maxAttempts: 8 } });
    const requests = times(200, () => failure(manager.getOrLaunch(web)));
    await tick(MINUTE);
    expect(builds.map((build) => build.at)).toEqual([0, 50, 150, 350, 750, 1550, 2550, 3550]);
    for (const error of await Promise.all(requests)) {
      expect(error.code).toBe("RequestFailed");
      expect(error.causes.map((cause) => cause.message)).toEqual(times(8, (n) => `failure ${n + 1}`));
    }
    expect((await requests[0]).message).toMatch(/^could not get an exit tunnel for port 80 in 8 attempts: failure 1; /);
    expect(clock.pendingTimers).toBe(0);
  });

  it("has requests that arrive during a pause wait it out", async () => {
    const { manager, builds, tick } = setup({ auto: (build, n) => (n === 1 ? fail(build, n) : build.finish()) });
    const requests: Promise<{ tunnel: unknown }>[] = [];
    for (let i = 0; i < 40; i++) {
      requests.push(manager.getOrLaunch(web));
      await tick(1);
    }
    expect(builds).toHaveLength(1);
    await tick(10);
    for (const request of requests) expect((await request).tunnel).toBe(builds[1].tunnel);
    expect(builds).toHaveLength(2);
  });

  it.each([mail, { ...web, isolation: "a" }])("does not have %j wait out another's failed build", async (usage) => {
    const { manager, builds, tick } = setup({ auto: (build, n) => n === 1 && fail(build, n) });
    void manager.getOrLaunch(web);
    await tick();
    void manager.getOrLaunch(usage);
    await tick();
    expect(builds).toHaveLength(2);
  });

  it.each([{ address: "b.onion" }, { isolation: "a" }])("nor another's failed plan, given %j", async (change) => {
    const { manager, builder, builds, tick } = setup();
    vi.spyOn(builder, "plan").mockImplementationOnce(() => JSON.parse("{"));
    void manager.getOrLaunch(onion);
    void manager.getOrLaunch({ ...onion, ...change });
    await tick();
    expect(builds).toMatchObject([{ usage: change }]);
  });

  it("makes no pause for a request that the builder has ended", async () => {
    const abort = new AbortController();
    const isFatal = () => (abort.abort("why"), false);
    const { manager, clock } = setup({ auto: fail, builder: { isFatal } });
    await expect(manager.getOrLaunch(web, { signal: abort.signal })).rejects.toBe("why");
    expect(clock.pendingTimers).toBe(0);
  });

  it("throws a fatal error from a second plan too", async () => {
    const { manager, builder } = setup({ auto: succeed, builder: { parallelism: () => 2, isFatal: () => true } });
    const { plan } = builder;
    vi.spyOn(builder, "plan")
      .mockImplementationOnce(plan)
      .mockImplementationOnce(() => JSON.parse("{"));
    await expect(manager.getOrLaunch(web)).rejects.toThrow(SyntaxError);
  });

  it("cuts a pause by up to half", async () => {
    const { manager, builds, tick } = setup({ auto: fail, random: (n) => new Uint8Array(n).fill(255) });
    void failure(manager.getOrLaunch(web));
    await tick(30);
    expect(builds[1].at).toBeCloseTo(25);
  });

  it("retries a plan that throws, once for all who want the same", async () => {
    let plans = 0;
    const plan = (usage) => {
      if (++plans < 3) throw new CircmgrError("NoPath", "no relays");
      return { supports: usage };
    };
    const { manager, tick } = setup({ auto: succeed, builder: { plan } });
    const requests = times(200, () => manager.getOrLaunch(onion));
    await tick(150);
    await Promise.all(requests);
    expect(plans).toBe(3);
  });

  it("aborts a stuck build, and gives its cause at the deadline", async () => {
    const { manager, builds, tick } = setup({ timing: { buildTimeout: 1000 } });
    const request = failure(manager.getOrLaunch(web, { timeout: 1500 }));
    await tick(1500);
    expect((await request).code).toBe("Timeout");
    expect((await request).message).toBe(
      "timed out after 1500 ms waiting for an exit tunnel for port 80: the tunnel was not built within 1000 ms",
    );
    expect(builds.map((build) => build.signal.aborted)).toEqual([true, false]);
    builds[0].finish();
    await tick();
    expect([builds[0].tunnel.released, manager.size]).toEqual([1, 0]);
  });

  it("throws a fatal error as it is", async () => {
    const fatal = new Error("no key");
    const { manager, builds } = setup({ auto: (build) => build.fail(fatal), builder: { isFatal: (e) => e === fatal } });
    for (const error of await Promise.all(times(3, () => failure(manager.getOrLaunch(onion)))))
      expect(error).toBe(fatal);
    expect(builds).toHaveLength(1);
  });
});

describe("launching and taking", () => {
  it("ensure counts open and pending tunnels", async () => {
    const { manager, builds } = setup({ auto: succeed });
    await manager.launch(web);
    await Promise.all([manager.ensure(web, 3), manager.ensure(web, 3), manager.ensure(web, 0)]);
    expect([builds.length, manager.size]).toEqual([3, 3]);
  });

  it("ensure counts no build that is for something else, and keeps to maxBuilds", async () => {
    const { manager, builds, tick } = setup({ limits: { maxBuilds: 2 } });
    void manager.launch(mail);
    void manager.ensure(web, 1);
    await tick();
    expect(builds.map((build) => build.usage)).toEqual([mail, web]);
    const beyond = failure(manager.ensure(web, 2, { timeout: 0 }));
    await tick();
    expect((await beyond).code).toBe("LimitExceeded");
  });

  it("launches try once", async () => {
    const { manager } = setup({ auto: fail });
    await expect(manager.launch(web)).rejects.toThrow("failure 1");
    await expect(manager.launchUnmanaged(web)).rejects.toThrow("failure 2");
    await expect(manager.ensure(web, 1)).rejects.toThrow("failure 3");
  });

  it("neither shares nor closes an unmanaged or taken tunnel", async () => {
    const { manager, builds } = setup({ auto: succeed });
    const unmanaged = await manager.launchUnmanaged(web);
    const { tunnel } = await manager.getOrLaunch(web);
    expect([manager.take(unmanaged), manager.take(tunnel), manager.take(tunnel)]).toEqual([false, true, false]);
    await manager.getOrLaunch(web);
    manager.close();
    expect(builds.map((build) => build.tunnel.released)).toEqual([0, 0, 1]);
    expect(builds.some((build) => build.signal.aborted)).toBe(false);
  });

  it("aborts an unmanaged build that nobody waits for", async () => {
    const { manager, builds, tick } = setup();
    const request = failure(manager.launchUnmanaged(web, { timeout: 10 }));
    await tick(10);
    builds[0].finish();
    await tick();
    expect([(await request).code, builds[0].signal.aborted, builds[0].tunnel.released]).toEqual(["Timeout", true, 1]);
  });
});

describe("expiry", () => {
  it.each([
    [0, 30],
    [128, 45],
  ])("keeps an unused tunnel for a random time (%i: %i minutes)", async (byte, minutes) => {
    const { manager, tick } = setup({ auto: succeed, random: () => Uint8Array.of(0, 0, 0, byte) });
    const tunnel = await manager.launch(web);
    expect(manager.expire()).toBe(minutes * MINUTE);
    await tick(minutes * MINUTE - 1);
    expect(tunnel.released).toBe(0);
    await tick(1);
    expect([tunnel.released, manager.size, manager.expire()]).toEqual([1, 0, undefined]);
  });

  it.each([web, { ...web, isolation: "a" }, directory])(
    "counts dirtiness from the first use ($kind)",
    async (usage) => {
      const { manager, tick } = setup({ auto: succeed });
      const tunnel = await manager.launch(usage);
      for (const minutes of [5, 9]) {
        await tick(minutes * MINUTE);
        expect((await manager.getOrLaunch(usage)).tunnel).toBe(tunnel);
      }
      await tick(MINUTE);
      expect(tunnel.released).toBe(1);
    },
  );

  it.each([onion, { ...web, isolation: "a", longLived: true }])(
    "keeps a long-lived tunnel while in use ($kind)",
    async (usage) => {
      const { manager, tick, clock } = setup({ auto: succeed });
      const { tunnel } = await manager.getOrLaunch(usage);
      tunnel.idleSince = undefined;
      await tick(200 * MINUTE);
      tunnel.idleSince = clock.now();
      expect(manager.expire()).toBe(260 * MINUTE);
      await tick(59 * MINUTE);
      await manager.getOrLaunch(usage);
      await tick(59 * MINUTE);
      expect(tunnel.released).toBe(0);
      await tick(MINUTE);
      expect(tunnel.released).toBe(1);
    },
  );

  it("uses a background timer, and does not rely on it", async () => {
    let now = 0;
    const timers = [];
    const clock = { now: () => now, after: (time, _, options) => (timers.push([time, options]), () => {}) };
    const { manager } = setup({ auto: succeed, clock });
    await manager.getOrLaunch(web);
    expect(timers.at(-1)).toEqual([10 * MINUTE, { background: true }]);
    now = 10 * MINUTE;
    expect((await manager.getOrLaunch(web)).provenance).toBe("launched");
  });

  it("applies new timing to open tunnels, or not at all", async () => {
    const { manager, tick, clock } = setup({ auto: succeed });
    const { tunnel } = await manager.getOrLaunch(web);
    expect(() => manager.reconfigure({ maxDirtiness: 1, maxAttempts: 0 })).toThrow("timing.maxAttempts");
    expect(manager.expire()).toBe(10 * MINUTE);
    manager.reconfigure({ maxDirtiness: Infinity });
    expect([manager.expire(), clock.pendingTimers]).toEqual([undefined, 0]);
    manager.reconfigure({ maxDirtiness: 100 });
    await tick(100);
    expect(tunnel.released).toBe(1);
  });
});

describe("retireAll and close", () => {
  it("restarts waiting requests without using up an attempt", async () => {
    const { manager, builds, tick } = setup({ timing: { maxAttempts: 1 } });
    const request = manager.getOrLaunch(web);
    const launches = [manager.launch(mail), manager.launchUnmanaged(web), manager.ensure(onion, 1)].map(failure);
    await tick();
    manager.retireAll();
    await tick();
    for (const build of builds) build.finish();
    expect((await request).tunnel).toBe(builds[4].tunnel);
    for (const error of await Promise.all(launches)) expect(error.code).toBe("Retired");
    expect(builds.map((build) => build.signal.aborted)).toEqual([true, true, true, true, false]);
    expect(builds.map((build) => build.tunnel.released)).toEqual([1, 1, 1, 1, 0]);
  });

  it("covers a request made earlier in the same turn", async () => {
    const { manager } = setup({ auto: succeed });
    const old = await manager.launch(web);
    const request = manager.getOrLaunch(web);
    manager.retireAll();
    expect((await request).tunnel).not.toBe(old);
  });

  it("may be called by the builder", async () => {
    const { manager, builder, builds, tick } = setup({
      auto: (build, n) => (n === 1 && manager.retireAll(), build.finish()),
    });
    const { plan } = builder;
    builder.plan = (usage) => ((builder.plan = plan), manager.retireAll(), plan(usage));
    const request = manager.getOrLaunch(web);
    await tick(50);
    expect((await request).tunnel).toBe(builds[1].tunnel);
    expect(builds.map((build) => build.tunnel.released)).toEqual([1, 0]);
  });

  it("covers a plan that was being made", async () => {
    const { manager, builder } = setup({ auto: succeed });
    const { plan } = builder;
    builder.plan = (usage) => (manager.retireAll(), plan(usage));
    await expect(manager.launch(web)).rejects.toMatchObject({ code: "Retired" });
  });

  it("close fails every call and leaves no timer", async () => {
    const { manager, builds, clock, tick } = setup();
    const calls = [web, mail, onion].map((usage) => failure(manager.getOrLaunch(usage)));
    await tick();
    calls.push(failure(manager.launch(web)), failure(manager.launchUnmanaged(web)));
    builds[0].finish();
    builds[1].fail(new Error("no"));
    await tick();
    manager.close();
    manager.close();
    calls.push(failure(manager.getOrLaunch(web)));
    expect(clock.pendingTimers).toBe(0);
    for (const error of await Promise.all(calls.slice(1))) expect(error.code).toBe("Closed");
    expect(builds.map((build) => build.signal.aborted)).toEqual([false, false, true, true, true]);
    expect(builds[0].tunnel.released).toBe(1);
  });
});

describe("limits and misuse", () => {
  it("queues requests beyond maxBuilds, for each kind", async () => {
    const { manager, builds, tick } = setup({ limits: { maxBuilds: 2 } });
    const requests = times(5, (isolation) => manager.getOrLaunch({ ...web, isolation }));
    requests.push(manager.getOrLaunch(directory));
    await tick();
    expect(builds.map((build) => build.usage.kind)).toEqual(["exit", "exit", "directory"]);
    await expect(manager.launch(web)).rejects.toMatchObject({ code: "LimitExceeded" });
    for (const build of builds) {
      build.finish();
      await tick();
    }
    expect(new Set((await Promise.all(requests)).map((grant) => grant.tunnel)).size).toBe(6);
  });

  it("retires the tunnel used longest ago beyond maxTunnels", async () => {
    const { manager, builds } = setup({ auto: succeed, limits: { maxTunnels: 2 } });
    for (const isolation of "abac") await manager.getOrLaunch({ ...web, isolation });
    expect(builds.map((build) => build.tunnel.released)).toEqual([0, 1, 0]);
  });

  it("refuses calls beyond maxRequests", async () => {
    const { manager } = setup({ auto: succeed, limits: { maxRequests: 2 } });
    const results = await Promise.all(times(3, () => failure(manager.getOrLaunch(web))));
    expect(results[2].code).toBe("LimitExceeded");
    expect((await manager.getOrLaunch(web)).provenance).toBe("reused");
  });

  const misuse = (text) => ({ code: "InvalidArgument", message: expect.stringContaining(text) });

  it.each([
    [{ timing: { maxDirtyness: 1 } }, 'timing has no setting "maxDirtyness"'],
    [{ timing: { idleTimeout: 0 } }, "timing.idleTimeout must be a number of milliseconds above 0, not 0"],
    [{ timing: { requestTimeout: "5" } }, 'not "5"'],
    [{ timing: { retryDelay: NaN } }, "timing.retryDelay"],
    [{ timing: { retryDelay: Infinity } }, "a finite number"],
    [{ timing: { maxRetryDelay: Infinity } }, "a finite number"],
    [{ clock: null }, "clock must be an object"],
    [{ random: 4 }, "random must be a function"],
    [{ timing: null }, "timing must be an object, not null"],
    [{ limits: { maxBuilds: 1.5 } }, "limits.maxBuilds"],
    [{ clock: {} }, "clock.now must be a function"],
    [{ random: Math.random }, "the result of random(4) must be 4 bytes"],
    [{ builder: { build: undefined } }, "builder.build must be a function"],
    [{ builder: { parallelism: 2 } }, "builder.parallelism must be a function"],
  ])("refuses the options %j", (options, text) => {
    expect(() => setup(options)).toThrow(expect.objectContaining(misuse(text)));
  });

  it.each([
    [undefined, {}, "usage must be an object"],
    [{ kind: "dir" }, {}, "usage.kind"],
    [{ kind: "exit" }, {}, "usage.ports must be an array"],
    [{ kind: "exit", ports: [80, 65_536] }, {}, "usage.ports[1]"],
    [{ kind: "exit", ports: [0] }, {}, "usage.ports[0]"],
    [{ kind: "exit", ports: ["80"] }, {}, "usage.ports[0]"],
    [{ kind: "onion", address: "" }, {}, "usage.address"],
    [{ ...web, isolation: "a", longLived: "no" }, {}, "usage.longLived"],
    [web, { timeout: "5" }, "timeout"],
    [{ kind: "onion" }, {}, "usage.address"],
    [{ ...web, isolation: null }, {}, "usage.isolation"],
    [{ ...web, isolation: NaN }, {}, "usage.isolation"],
    [{ ...directory, isolation: "a" }, {}, "usage.isolation"],
    [{ ...web, longLived: true }, {}, "usage.isolation must be given with longLived"],
    [web, { timeout: -1 }, "timeout"],
    [web, { signal: {} }, "signal"],
    [web, null, "options"],
  ])("refuses the request %j, %j", async (usage, options, text) => {
    const { manager } = setup({ auto: succeed });
    for (const method of ["getOrLaunch", "launch", "launchUnmanaged"]) {
      await expect(manager[method](usage, options)).rejects.toMatchObject(misuse(text));
    }
  });

  it("refuses other arguments of the wrong kind", async () => {
    const { manager, builder } = setup();
    expect(() => new TunnelManager(builder, "fast")).toThrow(expect.objectContaining(misuse("options")));
    expect(() => manager.take({})).toThrow(expect.objectContaining(misuse("tunnel.closeWhenIdle")));
    expect(() => manager.reconfigure()).toThrow(expect.objectContaining(misuse("timing")));
    await expect(manager.ensure(web, -1)).rejects.toMatchObject(misuse("count"));
  });

  it.each([
    [{ plan: () => ({ supports: directory }) }, "its plan does not support that"],
    [{ plan: () => ({ supports: { kind: "exit" } }) }, "supports.allows must be a function"],
    [{ plan: async () => ({ supports: directory }) }, "not an instance of Promise"],
    [{ build: async () => {} }, "the built tunnel must be an object"],
    [{ parallelism: () => 0 }, "builder.parallelism"],
  ])("reports a faulty builder without retrying (%#)", async (builder, text) => {
    await expect(setup({ builder }).manager.getOrLaunch(web)).rejects.toMatchObject(misuse(text));
  });
});
