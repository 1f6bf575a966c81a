import { generateKeyPairSync, sign } from "node:crypto";
import { describe, expect, test } from "vitest";
import { lacks } from "../support/needs.js";
import { facts, sampleText } from "../support/samples.js";
import { site } from "./harness.js";

// These exist in the page.
declare const llcrypto, netdoc, proto;

describe.skipIf(lacks("chromium", "the library in a browser"))("the library in a browser", () => {
  const visit = site("test/browser/library");

  test("BatchPool verifies on Web Workers, and finds a bad signature", async () => {
    const signed = Array.from({ length: 600 }, (_, i) => {
      const { publicKey, privateKey } = generateKeyPairSync("ed25519");
      const message = Buffer.from(`message ${i}`);
      const key = publicKey.export({ type: "spki", format: "der" }).subarray(-32);
      return [key, message, sign(null, message, privateKey)].map((bytes) => [...bytes]);
    });
    const { page } = await visit();
    const outcome = await page.evaluate(async (lists) => {
      const entries = lists
        .map((entry) => entry.map((list) => Uint8Array.from(list)))
        .map(([key, message, signature]) => ({ key, message, signature }));
      const pool = new llcrypto.BatchPool({ workers: 2 });
      const good = await pool.verifyBatch(entries);
      entries[417].message[0] ^= 1;
      return { good, tampered: await pool.verifyBatch(entries), invalid: await pool.findInvalidSignatures(entries) };
    }, signed);
    expect(outcome).toEqual({ good: true, tampered: false, invalid: [417] });
    await expect
      .poll(() => page.workers().map((worker) => worker.url()))
      .toEqual([expect.stringContaining("batch-worker"), expect.stringContaining("batch-worker")]);
  });

  test("a circuit carries a stream under each cipher, over Web Streams", async () => {
    const { page } = await visit();
    const echoed = await page.evaluate(async () => {
      const onStream = (request) => {
        const { readable, writable } = request.accept();
        return readable.pipeTo(writable);
      };
      const relay = new proto.RelayServer({ keys: await proto.generateRelayKeys(), onStream });
      const [up, down, session] = [
        new TransformStream(),
        new TransformStream(),
        { serverCertificate: new Uint8Array(8) },
      ];
      void relay.accept(proto.streamTransport({ readable: up.readable, writable: down.writable }, session));
      const channel = await proto.Channel.open(
        proto.streamTransport({ readable: down.readable, writable: up.writable }, session),
        relay.identities,
      );
      const texts = [];
      for (const cipher of ["tor1", "cgo"]) {
        const stream = await (
          await proto.ClientCirc.build(channel, [relay.target()], { cipher })
        ).beginStream("echo", 7);
        await stream.write(new TextEncoder().encode(cipher.repeat(50_000)));
        let text = "";
        while (text.length < cipher.length * 50_000) text += new TextDecoder().decode(await stream.read());
        texts.push(text);
      }
      return texts;
    });
    expect(echoed).toEqual(["tor1".repeat(50_000), "cgo".repeat(50_000)]);
  });

  test("openOnionDescriptor opens a descriptor from tor, for its own address only", async () => {
    const { page } = await visit();
    const open = (address) =>
      page.evaluate(
        ([text, options]) => {
          try {
            const { restricted, service } = netdoc.openOnionDescriptor(text, options);
            return { restricted, introPoints: service.introPoints.length, flowControl: { ...service.flowControl } };
          } catch (error) {
            return error.code;
          }
        },
        [sampleText("onion-open"), { address, at: "published", periodMinutes: facts.periodMinutes }],
      );
    expect(await open(facts.onions.open)).toEqual({
      restricted: false,
      introPoints: 3,
      flowControl: { versions: [1, 2], sendmeIncrement: 31 },
    });
    expect(await open(facts.onions.restricted)).toBe("WrongAddress");
  });
});
