import { describe, expect, test } from "vitest";
import { Framework, Machine, RateLimitedFramework } from "../src/index.js";
import { refusal, seeded, to } from "./support.js";

const start = (definitions, options) =>
  new Framework(
    definitions.map((definition) => Machine.from(definition)),
    { now: 0, random: seeded(), ...options },
  );
/** "PaddingSent:1" is that event for machine 1. The machine is 0 unless given. */
const events = (text) =>
  text
    .split(" ")
    .filter(Boolean)
    .map((word) => ({ type: word.split(":")[0], machine: Number(word.split(":")[1] ?? 0) }));
/** Triggers each batch in turn, and gives the timeouts of its actions. */
const timeouts = (framework, ...batches) =>
  batches.map((batch) => {
    const [text, now = 0] = batch.split("@");
    return framework
      .triggerEvents(events(text), Number(now))
      .map((action) => action.timeout ?? action.duration)
      .join();
  });
const pad = (ms, rest) => ({ type: "SendPadding", timeout: ms * 1000, ...rest });
const block = (ms, rest) => ({ type: "BlockOutgoing", timeout: ms * 1000, duration: 1, ...rest });
const on = (event, action, limits) => ({ states: [{ action, transitions: { [event]: to(0) } }], ...limits });

describe("events and actions", () => {
  const FOR_ALL = [
    "NormalRecv",
    "PaddingRecv",
    "TunnelRecv",
    "NormalSent",
    "TunnelSent",
    "BlockingBegin",
    "BlockingEnd",
  ];
  const ALL = [...FOR_ALL, "PaddingSent", "TimerBegin", "TimerEnd"];

  test.each(ALL)("%s moves the machines that it concerns", (event) => {
    const framework = start([on(event, pad(1)), on(event, pad(2))]);
    const [own, unknown] = FOR_ALL.includes(event) ? ["1,2", "1,2"] : ["2", ""];
    const others = ALL.filter((other) => other !== event).join(" ");
    expect(timeouts(framework, others, `${event}:1`, `${event}:7`, "")).toEqual(["", own, unknown, ""]);
  });

  test("times are whole microseconds, given in milliseconds, and at most a day", () => {
    const framework = start(
      [
        { type: "Cancel", timer: "all" },
        { type: "SendPadding", timeout: 1500.6, bypass: true },
        { type: "BlockOutgoing", timeout: 1e15, duration: 2, replace: true },
        { type: "UpdateTimer", duration: 1e300 },
      ].map((action) => on("NormalSent", action)),
    );
    expect(framework.triggerEvents([{ type: "NormalSent" }], 0)).toStrictEqual([
      { type: "Cancel", machine: 0, timer: "all" },
      { type: "SendPadding", machine: 1, timeout: 1.501, bypass: true, replace: false },
      { type: "BlockOutgoing", machine: 2, timeout: 86_400_000, duration: 0.002, bypass: false, replace: true },
      { type: "UpdateTimer", machine: 3, duration: 86_400_000, replace: false },
    ]);
  });

  test("the latest action of a batch stands, even if the machine then idles or ends", () => {
    const states = [undefined, pad(1), pad(2), undefined].map((action, i) => ({
      action,
      transitions: { NormalSent: to(i < 3 ? i + 1 : "end"), NormalRecv: to(1) },
    }));
    const framework = start([{ states }]);
    expect(framework.allMachinesEnded).toBe(false);
    expect(timeouts(framework, "NormalSent ".repeat(4), "NormalRecv")).toEqual(["2", ""]);
    expect(framework.allMachinesEnded).toBe(true);
  });

  test("transitions follow their probabilities, drawing randomness in blocks", () => {
    const transitions = {
      NormalSent: [
        { to: 0, probability: 0.2 },
        { to: 1, probability: 0.5 },
      ],
    };
    const source = seeded();
    let calls = 0;
    const states = [1, 2].map((ms) => ({ action: pad(ms), transitions }));
    const framework = start([{ states }], { random: (length) => (calls++, source(length)) });
    const seen = timeouts(framework, ...Array(20_000).fill("NormalSent"));
    for (const [outcome, share] of [
      ["1", 0.2],
      ["2", 0.5],
      ["", 0.3],
    ])
      expect(Math.abs(seen.filter((x) => x === outcome).length / 20_000 - share)).toBeLessThan(0.015);
    expect(calls).toBeLessThan(400);
  });

  test("the default randomness differs from run to run", () => {
    const machine = on("NormalSent", { type: "SendPadding", timeout: { type: "Uniform", low: 0, high: 8e10 } });
    const run = () => timeouts(start([machine], { random: undefined }), "NormalSent", "NormalSent");
    expect(run()).not.toEqual(run());
  });

  test("wrong arguments are refused before anything moves", () => {
    const framework = start([{ states: [{ transitions: { NormalSent: to("end") } }] }]);
    expect(
      [
        () => new Framework([]),
        () => new Framework([{ states: [{}] }], { now: 0 }),
        () => start([], { maxPaddingFraction: NaN }),
        () => start([], { maxBlockingFraction: 2 }),
        () => start([on("NormalSent", pad(1, { limit: { type: "Poisson", lambda: 1 } }))], { random: Math.random }),
        () => framework.triggerEvents(events("NormalSent Signal"), 0),
        () => framework.triggerEvents([{ type: "PaddingSent" }], 0),
        () => framework.triggerEvents([null], 0),
        () => framework.triggerEvents(events("NormalSent"), NaN),
        () => new RateLimitedFramework({}),
        () => new RateLimitedFramework(framework).triggerEvents(events("NormalSent"), NaN, 0),
      ].map((run) => refusal(run).replace("InvalidArgument ", "")),
    ).toEqual([
      "now",
      "machines.0",
      "maxPaddingFraction",
      "maxBlockingFraction",
      "random",
      "events.1.type",
      "events.0.machine",
      "events.0.type",
      "now",
      "framework",
      "maxActionsPerSecond",
    ]);
    expect(framework.allMachinesEnded).toBe(false);
  });
});

describe("a state's limit", () => {
  const limited = (event, action) => ({
    states: [
      { action, transitions: { [event]: to(0), NormalSent: to(0), LimitReached: to(1) } },
      { action: pad(9), transitions: { NormalSent: to(0) } },
    ],
  });

  test.each([
    ["PaddingSent", pad(1, { limit: 1.5 })],
    ["BlockingBegin", block(1, { limit: 2 })],
    ["TimerBegin", { type: "UpdateTimer", duration: 1000, limit: 2 }],
  ])("is used up by the machine's own %s, and renewed on return", (event, action) => {
    const framework = start([limited(event, action)]);
    timeouts(framework, `${event}:1 ${event}:1 NormalSent NormalSent`);
    expect(timeouts(framework, event, event, "NormalSent", event, event)).toEqual(["1", "9", "1", "1", "9"]);
  });

  test("withdraws the action when there is nowhere to go", () => {
    const framework = start([on("PaddingSent", pad(1, { limit: 2 }))]);
    expect(timeouts(framework, "PaddingSent", "PaddingSent", "PaddingSent")).toEqual(["1", "", ""]);
  });

  test("of 0 holds before any packet is sent", () => {
    const framework = start([on("NormalRecv", pad(1, { limit: 0 }), { maxPaddingFraction: 0.5 })]);
    expect(timeouts(framework, "NormalRecv")).toEqual([""]);
  });

  test("is not used by an event that leads away and straight back", () => {
    const states = [
      {
        action: pad(1, { limit: 1 }),
        counters: { a: { operation: "set" } },
        transitions: { NormalSent: to(0), PaddingSent: to(1) },
      },
      { counters: { a: { operation: "decrement" } }, transitions: { CounterZero: to(0) } },
    ];
    expect(timeouts(start([{ states }]), "NormalSent", "PaddingSent", "PaddingSent")).toEqual(["1", "1", "1"]);
  });
});

describe("budgets", () => {
  test("a machine pads freely within its allowance, then keeps under its fraction", () => {
    const framework = start([on("TunnelRecv", pad(1), { allowedPaddingPackets: 2, maxPaddingFraction: 0.5 })]);
    const batches = ["PaddingSent", "PaddingSent", "NormalSent", "NormalSent", "NormalSent"];
    expect(timeouts(framework, ...batches.map((event) => `${event} TunnelRecv`))).toEqual(["1", "", "", "", "1"]);
  });

  test("the framework's fraction counts all padding, and yields only to an allowance", () => {
    const machines = [{}, { maxPaddingFraction: 1 }, { allowedPaddingPackets: Infinity }];
    const framework = start(
      machines.map((limits, i) => on("TunnelRecv", pad(i), limits)),
      { maxPaddingFraction: 0.5 },
    );
    const batches = ["", "PaddingSent:2", "NormalSent", "NormalSent"].map((event) => `${event} TunnelRecv`);
    expect(timeouts(framework, ...batches)).toEqual(["0,1,2", "2", "2", "0,1,2"]);
  });

  test.each([
    ["machine", { maxBlockingFraction: 0.25 }, {}],
    ["framework", {}, { maxBlockingFraction: 0.25 }],
  ])("blocking keeps under the %s's fraction once the allowance is spent", (_, limits, options) => {
    const machine = on("TunnelRecv", block(1), { allowedBlockedMicroseconds: 10_000, ...limits });
    const framework = start([machine], { now: 100, ...options });
    const batches = [
      "BlockingBegin@100",
      "BlockingBegin@109.5",
      "@110",
      "BlockingEnd@120",
      "BlockingEnd@180",
      "@181",
      "@0",
    ];
    expect(timeouts(framework, ...batches.map((batch) => `TunnelRecv ${batch}`))).toEqual([
      "1",
      "1",
      "",
      "",
      "",
      "1",
      "1",
    ]);
  });

  test("blocking under way can always be replaced", () => {
    const framework = start([on("TunnelRecv", block(1, { replace: true }))], { maxBlockingFraction: 0.1 });
    expect(timeouts(framework, "BlockingBegin", "TunnelRecv@50", "BlockingEnd TunnelRecv@50")).toEqual(["", "1", ""]);
  });
});

describe("counters", () => {
  /** Applies each update on one NormalSent, and gives the steps at which CounterZero came. */
  function zeroesOf(...updates) {
    const states = [{}, ...updates].flatMap((counters, i) => {
      const NormalSent = to(i < updates.length ? 2 * i + 2 : "end");
      return [
        { counters, action: pad(0), transitions: { NormalSent, CounterZero: to(2 * i + 1) } },
        { action: pad(i), transitions: { NormalSent } },
      ];
    });
    return timeouts(start([{ states }]), ...updates.map(() => "NormalSent"))
      .map(Number)
      .filter(Boolean);
  }
  const [up, down, set] = ["increment", "decrement", "set"].map((operation) => (value) => ({ operation, value }));

  test("raise CounterZero on reaching 0, not on staying there", () => {
    expect(zeroesOf({ a: down() }, { a: up(2.9) }, { a: down() }, { a: down() }, { a: down() })).toEqual([4]);
    expect(zeroesOf({ b: up() }, { a: up() }, { b: set(0) }, { a: down(5) }, { a: up() }, { a: down() })).toEqual([
      3, 4, 6,
    ]);
  });

  test("copy what the other held before", () => {
    const copy = { operation: "set", copy: true, value: 99 };
    const swapped = [
      { a: set(1), b: set(3) },
      { a: copy, b: copy },
    ];
    expect(zeroesOf(...swapped, { b: down() }, { a: down(2) }, { a: down() })).toEqual([3, 5]);
  });

  test("are exact up to 2^64 - 1, and stop there", () => {
    expect(zeroesOf({ a: up(1e30) }, { a: down(2 ** 64 - 2048) }, { a: down(2046) }, { a: down() })).toEqual([4]);
  });

  test("cannot loop: each reaches zero once a batch", () => {
    const swap = { operation: "set", copy: true };
    const states = [
      { transitions: { NormalSent: to(1) } },
      { counters: { a: set(1) }, transitions: { NormalSent: to(2) } },
      { counters: { a: swap, b: swap }, action: pad(1), transitions: { CounterZero: to(3), NormalSent: to(3) } },
      { counters: { a: swap, b: swap }, action: pad(2), transitions: { CounterZero: to(2) } },
    ];
    expect(timeouts(start([{ states }]), "NormalSent NormalSent", "NormalSent")).toEqual(["1", "2"]);
  });
});

describe("signals", () => {
  const peer = (ms, transitions) => ({ states: [{ action: pad(ms), transitions: { Signal: to(0), ...transitions } }] });
  const sends = { NormalSent: to("signal") };

  test("reach every machine but the sender", () =>
    expect(timeouts(start([peer(1), peer(2, sends), peer(3)]), "NormalSent", "")).toEqual(["1,3", ""]));

  test("from two senders reach all", () =>
    expect(timeouts(start([peer(1, sends), peer(2, sends), peer(3)]), "NormalSent")).toEqual(["1,2,3"]));

  test("that are answered reach the sender too", () =>
    expect(timeouts(start([peer(1, sends), peer(2, { Signal: to("signal") })]), "NormalSent")).toEqual(["1"]));

  test("cannot loop: an answer to an answer waits for the next batch", () => {
    const echo = { Signal: to("signal") };
    const framework = start([peer(1, { ...sends, ...echo }), peer(2, echo), peer(3)]);
    expect(timeouts(framework, "NormalSent", "")).toEqual(["3", "3"]);
  });
});

describe("RateLimitedFramework", () => {
  function passed(limit, times, machines = 1) {
    const limited = new RateLimitedFramework(start(Array(machines).fill(on("NormalSent", pad(1))), { now: 5000 }));
    return times.map((ms) => limited.triggerEvents(events("NormalSent"), limit, 5000 + ms).length).join("");
  }

  test("drops actions at the limit", () => expect(passed(3, [0, 1, 2, 3, 999])).toBe("11100"));
  test("counts actions, and passes a call's together", () => expect(passed(3, [0, 1, 2], 2)).toBe("220"));
  test("lets the last window fade, not counting what it dropped", () =>
    expect(passed(4, [0, 0, 0, 0, 0, 0, 1000, 1000, 1250, 1251, 1500, 1501])).toBe("111100100101"));
  test("forgets after two seconds", () => expect(passed(2, [0, 0, 2000, 2000, 2000])).toBe("11110"));
  test("passes nothing at 0, and everything at Infinity", () =>
    expect([passed(0, [0, 1000, 5000]), passed(Infinity, [0, 0, 0])]).toEqual(["000", "111"]));

  test("holds a flood to the limit", () => {
    const count = passed(
      50,
      Array.from({ length: 20_000 }, (_, ms) => ms),
    ).replaceAll("0", "").length;
    expect(count).toBeGreaterThan(950);
    expect(count).toBeLessThanOrEqual(1000);
  });

  test("moves the machines while it drops", () => {
    const states = [0, 1, 2].map((i) => ({ action: pad(i), transitions: { NormalSent: to((i + 1) % 3) } }));
    const limited = new RateLimitedFramework(start([{ states }]));
    expect(limited.triggerEvents(events("NormalSent"), 0, 0)).toEqual([]);
    expect(timeouts(limited.framework, "NormalSent")).toEqual(["2"]);
  });
});
