import { Machine } from "onionwire/maybenot";
import { describe, expect, test } from "vitest";
import { network, pattern } from "./network.js";

const go = (to) => [{ to, probability: 1 }];
const chain = (...steps) =>
  Machine.from({
    allowedPaddingPackets: Infinity,
    allowedBlockedMicroseconds: Infinity,
    states: [...steps, []].map(([event], i) => ({
      action: steps[i - 1]?.[1],
      transitions: event ? { [event]: go(i + 1) } : {},
    })),
  });
const pad = (more = {}) => ({ type: "SendPadding", timeout: 10_000, ...more });
const block = (more = {}) => ({ type: "BlockOutgoing", timeout: 0, duration: 100_000, ...more });
const everyMillisecond = Machine.from({
  states: [
    { transitions: { NormalSent: go(1) } },
    { action: { type: "SendPadding", timeout: 1000 }, transitions: { PaddingSent: go(1) } },
  ],
});

describe.each(["client", "relay"])("on the %s", (side) => {
  /** Installs machines between the client and the middle hop, and sends one cell through it to start them. */
  async function setUp(machine, more = {}) {
    const net = network();
    const circuit = await net.build();
    const ends = [await circuit.beginStream("x", 1), net.streams[0]];
    const [sender, receiver] = side === "client" ? ends : ends.reverse();
    const install = (padding) =>
      side === "client" ? circuit.setPadding(padding, { hop: 1 }) : net.circuits[1][0].setPadding(padding);
    install({ machines: [machine], ...more });
    await sender.write(pattern(1));
    await net.clock.advance(0);
    const end = side === "client" ? net.wires[0] : net.wires[0].peer;
    const start = end.written;
    /** The cells sent since the start, and the bytes of data among them. */
    const after = async (milliseconds) => (
      await net.clock.advance(milliseconds),
      [(end.written - start) / 514, receiver.unread - 1]
    );
    return { circuit, sender, install, after };
  }

  test("pads until the padder is removed", async () => {
    const { after, install, circuit } = await setUp(everyMillisecond);
    expect(await after(50)).toEqual([50, 0]);
    install(undefined);
    expect([await after(50), circuit.state]).toEqual([[50, 0], "open"]);
  });

  test("keeps to a rate of actions", async () => {
    const { after } = await setUp(everyMillisecond, { maxActionsPerSecond: 10 });
    expect(await after(500)).toEqual([10, 0]);
  });

  test.each([
    ["holds data and padding", block(), pad(), [0, 0], [2, 5]],
    ["holds padding that may not bypass it", block({ bypass: true }), pad(), [0, 0], [2, 5]],
    ["cannot be bypassed unless it says so", block(), pad({ bypass: true }), [0, 0], [2, 5]],
    ["is bypassed by padding", block({ bypass: true }), pad({ bypass: true }), [1, 0], [2, 5]],
    [
      "is bypassed by data that replaces padding",
      block({ bypass: true }),
      pad({ bypass: true, replace: true }),
      [1, 5],
      [1, 5],
    ],
    ["ends with data in place of padding", block(), pad({ replace: true }), [0, 0], [1, 5]],
    ["is cut short by one that replaces it", block(), block({ duration: 1000, replace: true }), [1, 5], [1, 5]],
    ["is not cut short otherwise", block(), block({ duration: 1000 }), [0, 0], [1, 5]],
  ])("blocking %s", async (_, first, second, during, atLast) => {
    const { sender, after } = await setUp(chain(["NormalSent", first], ["BlockingBegin", second]));
    await sender.write(pattern(5));
    expect([await after(99), await after(2)]).toEqual([during, atLast]);
  });

  test("runs and cancels timers", async () => {
    const timer = { type: "UpdateTimer", duration: 30_000 };
    const { after } = await setUp(chain(["NormalSent", timer], ["TimerEnd", pad()]));
    expect([await after(39), await after(2)]).toEqual([
      [0, 0],
      [1, 0],
    ]);
    const cancelled = await setUp(
      chain(["NormalSent", timer], ["TimerBegin", { type: "Cancel", timer: "internal" }], ["TimerEnd", pad()]),
    );
    expect(await cancelled.after(100)).toEqual([0, 0]);
  });
});

test("each side's machines see the other's padding, and blocking spares earlier hops", async () => {
  const { build, circuits, clock, wires } = network();
  const circuit = await build();
  circuits[1][0].setPadding({ machines: [chain(["PaddingRecv", pad()])] });
  circuit.setPadding({ machines: [chain(["PaddingRecv", block()])] }, { hop: 1 });
  circuit.send({ streamId: 0, command: "DROP" }, { hop: 1 });
  await clock.advance(20);
  const start = wires[0].written;
  for (const hop of [0, 1, 2]) circuit.send({ streamId: 0, command: "DROP" }, { hop });
  const after = async (milliseconds) => (await clock.advance(milliseconds), (wires[0].written - start) / 514);
  expect([await after(1), await after(100)]).toEqual([1, 3]);
});
