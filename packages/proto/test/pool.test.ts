import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, onTestFinished, test } from "vitest";
import { ChannelPool, ClientCirc } from "../src/index.js";
import { failsWith, network } from "./network.js";

function setUp() {
  const net = network(2);
  const pool = new ChannelPool(net.connector, { clock: net.clock });
  onTestFinished(() => pool.close());
  return { ...net, pool };
}

test("shares a channel only with those who name its relay, and only while it is open", async () => {
  const { pool, targets } = setUp();
  const first = await pool.get(targets[0]);
  expect(await pool.get(targets[0])).toBe(first);
  expect((await pool.get({ addresses: targets[1].addresses })).peer.fingerprint).toEqual(targets[1].fingerprint);
  first.close();
  expect((await pool.get(targets[0])).isClosing).toBe(false);
});

test.each(["fingerprint", "ed25519Identity"])("gives no channel, open or opening, for another %s", async (name) => {
  const { pool, targets } = setUp();
  const impostor = { ...targets[0], [name]: targets[1][name] };
  const opening = pool.get(targets[0]);
  await expect(pool.get(impostor)).rejects.toEqual(failsWith("WrongIdentity"));
  await opening;
  await expect(pool.get(impostor)).rejects.toEqual(failsWith("WrongIdentity"));
});

test("closes a channel that has gone unused, but none with a circuit", async () => {
  const { pool, targets, clock } = setUp();
  const [idle, used] = [await pool.get(targets[0]), await pool.get(targets[1])];
  await ClientCirc.build(used, []);
  await clock.advance(600_000);
  expect([idle.isClosing, used.isClosing]).toEqual([true, false]);
});

test("keeps a channel whose first circuit came after it was last looked at", async () => {
  const { pool, targets, clock } = setUp();
  const channel = await pool.get(targets[0]);
  await clock.advance(170_000);
  await ClientCirc.build(channel, []);
  await clock.advance(20_000);
  expect(channel.isClosing).toBe(false);
});

test("dials nobody once it is closed", async () => {
  const { pool, targets, wires } = setUp();
  pool.close();
  await expect(pool.get(targets[0])).rejects.toEqual(failsWith("ChannelClosed"));
  expect(wires).toEqual([]);
});

test("ends the connections that are being made when it is closed", async () => {
  const { targets, clock } = network(2);
  const pool = new ChannelPool(() => new Promise(() => {}), { clock });
  const opening = targets.map((target) => pool.get(target).catch((error) => error));
  pool.close();
  expect(await Promise.all(opening)).toEqual([failsWith("ChannelClosed"), failsWith("ChannelClosed")]);
});

test("keeps nothing of the connections that it has tried", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const { targets, clock } = network(1);
  const pool = new ChannelPool(() => Promise.reject("refused"), { clock });
  async function heapAfter(dials) {
    for (let i = 0; i < dials; i++) await pool.get(targets[0]).catch(() => {});
    await clock.advance(0);
    collect();
    return process.memoryUsage().heapUsed;
  }
  const before = await heapAfter(3000);
  expect(((await heapAfter(10_000)) - before) / 10_000).toBeLessThan(30);
});
