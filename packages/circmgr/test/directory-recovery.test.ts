import { deflateSync } from "node:zlib";
import { originOf } from "@onionwire/netdoc";
import { SimulatedClock } from "@onionwire/proto";
import { describe, expect, onTestFinished, test } from "vitest";
import { published } from "../../netdoc/test/keys.js";
import { DirectoryFetcher, DirectoryKeeper } from "../src/public.js";
import { DescriptorSet } from "../src/directory/descriptors.js";
import { CircmgrError } from "../src/error.js";
import {
  authority,
  bytesOf,
  cache,
  consensusOf,
  content,
  failure,
  HOUR,
  hourly,
  hourOf,
  microdescs,
  run,
  template,
} from "./mock-cache.js";
import { memoryStorage } from "./mock-storage.js";

const OK = "HTTP/1.0 200 OK\r\n";
const isConsensus = (path) => path.includes("status-vote");
const isBatch = (path) => path.includes("/d/");

/** A cache, and a clock whose date can jump while its timers stand still. */
function world(fields = {}) {
  const server = cache({ micro: hourly(0), certs: [content(authority.certificate)], ...fields });
  const clock = new SimulatedClock(published);
  const state = { server, clock, slept: 0, offline: undefined, blamed: [], progress: [], errors: [], opened: 0 };
  clock.date = () => new Date(published.getTime() + clock.now() + state.slept);
  const open = () => {
    state.opened++;
    return state.offline ? Promise.reject(state.offline) : server.open();
  };
  const options = { authorities: [authority.fingerprint], clock };
  async function bootstrap(more = {}, step?) {
    const bootstrapping = DirectoryKeeper.bootstrap(open, {
      ...options,
      onBadServer: (stream, error) => state.blamed.push(`${stream.path} ${error.message}`),
      onProgress: (text) => state.progress.push(text),
      onError: (error) => state.errors.push(error),
      ...more,
    });
    const keeper = await run(clock, bootstrapping, step);
    onTestFinished(() => keeper.close());
    return keeper;
  }
  return Object.assign(state, { bootstrap, open, options });
}

/** Gives this answer to the first request that matches. */
function once(matches, answer) {
  let count = 0;
  return (path) => (matches(path) && count++ === 0 ? answer : undefined);
}

describe("a bootstrap", () => {
  const cut = Buffer.concat([
    Buffer.from(`${OK}Content-Encoding: deflate\r\n\r\n`),
    deflateSync(hourly(0)).subarray(0, 500),
  ]);
  test.each([
    ["is busy", isConsensus, 503, /status-vote.*503/],
    ["has no consensus", isConsensus, 404, /status-vote.*404/],
    ["stalls", isConsensus, "silence", /status-vote.*stalled for 30000 ms/],
    ["cuts the answer short", isConsensus, { raw: cut }, /status-vote.*cut short/],
    ["has an expired consensus", isConsensus, hourly(-30), /status-vote.*expired/],
    ["talks nonsense", isConsensus, "hello\n", /status-vote.*refused/],
    ["is too busy for descriptors", isBatch, 503, /micro.*503/],
    ["withholds descriptors", isBatch, bytesOf(microdescs.slice(6)), /micro.*withheld 6 of 8/],
    ["has no descriptors", isBatch, 404, /micro.*withheld 8 of 8/],
  ])("reports a server that %s, and tries again", async (_, matches, answer, text) => {
    const { bootstrap, blamed, progress, errors } = world({ intercept: once(matches, answer) });
    expect((await bootstrap()).current.relays).toHaveLength(8);
    expect([blamed, errors]).toEqual([[expect.stringMatching(text)], []]);
    expect(progress).toContainEqual(expect.stringMatching(/^trying again in 0\.\d s: ./));
  });

  test("backs off, and gives up on a network that stays down", async () => {
    const state = world();
    state.offline = new Error("no route");
    const random = (length) => new Uint8Array(length);
    await expect(state.bootstrap({ random }, 125)).rejects.toMatchObject(failure(/after 10 attempts.*no route/));
    expect([state.clock.now(), state.clock.pendingTimers, state.blamed]).toEqual([
      125 + 250 + 500 + 1000 + 5 * 2000,
      0,
      [],
    ]);
  });

  test("names the failures that led to its timeout", async () => {
    const { bootstrap } = world({ intercept: () => 503 });
    await expect(bootstrap({ timeout: 1000 })).rejects.toMatchObject(failure(/timed out.*503/, "Timeout"));
  });

  test("fails at once when there is nowhere to ask", async () => {
    const state = world();
    state.offline = new CircmgrError("InvalidArgument", "nowhere");
    await expect(state.bootstrap()).rejects.toBe(state.offline);
    expect([state.clock.now(), state.clock.pendingTimers]).toEqual([0, 0]);
  });

  test("fails within a second under the wrong authorities, and only that has the reason", async () => {
    const { bootstrap, clock, open } = world();
    const wrong = { code: "DirectoryFailed", reason: "WrongAuthorities" };
    await expect(bootstrap({ authorities: undefined })).rejects.toMatchObject(wrong);
    expect(clock.now()).toBeLessThanOrEqual(1000);
    await expect(new DirectoryFetcher(open, { clock }).certs()).rejects.toMatchObject(wrong);
    for (const fields of [{ certs: [] }, { descriptors: [] }, { intercept: () => 404 }])
      await expect(world(fields).bootstrap()).rejects.toMatchObject({ reason: undefined });
  });

  test.each([
    ["ends", false, {}],
    ["stalls", true, {}],
    ["outlasts requestTimeout", true, { requestTimeout: 500 }],
  ])("keeps the descriptors of an answer that %s, and never gives up while more come", async (_, hang, options) => {
    const { server, bootstrap } = world();
    server.intercept = (path) => {
      if (!isBatch(path)) return undefined;
      const first = microdescs.find(({ digest }) => path.startsWith(`/tor/micro/d/${digest.toBase64()}`));
      const body = deflateSync(Buffer.concat([bytesOf([first]), Buffer.from("onion-key\n")]), { level: 0 });
      return {
        raw: Buffer.concat([Buffer.from(`${OK}Content-Encoding: deflate\r\n\r\n`), body.subarray(0, -4)]),
        hang,
      };
    };
    await bootstrap({ maxFailures: 2, ...options });
    const asked = server.paths.filter(isBatch).map((path) => path.split("-").length);
    expect(asked.slice(0, 4)).toEqual([8, 7, 6, 5]);
  });

  test.each([
    [1024, "slow"],
    [10, "stalled"],
  ])("takes %d bytes in 20 s for %s", async (size, verdict) => {
    const { server, clock, options } = world();
    async function open() {
      const stream = await server.open();
      const slow = new TransformStream({
        async transform(chunk, controller) {
          for (let at = 0; at < chunk.length; at += size) {
            if (chunk.length > 100) await new Promise((resolve) => clock.after(20_000, resolve));
            controller.enqueue(chunk.subarray(at, at + size));
          }
        },
      });
      return { ...stream, readable: stream.readable.pipeThrough(slow) };
    }
    const fetching = run(clock, new DirectoryFetcher(open, { ...options, maxFailures: 1 }).microdescriptors(), 5000);
    if (verdict === "slow") expect([(await fetching).missing, clock.now() > 60_000]).toEqual([0, true]);
    else await expect(fetching).rejects.toMatchObject(failure(/stalled/, "Timeout"));
  });

  test("asks for the heaviest relays first, is ready with enough paths, and then fetches the rest", async () => {
    const relays = template.relays.map((relay, i) => ({ ...relay, bandwidth: i === 0 ? 1 : 1000 + i }));
    const lightest = relays[0].microdescDigest.toBase64();
    const intercept = once((path) => path.includes(lightest), "silence");
    const { server, clock, bootstrap } = world({ micro: hourly(0, { relays }), intercept });
    const keeper = await bootstrap({ batchSize: 7 });
    expect([keeper.current.relays.length, clock.now(), server.paths.at(-1)]).toEqual([
      7,
      0,
      `/tor/micro/d/${lightest}`,
    ]);
    await clock.advance(32_000);
    expect(keeper.current.relays).toHaveLength(8);
  });

  test("tells of the consensus before it asks for descriptors", async () => {
    const { server, bootstrap } = world();
    const seen = [];
    await bootstrap({ onConsensus: ({ relays }) => seen.push(relays.length, server.paths.some(isBatch)) });
    expect(seen).toEqual([8, false]);
  });
});

describe("a keeper", () => {
  test("reports a server whose consensus should have been replaced, and only then", async () => {
    const { server, clock, bootstrap, blamed } = world();
    const keeper = await bootstrap();
    server.intercept = () => 304;
    await keeper.refresh();
    expect(blamed).toEqual([]);
    expect(server.requests.at(-1)).toContain(`If-Modified-Since: ${new Date(+published + 180_000).toUTCString()}`);
    await clock.advance(3 * HOUR);
    expect(blamed[0]).toMatch(/should have been replaced/);
  });

  test.each([false, true])("updates within 20 s of a suspend (with a dead request: %s)", async (isBusy) => {
    const state = world();
    const keeper = await state.bootstrap({ stallTimeout: HOUR });
    state.server.intercept = once(() => isBusy, "silence");
    if (isBusy) keeper.refresh().catch(() => {});
    await state.clock.advance(0);
    state.slept = 48 * HOUR;
    state.server.micro = hourly(48);
    await state.clock.advance(20_000);
    expect([hourOf(keeper.current), state.server.streams, state.blamed]).toEqual([48, 0, []]);
  });

  test("refreshes an expired directory within 4 s of the network's return, at one pace for all who wait", async () => {
    const state = world();
    const keeper = await state.bootstrap();
    Object.assign(state, { slept: 48 * HOUR, offline: new Error("no route"), opened: 0 });
    const waits = Promise.all(Array.from({ length: 50 }, () => keeper.refresh()));
    await state.clock.advance(120_000);
    expect(state.opened).toBeLessThan(70);
    state.offline = undefined;
    state.server.micro = hourly(48);
    await state.clock.advance(4000);
    expect(new Set((await waits).map(hourOf))).toEqual(new Set([48]));
  });

  test("stops waiting for the network after five minutes, and goes on trying every minute", async () => {
    const state = world();
    const keeper = await state.bootstrap();
    Object.assign(state, { slept: 48 * HOUR, offline: new Error("no route") });
    await expect(run(state.clock, keeper.refresh(), 1000)).rejects.toMatchObject(failure(/no route/));
    expect(Math.round(state.clock.now() / 60_000)).toBe(5);
    state.offline = undefined;
    state.server.micro = hourly(48);
    await state.clock.advance(60_000);
    expect(hourOf(keeper.current)).toBe(48);
  });

  test("parses its descriptors again once many have been replaced", async () => {
    const whole = new DescriptorSet(template);
    await whole.add(bytesOf(microdescs), expect.unreachable);
    for (const [dropped, isSame] of [
      [2, true],
      [3, false],
    ]) {
      const set = new DescriptorSet(consensusOf(hourly(0, { relays: template.relays.slice(dropped) })), whole);
      const before = set.documents;
      await set.compact();
      expect([set.documents[0] === before[0], bytesOf(set.documents)]).toEqual([isSame, bytesOf(before)]);
    }
  });

  test("keeps no answer alive through a descriptor", async () => {
    const set = new DescriptorSet(template);
    await set.add(bytesOf(microdescs), expect.unreachable);
    const spare = set.documents
      .map((document) => originOf(document).bytes)
      .map((own) => own.buffer.byteLength - own.length);
    expect(spare).toEqual(Array(8).fill(0));
  });
});

test("a fetcher retries a server that is busy or stalls", async () => {
  const answers = [503, "silence"];
  const { open, options, clock } = world({ intercept: (path) => (isConsensus(path) ? answers.shift() : undefined) });
  const { documents } = await run(clock, new DirectoryFetcher(open, options).microdescriptors());
  expect([documents.length, answers, clock.pendingTimers]).toEqual([8, [], 0]);
});

describe("a request for certificates", () => {
  const isForKeys = (path) => path.includes("/keys/");

  test("that is cut short is made again, although a whole certificate came", async () => {
    const body = bytesOf([content(authority.certificate)]);
    const raw = Buffer.concat([Buffer.from(`${OK}Content-Length: ${2 * body.length}\r\n\r\n`), body]);
    const { open, options, clock, server } = world({ intercept: once(isForKeys, { raw }) });
    await run(clock, new DirectoryFetcher(open, options).certs());
    expect(server.paths).toHaveLength(2);
  });

  test("that finds the server busy is made again, and says nothing against its consensus", async () => {
    let refusals = 2;
    const { bootstrap, blamed } = world({ intercept: (path) => (isForKeys(path) && refusals-- > 0 ? 503 : undefined) });
    await bootstrap();
    expect(blamed).toEqual([expect.stringMatching(/keys.*503/), expect.stringMatching(/keys.*503/)]);
  });

  test("that has nowhere to go ends the bootstrap with that error", async () => {
    const fatal = new CircmgrError("Closed", "nowhere");
    const state = world({ intercept: (path) => (isForKeys(path) ? 404 : void (state.offline = fatal)) });
    await expect(state.bootstrap()).rejects.toBe(fatal);
    expect(state.blamed).toEqual([]);
  });
});

test("an empty storage is no error", async () => {
  const { bootstrap, errors } = world();
  await bootstrap({ storage: memoryStorage() });
  expect(errors).toEqual([]);
});

test("a keeper that is closed as the last descriptors come keeps the directory that it had", async () => {
  const { bootstrap, server, clock } = world({ micro: hourly(0, { relays: template.relays.slice(1) }) });
  let onProgress;
  const keeper = await bootstrap({ onProgress: (text) => onProgress?.(text) });
  onProgress = (text) => text.startsWith("have 8 of 8") && keeper.close();
  server.micro = hourly(1);
  await expect(run(clock, keeper.refresh())).rejects.toMatchObject({ code: "Closed" });
  await clock.advance(0);
  expect(hourOf(keeper.current)).toBe(0);
});

test("a consensus from before a suspend is not taken for the newest, however late it is adopted", async () => {
  const state = world();
  const storage = memoryStorage();
  async function read(name) {
    if (name === "cached-microdescs" && state.slept === 0) {
      state.slept = HOUR;
      state.server.micro = hourly(1);
      await new Promise((resolve) => state.clock.after(21_000, resolve));
    }
    return storage.read(name);
  }
  expect(hourOf((await state.bootstrap({ storage: { ...storage, read } })).current)).toBe(1);
});
