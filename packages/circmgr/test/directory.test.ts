import { createHash } from "node:crypto";
import { blindKey, OnionAddress } from "@onionwire/hscrypto";
import { RsaPrivateKey } from "@onionwire/llcrypto";
import * as netdoc from "@onionwire/netdoc";
import { SimulatedClock } from "@onionwire/proto";
import { describe, expect, test } from "vitest";
import { corpus, lacks } from "../../../test/support/needs.js";
import { later, published } from "../../netdoc/test/keys.js";
import { Directory, DirectoryFetcher, DirectoryKeeper } from "../src/public.js";
import {
  authority,
  bytesOf,
  cache,
  consensusOf,
  content,
  descriptors,
  facts,
  failure,
  HOUR,
  hourly,
  hourOf,
  microdescs,
  run,
  sample,
  template,
} from "./mock-cache.js";

const { AuthorityCert, Microdescriptor, Consensus, ServerDescriptor, parseNetdoc, parseNetdocs } = netdoc;

const atSampleTime = (offset = 0) => ({
  authorities: facts.authorities,
  clock: new SimulatedClock(new Date(Date.parse(facts.validAt) + offset)),
});
const fetcher = (server, options = {}) => new DirectoryFetcher(server.open, { ...atSampleTime(), ...options });

describe("DirectoryFetcher", () => {
  test("gives each kind of document with its exact bytes", async () => {
    const client = fetcher(cache());
    expect(sample("consensus").equals((await client.consensus({ flavor: "ns" })).bytes)).toBe(true);
    expect((await client.consensus()).document.flavor).toBe("microdesc");
    expect(sample("certs").equals((await client.certs()).bytes)).toBe(true);
    for (const [result, all] of [
      [await client.microdescriptors(), microdescs],
      [await client.serverDescriptors(), descriptors],
    ]) {
      expect([result.documents.length, result.missing]).toEqual([8, 0]);
      const originals = result.documents.map(({ digest }) => all.find((one) => one.digest.equals(digest)));
      expect(bytesOf(originals).equals(result.bytes)).toBe(true);
    }
  });

  test.each([
    [{ micro: sample("consensus-microdesc").toString().replace("Bandwidth=", "Bandwidth=9") }, {}, /wrong signature/],
    [{ micro: sample("consensus") }, {}, /flavor is ns/],
    [{ micro: "hello\n" }, {}, /refused/],
    [{ intercept: () => 503 }, { maxFailures: 1 }, /503 "Words"/],
    [{ certs: [] }, {}, /404.*no certificate/],
    [{}, { authorities: undefined }, /not a trusted authority/],
    [{}, { maxBytes: 1000 }, /maxBytes/, "LimitExceeded"],
    [{}, atSampleTime(HOUR), /expired/],
    [{}, atSampleTime(-HOUR), /not valid until/],
  ])("refuses bad consensus %#", async (fields, options, text, code) => {
    await expect(fetcher(cache(fields), options).consensus()).rejects.toMatchObject(failure(text, code));
  });

  test("refuses to trust nobody", () => {
    expect(() => fetcher(cache(), { authorities: [] })).toThrow("must not be empty");
  });

  test("takes no expired certificate and no other kind of document, and names at most eight faults", async () => {
    const body = Buffer.concat([sample("microdescs"), ...Array(4).fill(sample("certs"))]);
    const late = fetcher(cache({ intercept: () => body }), atSampleTime(24 * 800 * HOUR));
    const error = await late.certs().catch((thrown) => thrown);
    expect([error, error.causes.length]).toMatchObject([failure(/no valid certificate.*expired/), 8]);
  });

  test("asks only for certificates of trusted authorities, two for each at most", async () => {
    const [signature] = /^directory-signature [^]*?-----END SIGNATURE-----\n/m.exec(sample("consensus-microdesc"));
    const [, , signer, key] = signature.split(/\s/);
    const others = ["1", "2", "3"].map((digit) => signature.replace(key, digit.repeat(40)));
    const asked = async (micro) => {
      const server = cache({ micro, certs: [] });
      await expect(fetcher(server, { authorities: [signer] }).consensus()).rejects.toMatchObject(failure(/refused/));
      return server.paths.at(-1).match(/\w{40}(?=-)/g);
    };
    expect(await asked(sample("consensus-microdesc"))).toEqual([signer]);
    expect(await asked(sample("consensus-microdesc") + others.join(""))).toEqual([signer, signer]);
  });

  test("keeps no certificate that it was sent in place of the one asked for", async () => {
    const { certs } = cache();
    const [trusted, ...strangers] = certs;
    const server = cache({ intercept: (path) => (path.includes("/keys/") ? bytesOf(strangers) : undefined) });
    await expect(fetcher(server, { authorities: [trusted.fingerprint] }).consensus()).rejects.toMatchObject(
      failure(/no valid certificate/),
    );
  });

  test("names at most eight faults in descriptors", async () => {
    const server = cache({ descriptors: [] });
    const error = await fetcher(server, { batchSize: 1 })
      .microdescriptors()
      .catch((thrown) => thrown);
    expect([server.paths.length, error.causes.length]).toEqual([2 + 16, 8]);
  });

  test("drops certificates that are forged or not asked for", async () => {
    const spoiled = sample("certs")
      .toString()
      .replace(/dir-address 127/, "dir-address 128");
    const [, second, third] = cache().certs;
    const authorities = facts.authorities.filter((id) => id !== third.fingerprint.toHex());
    const { bytes } = await fetcher(cache({ intercept: () => spoiled }), { authorities }).certs();
    expect(bytesOf([second]).equals(bytes)).toBe(true);
  });

  test("drops altered, unasked and malformed descriptors, and asks once more", async () => {
    const body = `onion-key\nnonsense\n${sample("microdescs").toString().replace("\nid ", "\nx y\nid ")}`;
    const server = cache({ intercept: (path) => (path.includes("/d/") ? body : undefined) });
    const { documents, missing } = await fetcher(server).microdescriptors();
    expect([documents.length, missing]).toEqual([7, 1]);
    expect(server.paths.slice(3)).toEqual([`/tor/micro/d/${microdescs[0].digest.toBase64()}`]);
  });

  test("checks the signature of a descriptor whose digest is right", async () => {
    const body = sample("server-descriptors")
      .toString()
      .replace(/(?<=router-signature\n-----BEGIN SIGNATURE-----\n.{9})./, (c) => (c === "A" ? "B" : "A"));
    const server = cache({ intercept: (path) => (path.includes("/d/") ? body : undefined) });
    expect((await fetcher(server).serverDescriptors()).missing).toBe(1);
  });

  test("runs a few batches at a time, and retries one that failed", async () => {
    let count = 0;
    const server = cache({ intercept: (path) => (path.includes("/d/") && count++ === 1 ? 503 : undefined) });
    const options = { ...atSampleTime(), batchSize: 1, concurrency: 3 };
    expect((await run(options.clock, fetcher(server, options).microdescriptors())).missing).toBe(0);
    expect([count, server.mostStreams, server.streams]).toEqual([9, 3, 0]);
    await expect(fetcher(cache({ descriptors: [] })).microdescriptors()).rejects.toMatchObject(
      failure(/none of the 8/),
    );
  });
});

describe("Directory", () => {
  test("takes only documents that have been verified", () => {
    const unverified = parseNetdoc(Consensus, sample("consensus"));
    expect(() => Directory.from(unverified, descriptors)).toThrow("parsed and verified");
    const unchecked = parseNetdocs(ServerDescriptor, sample("server-descriptors"));
    expect(() => Directory.from(content(unverified), unchecked)).toThrow("parsed and verified");
  });

  test.each([
    ["has no Ed25519 identity", ({ descriptor }) => (descriptor.ed25519Identity = undefined)],
    ["has no ntor key", ({ descriptor }) => (descriptor.ntorKey = undefined)],
    ["has an identity that the authorities dispute", ({ relay }) => (relay.flags = new Set(["NoEdConsensus"]))],
    ["is listed with another's descriptor", ({ relay }, other) => (relay.descriptorDigest = other.descriptor.digest)],
  ])("leaves out a relay that %s", (_, spoil) => {
    const consensus = consensusOf(sample("consensus"));
    const own = parseNetdocs(ServerDescriptor, sample("server-descriptors")).map(content);
    const [spoiled, other] = consensus.join(own);
    spoil(spoiled, other);
    const directory = Directory.from(consensus, own);
    expect([directory.relays.length, directory.relay(spoiled.relay.fingerprint)]).toEqual([7, undefined]);
  });

  test("finds relays, and judges exits by what the network allows", () => {
    const consensus = consensusOf(sample("consensus"));
    const directory = Directory.from(consensus, descriptors, { privateNetwork: true });
    const source = descriptors.find(({ nickname }) => nickname === "exit0");
    const exit = directory.relay(source.fingerprint);
    expect([exit.ntorKey, exit.addresses.join()]).toEqual([source.ntorKey, `127.0.0.1:${source.orPort}`]);
    for (const name of [`$${exit.fingerprint}`, exit.ed25519Identity, `${exit.ed25519Identity}`])
      expect(directory.relay(name)).toBe(exit);
    expect(directory.relay("0".repeat(40))).toBeUndefined();
    expect(() => directory.relay("exit0")).toThrow(/expected a fingerprint/);
    const targets = [undefined, "name.test", "127.0.0.9", "192.0.2.1", "::1"];
    expect(targets.map((target) => exit.allows(80, target))).toEqual([true, true, true, false, false]);
    const strict = Directory.from(consensus, descriptors);
    expect(strict.relay(exit.fingerprint).allows(80)).toBe(false);
    expect([directory, strict].map((one) => one.parameter("hsdir_interval"))).toEqual([8, 30]);
    expect(Directory.from(consensus, descriptors.slice(1)).relays).toHaveLength(7);
  });

  // The table of rend-spec-v3 §2.2.4, and the same for a testing network.
  test.each([
    ["2016-04-13T00:00:00Z", 3600, 1440, 16_903, "previous"],
    ["2016-04-13T11:00:00Z", 3600, 1440, 16_903, "previous"],
    ["2016-04-13T12:00:00Z", 3600, 1440, 16_904, "current"],
    ["2016-04-13T23:00:00Z", 3600, 1440, 16_904, "current"],
    ["2016-04-13T13:00:00Z", 3600, 1440, 16_904, "disaster"],
    ["2016-04-13T00:03:56Z", 20, 8, 16_904 * 180 - 1, "previous"],
    ["2016-04-13T00:04:16Z", 20, 8, 16_904 * 180, "current"],
    ["2016-04-13T00:08:16Z", 20, 8, 16_904 * 180, "previous"],
  ])(
    "at %s, voting every %d s, the ring of %d minutes is number %d with the %s value",
    (time, seconds, length, number, which) => {
      const sha3 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash("sha3-256")).digest();
      const int8 = (value) => Buffer.from(value.toString(16).padStart(16, "0"), "hex");
      const values = {
        previous: sha3("p"),
        current: sha3("c"),
        disaster: sha3("shared-random-disaster", int8(length), int8(number)),
      };
      const consensus = Object.assign(consensusOf(sample("consensus-microdesc")), {
        validAfter: new Date(time),
        freshUntil: new Date(Date.parse(time) + 1000 * seconds),
        params: new Map([["hsdir_n_replicas", 1]]),
        sharedRandPrevious: { value: values.previous },
        sharedRandCurrent: which === "disaster" ? undefined : { value: values.current },
      });
      consensus.relays[0].flags = new Set();
      const directory = Directory.from(consensus, microdescs, { privateNetwork: seconds === 20 });
      expect(directory.timePeriod).toMatchObject({ number, lengthMinutes: length });
      const key = blindKey(OnionAddress.parse(facts.onions.open).key, directory.timePeriod);
      const place = (relay) => sha3("node-idx", relay.ed25519Identity.bytes, values[which], int8(number), int8(length));
      const target = sha3("store-at-idx", key.bytes, int8(1), int8(length), int8(number));
      const ring = directory.relays.slice(1).sort((a, b) => place(a).compare(place(b)));
      const expected = [...ring.filter((relay) => place(relay).compare(target) >= 0), ...ring].slice(0, 3);
      expect(directory.onionDirectories(key)).toEqual(expected);
    },
  );
});

describe("DirectoryKeeper", () => {
  async function start(fields = {}, byte = 0) {
    const server = cache({ micro: hourly(0), certs: [authority.certificate].map(content), ...fields });
    const [clock, errors, changes] = [new SimulatedClock(published), [], []];
    const bootstrapping = DirectoryKeeper.bootstrap(server.open, {
      authorities: [authority.fingerprint],
      clock,
      random: (length) => new Uint8Array(length).fill(byte),
      onError: (error) => errors.push(error),
    });
    const keeper = await run(clock, bootstrapping);
    keeper.onChange((directory) => changes.push(hourOf(directory)));
    server.paths.length = 0;
    // Decompression takes real time, so the clock moves in steps and waits for each update to end.
    const pass = async (milliseconds, step = milliseconds) => {
      for (let left = milliseconds; left > 0; left -= step) {
        await clock.advance(step);
        while (clock.pendingTimers > 2) await clock.advance(0);
      }
    };
    return { server, clock, errors, changes, keeper, pass };
  }

  test("a private network's first directory has a relay whose descriptor has just changed", async () => {
    const listed = consensusOf(sample("consensus")).relays.find(({ nickname }) => nickname === "relay0");
    const others = bytesOf(descriptors.filter(({ digest }) => !digest.equals(listed.descriptorDigest)));
    const server = cache({ intercept: (path) => (path === "/tor/server/all" ? others : undefined) });
    const keeper = await DirectoryKeeper.bootstrap(server.open, { ...atSampleTime(), privateNetwork: true });
    expect(keeper.current.relays).toHaveLength(8);
    keeper.close();
  });

  test("a private network takes one round trip", async () => {
    const server = cache();
    const keeper = await DirectoryKeeper.bootstrap(server.open, { ...atSampleTime(), privateNetwork: true });
    expect([keeper.current.relays.length, server.paths.length, server.mostStreams]).toEqual([8, 3, 3]);
    keeper.close();
  });

  test.each([
    [0, 105 * 60_000],
    [255, (105 + (7 / 8) * 75) * 60_000],
  ])("with random bytes of %d it updates after %d ms, by a diff and only new descriptors", async (byte, due) => {
    const base = hourly(0, { relays: template.relays.slice(1) });
    const { server, keeper, changes, pass } = await start({ micro: base }, byte);
    const digest = Buffer.from(netdoc.consensusDiffDigest(base)).toString("hex");
    server.intercept = (_, from) => (from === digest ? netdoc.makeConsensusDiff(base, hourly(2)) : undefined);
    await pass(due - 1);
    expect(server.paths).toEqual([]);
    await pass(1);
    expect([changes, keeper.current.relays.length]).toEqual([[2], 8]);
    expect(server.paths.slice(1)).toEqual([`/tor/micro/d/${template.relays[0].microdescDigest.toBase64()}`]);
  });

  test("a bad diff falls back to the whole, and a new signing key is fetched", async () => {
    const { server, keeper } = await start();
    const keys = { identityKey: authority.identityKey, signingKey: await RsaPrivateKey.generate() };
    const certificate = parseNetdoc(AuthorityCert, netdoc.signAuthorityCert({ published, expires: later(9) }, keys));
    server.certs = [content(certificate)];
    server.micro = hourly(1, { keys: { ...authority, ...keys, certificate } });
    server.intercept = (_, from) => from && netdoc.makeConsensusDiff(hourly(-1), server.micro);
    const [first, second] = await Promise.all([keeper.refresh(), keeper.refresh()]);
    expect([hourOf(first), first === second]).toEqual([1, true]);
    expect(server.paths.map((path) => path.split("/")[3])).toEqual(["current", "current", "fp-sk"]);
  });

  test.each([
    ["whole", (forged) => forged],
    ["as a diff", (forged, base) => netdoc.makeConsensusDiff(base, forged)],
  ])("an update with a wrong signature is refused when it comes %s", async (_, wrap) => {
    const { server, keeper, clock } = await start();
    const base = server.micro;
    server.micro = Buffer.from(hourly(1)).toString().replace("Bandwidth=", "Bandwidth=9");
    server.intercept = (_path, from) => from && wrap(server.micro, base);
    await expect(run(clock, keeper.refresh())).rejects.toMatchObject(failure(/wrong signature/));
    expect(hourOf(keeper.current)).toBe(0);
  });

  test.each([false, true])(
    "descriptors that nobody asked for are not counted (private: %s)",
    async (privateNetwork) => {
      const all = bytesOf(privateNetwork ? descriptors : microdescs);
      const listed = consensusOf(sample(privateNetwork ? "consensus" : "consensus-microdesc"));
      const authorities = [{ ...listed.authorities[0], fingerprint: authority.fingerprint }];
      const consensus = netdoc.signConsensus({ ...listed, authorities, relays: listed.relays.slice(1) }, [authority]);
      const certs = bytesOf([authority.certificate]);
      const answers = { "status-vote": consensus, keys: certs };
      const server = cache({
        intercept: (path) => (path.endsWith("/all") ? 404 : (answers[path.split("/")[2]] ?? all)),
      });
      const progress = [];
      const keeper = await DirectoryKeeper.bootstrap(server.open, {
        ...atSampleTime(),
        authorities: [authority.fingerprint],
        privateNetwork,
        onProgress: (text) => progress.push(text),
      });
      keeper.close();
      expect(progress).toContainEqual(
        expect.stringMatching(/^have 7 of 7 descriptors, for 100% of paths \(\d+ kB so far/),
      );
    },
  );

  test.each([
    ["have 1 of 8 descriptors", { batchSize: 1, concurrency: 1 }],
    ["have 8 of 8 descriptors", {}],
  ])("nothing follows an abort at %j", async (last, options) => {
    const [abort, progress] = [new AbortController(), []];
    const onProgress = (text) => progress.push(text) && text.startsWith(last) && abort.abort("why");
    const settings = { ...atSampleTime(), ...options, onProgress, signal: abort.signal };
    await expect(DirectoryKeeper.bootstrap(cache().open, settings)).rejects.toBe("why");
    await settings.clock.advance(0);
    expect(progress.findIndex((text) => text.startsWith(last))).toBe(progress.length - 1);
  });

  test("it keeps what it has when the server has the same or an older consensus", async () => {
    const { server, keeper, changes, clock } = await start();
    const before = keeper.current;
    expect(await keeper.refresh()).toBe(before);
    server.micro = hourly(-1);
    await expect(run(clock, keeper.refresh())).rejects.toMatchObject(failure(/older than ours/));
    server.intercept = () => 304;
    expect(await keeper.refresh()).toBe(before);
    expect(changes).toEqual([]);
  });

  test("it backs off, gives up a directory that is a day past its end, and recovers", async () => {
    const { server, keeper, clock, errors, pass } = await start();
    const times = [];
    server.intercept = (_, from) => (from && times.push(clock.now()), 503);
    await clock.advance(27 * HOUR);
    const gaps = times.slice(1).map((time, i) => time - times[i]);
    expect([...gaps.slice(0, 3), gaps.at(-1)]).toEqual([500, 1000, 2000, 450_000]);
    expect([errors.length, hourOf(keeper.current)]).toEqual([times.length, 0]);
    await pass(1);
    expect(() => keeper.current).toThrow(expect.objectContaining(failure(/expired at 2030-01-02T06:00/)));
    Object.assign(server, { intercept: () => undefined, micro: hourly(27) });
    await pass(450_000, 10_000);
    expect(hourOf(keeper.current)).toBe(27);
  });

  test("it refuses a directory with too few descriptors, and completes one with enough", async () => {
    await expect(start({ descriptors: microdescs.slice(5) })).rejects.toMatchObject(failure(/5 of 8.*60% are needed/));
    const absent = template.relays[0].microdescDigest;
    const { server, keeper, pass } = await start({ descriptors: microdescs.filter((m) => !m.digest.equals(absent)) });
    expect(keeper.current.relays).toHaveLength(7);
    server.descriptors = microdescs;
    await pass(500);
    expect([keeper.current.relays.length, server.paths]).toEqual([8, [`/tor/micro/d/${absent.toBase64()}`]]);
  });

  test("a listener that throws does not stop the others", async () => {
    const { server, keeper, errors } = await start();
    const calls = [];
    keeper.onChange(() => JSON.parse("{"));
    keeper.onChange(() => calls.push("kept"));
    keeper.onChange(() => calls.push("removed"))();
    server.micro = hourly(1);
    await keeper.refresh();
    expect([calls, errors.length]).toEqual([["kept"], 1]);
  });

  test("closing, or a bootstrap that times out, leaves no timer or stream", async () => {
    const { server, keeper, clock } = await start();
    server.intercept = () => "silence";
    const outcomes = Promise.allSettled([
      keeper.refresh(),
      DirectoryKeeper.bootstrap(server.open, { clock, timeout: 10, privateNetwork: true }),
    ]);
    await clock.advance(10);
    keeper.close();
    expect((await outcomes).map(({ reason }) => reason.code)).toEqual(["Closed", "Timeout"]);
    await expect(keeper.refresh()).rejects.toMatchObject({ code: "Closed" });
    await clock.advance(0);
    expect([clock.pendingTimers, server.streams]).toEqual([0, 0]);
  });
});

describe.skipIf(lacks("corpus", "fetching the public network's directory"))("the public network's directory", () => {
  test("is verified under the default authorities, and refused for lack of descriptors", async () => {
    const read = (name) => corpus(`mainnet/2025-05-17/${name}`);
    const server = cache({
      micro: read("consensus-microdesc.gz"),
      certs: parseNetdocs(AuthorityCert, read("certs")).map(content),
      descriptors: parseNetdocs(Microdescriptor, read("microdescs.gz")),
    });
    const clock = new SimulatedClock(new Date("2025-05-17T22:30:00Z"));
    const listed = new Set(
      Buffer.from(server.micro)
        .toString()
        .match(/(?<=^m ).*/gm),
    );
    const held = new Set(server.descriptors.map(({ digest }) => digest.toBase64()).filter((id) => listed.has(id)));
    const { documents, missing } = await new DirectoryFetcher(server.open, { clock }).microdescriptors();
    expect([documents.length, missing]).toEqual([held.size, listed.size - held.size]);
    await expect(DirectoryKeeper.bootstrap(server.open, { clock, maxFailures: 1 })).rejects.toMatchObject(
      failure(/% of paths/),
    );
  });
});
