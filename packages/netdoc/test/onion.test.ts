import { spawnSync } from "node:child_process";
import { encode, fromHex, Ipv4Address, toBase64, toHex, toJson } from "@onionwire/bytes";
import * as hs from "@onionwire/hscrypto";
import { LinkSpecifier } from "@onionwire/linkspec";
import { X25519SecretKey } from "@onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { corpus, corpusJson, lacks, stemPython } from "../../../test/support/needs.js";
import { cli, facts, sample, samplePath, sampleText, text } from "../../../test/support/samples.js";
import { OnionServiceInfo, openOnionDescriptor, parseNetdoc, signOnionDescriptor } from "../src/index.js";
import { published } from "./keys.js";

describe("descriptors from real tor", () => {
  const options = {
    at: "published",
    periodMinutes: facts.periodMinutes,
    address: facts.onions.restricted,
    clientKey: hs.parseClientKey(sampleText("client.auth_private")).key,
  };
  const open = (change) => openOnionDescriptor(sample("onion-restricted"), { ...options, ...change });

  test("open with and without client authorization", () => {
    expect(open()).toMatchObject({
      restricted: true,
      service: { flowControl: { versions: [1, 2], sendmeIncrement: 31 }, introPoints: [{}, {}, {}] },
    });
    expect(openOnionDescriptor(sample("onion-open"), { ...options, address: facts.onions.open }).restricted).toBe(
      false,
    );
    expect(open({ at: open().period.start }).period).toEqual(open().period);
  });

  test("name what is wrong", () => {
    const mistakes = [
      [{ address: facts.onions.open }, "WrongAddress"],
      [{ at: open().period.end }, "WrongTimePeriod"],
      [{ periodMinutes: 1440 }, "WrongTimePeriod"],
      [{ clientKey: undefined }, "ClientKeyRequired"],
      [{ clientKey: hs.HsClientDescEncKeypair.generate() }, "WrongClientKey"],
      [{ at: new Date("2099-01-01") }, "Expired"],
    ];
    expect(mistakes.map(([change]) => thrown(() => open(change)).code)).toEqual(mistakes.map(([, code]) => code));
    expect(
      thrown(() => openOnionDescriptor(sampleText("onion-restricted").replace("lifetime 180", "lifetime 181"), options))
        .check,
    ).toBe("signature");
  });

  test("through the command", () => {
    const args = [
      "onion",
      `http://${facts.onions.restricted}/`,
      "--descriptor",
      samplePath("onion-restricted"),
      "--at",
      "published",
      "--period-minutes",
      String(facts.periodMinutes),
    ];
    const [result] = cli([...args, "--client-key", samplePath("client.auth_private"), "--json"]).json();
    expect([result.blindedKey, result.introPoints.length]).toEqual([toHex(open().descriptor.blindedKey.bytes), 3]);
    expect(cli(args)).toMatchObject({ status: 1, stderr: expect.stringContaining("--client-key") });
  });
});

describe("descriptors that we build", () => {
  const identity = hs.HsIdKeypair.generate();
  const address = new hs.OnionAddress(identity.publicKey);
  const point = (port) => ({
    linkSpecifiers: [{ type: "ipv4", address: Ipv4Address.parse("192.0.2.1"), port }],
    ntorKey: X25519SecretKey.generate().publicKey,
    authKey: hs.HsIntroPtSessionIdKeypair.generate().publicKey,
    encryptionKey: hs.HsSvcNtorKeypair.generate().publicKey,
  });
  const powParams = [
    { scheme: "unknown", name: "v9", text: "a b" },
    { scheme: "v1", seed: new Uint8Array(32), suggestedEffort: 0, expires: published },
  ];
  const contents = {
    identity,
    period: hs.TimePeriod.at(published),
    revisionCounter: 2n ** 63n,
    introPoints: [point(1), point(2)],
    service: { powParams },
  };

  test("open for each authorized client, and hide how many there are", () => {
    const clients = Array.from({ length: 3 }, () => hs.HsClientDescEncKeypair.generate());
    const bytes = signOnionDescriptor({ ...contents, authorizedClients: clients.map(({ publicKey }) => publicKey) });
    for (const clientKey of clients)
      expect(toJson(openOnionDescriptor(bytes, { address, at: published, clientKey }).service)).toMatchObject(
        toJson({ powParams, introPoints: contents.introPoints }),
      );
    expect(bytes.length).toBe(signOnionDescriptor(contents).length);
    expect(
      thrown(() =>
        openOnionDescriptor(signOnionDescriptor({ ...contents, authorizedClients: [] }), { address, at: published }),
      ).code,
    ).toBe("ClientKeyRequired");
  });

  test.skipIf(lacks("stem", "stem decrypting our onion descriptor"))("are verified and decrypted by stem", () => {
    const program = `
import sys
from stem.descriptor.hidden_service import HiddenServiceDescriptorV3
inner = HiddenServiceDescriptorV3(sys.stdin.buffer.read(), validate=True).decrypt(sys.argv[1])
print([point.link_specifiers[0].port for point in inner.introduction_points], inner.introduction_points[1].enc_key_raw)`;
    const { stdout, stderr } = spawnSync(stemPython(), ["-W", "ignore", "-c", program, String(address)], {
      input: signOnionDescriptor(contents),
      encoding: "utf8",
    });
    expect([stderr, stdout]).toEqual([
      "",
      `[1, 2] ${toBase64(contents.introPoints[1].encryptionKey.bytes, { padded: true })}\n`,
    ]);
  });
});

describe.skipIf(lacks("corpus", "onion descriptors in the corpus"))("the corpus", () => {
  const expected = (name) => corpusJson("expected.json")[`archive/onion/${name}`];

  test("v3-stem", () => {
    const { address, validAt, formats, introAuth, isSingleService, introPoints } = expected("v3-stem");
    const { service } = openOnionDescriptor(corpus("archive/onion/v3-stem"), { address, at: new Date(validAt) });
    const padded = (key) => toBase64(key.bytes, { padded: true });
    const points = service.introPoints.map((p) => ({
      onionKey: padded(p.ntorKey),
      encKey: padded(p.encryptionKey),
      authKey: toHex(p.authKey.bytes),
      linkSpecifiers: p.linkSpecifiers.map((s) => toHex(encode(LinkSpecifier, s))),
    }));
    expect([service.create2Formats, service.introAuthRequired, service.singleOnionService, points]).toEqual([
      formats,
      introAuth,
      isSingleService,
      introPoints,
    ]);
    expect(toJson(service)).toEqual(
      toJson(parseNetdoc(OnionServiceInfo, corpus("archive/onion/v3-stem.inner")).dangerouslyAssumeValid()),
    );
  });

  test("v3-client-auth", () => {
    const { address, validAt, arti } = expected("v3-client-auth");
    const opened = openOnionDescriptor(corpus("archive/onion/v3-client-auth"), {
      address,
      at: new Date(validAt),
      clientKey: hs.HsClientDescEncKeypair.fromBytes(fromHex(arti.clientSecretKey)),
    });
    expect([opened.period.number, toHex(opened.subcredential.bytes), opened.service.introPoints.length]).toEqual([
      arti.timePeriod,
      arti.subcredential,
      arti.introPoints,
    ]);
  });

  test("pow-v1.inner", () => {
    const { powParams } = parseNetdoc(OnionServiceInfo, corpus("archive/onion/pow-v1.inner")).dangerouslyAssumeValid();
    expect(toJson(powParams)).toMatchObject([{ scheme: "v1", suggestedEffort: 614, expires: "2024-04-11T05:15:37Z" }]);
  });

  test.each(["open", "restricted"])("testnet/onion-%s", (name) => {
    const { validAt, timePeriod, onions } = corpusJson("testnet/facts.json");
    const clientKey = hs.parseClientKey(text(corpus("testnet/onion-restricted/client.auth_private"))).key;
    const opened = openOnionDescriptor(corpus(`testnet/onion-${name}/descriptor.txt`), {
      address: onions[name].address,
      at: new Date(validAt),
      periodMinutes: timePeriod.lengthMinutes,
      clientKey,
    });
    expect([opened.period.number, toHex(opened.descriptor.blindedKey.bytes), opened.restricted]).toEqual([
      timePeriod.number,
      onions[name].blindedKeyHex,
      name === "restricted",
    ]);
  });
});
