import { TorClient } from "onionwire/circmgr";
import { SimulatedClock } from "onionwire/proto";
import { expect, test, vi } from "vitest";

test.each([
  [{ from: undefined }, "from must name a relay"],
  [{ from: "relay.example:9001" }, "from: "],
  [{ connector: undefined }, "connector"],
  [{ stepTimeout: NaN }, "stepTimeout"],
])("refuses %o without dialling", async (options, text) => {
  const connector = vi.fn();
  const bootstrapping = TorClient.bootstrap({ connector, from: "127.0.0.1:1", ...options });
  await expect(bootstrapping).rejects.toMatchObject({
    code: "InvalidArgument",
    message: expect.stringContaining(text),
  });
  expect(connector).not.toHaveBeenCalled();
});

test("dials the named relay alone, and leaves no timer when it gives up", async () => {
  const [clock, connector] = [new SimulatedClock(), vi.fn((_address) => Promise.reject(new Error("refused")))];
  const failing = TorClient.bootstrap({ connector, clock, from: "127.0.0.1:1" }).catch((error) => error);
  await clock.advance(30_000);
  expect((await failing).message).toContain("cannot connect to 127.0.0.1:1: refused");
  const dialled = new Set(connector.mock.calls.map(([address]) => String(address)));
  expect([[...dialled], clock.pendingTimers]).toEqual([["127.0.0.1:1"], 0]);
});

test("an abort ends the bootstrap, and the connection that it began", async () => {
  const [clock, abort] = [new SimulatedClock(), new AbortController()];
  const connector = vi.fn((_address, _options) => new Promise(() => {}));
  const bootstrapping = TorClient.bootstrap({ connector, clock, from: "127.0.0.1:1", signal: abort.signal });
  await clock.advance(0);
  abort.abort("why");
  await expect(bootstrapping).rejects.toBe("why");
  await clock.advance(0);
  expect([connector.mock.calls[0][1].signal.aborted, clock.pendingTimers]).toEqual([true, 0]);
});
