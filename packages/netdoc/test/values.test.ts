import { BlockList } from "node:net";
import { RsaIdentity } from "@onionwire/llcrypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ExitPolicy, ExitRule, Family, inSameFamily, NetdocError, PortPolicy, TorVersion } from "../src/index.js";

test("the first matching rule decides", () => {
  const policy = ExitPolicy.parse(
    "reject 10.0.0.0/255.0.0.0:*, accept 192.0.2.1:25, reject *:25, accept [2001:db8::]/32:22, accept *:80-443, reject *:*",
  );
  const cases = [
    ["10.1.2.3", 80],
    ["11.0.0.0", 443],
    ["192.0.2.1", 25],
    ["192.0.2.2", 25],
    ["2001:db8::1", 22],
    ["1.1.1.1", 22],
    ["1.1.1.1", 0],
  ];
  expect(cases.map(([address, port]) => policy.allows(address, port))).toEqual([
    false,
    true,
    true,
    false,
    true,
    false,
    false,
  ]);
  expect([25, 22, 443, 444].map((port) => policy.allowsPort(port))).toEqual([true, false, true, false]);
  expect(ExitPolicy.parse("reject *:25").allows("1.1.1.1", 26)).toBe(true);
});

test("prefixes match as Node's BlockList does", () => {
  const near = (address) => fc.tuple(address, address);
  fc.assert(
    fc.property(
      fc.oneof(near(fc.ipV4()), near(fc.ipV6().filter((text) => !text.includes(".")))),
      fc.nat(128),
      ([network, address], bits) => {
        const family = network.includes(":") ? "ipv6" : "ipv4";
        const prefix = family === "ipv4" ? bits % 33 : bits;
        const list = new BlockList();
        list.addSubnet(network, prefix, family);
        const rule = ExitRule.parse(`accept ${family === "ipv4" ? network : `[${network}]`}/${prefix}:*`);
        expect([rule.matches(address, 1), rule.matches(network, 1)]).toEqual([list.check(address, family), true]);
      },
    ),
    { numRuns: 1000 },
  );
});

test("port summaries", () => {
  expect([79, 80, 443, 0].map((port) => PortPolicy.parse("accept 80,400-443").allows(port))).toEqual([
    false,
    true,
    true,
    false,
  ]);
  expect([25, 26, 0, 65536].map((port) => PortPolicy.parse("reject 25").allows(port))).toEqual([
    false,
    true,
    false,
    false,
  ]);
  for (const text of ["accept", "accept 0", "accept 2-1", "allow 1", "accept 65536", "accept 1,"])
    expect(() => PortPolicy.parse(text), text).toThrow(NetdocError);
  for (const text of ["accept 1.2.3.4/33:1", "accept 1.2.3.4/255.0.255.0:1", "accept */8:1", "accept host:1"])
    expect(() => ExitRule.parse(text), text).toThrow(NetdocError);
});

test("versions sort as in version-spec", () => {
  const sorted = [
    "0.0.8pre3",
    "0.0.8rc1",
    "0.0.8",
    "0.0.8.1",
    "0.2.9.9",
    "0.2.9.10",
    "0.4.9.1-alpha",
    "0.4.9.1-alpha-dev",
    "0.4.10.0",
  ];
  expect(
    sorted
      .toReversed()
      .map((text) => TorVersion.parse(text))
      .sort((a, b) => a.compare(b))
      .map(String),
  ).toEqual(sorted);
  expect(TorVersion.parse("Tor 0.4.8.12 (git-1234) on Linux").isAtLeast("0.4.8.9")).toBe(true);
  expect(TorVersion.tryParse("node-Tor 0.1.0")).toBeUndefined();
});

test("families need a listing on both sides, or a shared id", () => {
  const relay = (digit, entries, familyIds = []) => ({
    fingerprint: RsaIdentity.parse(digit.repeat(40)),
    nickname: `n${digit}`,
    family: new Family(entries),
    familyIds,
  });
  const a = relay("a", [`$${"b".repeat(40)}=x`], ["id:1"]);
  expect(inSameFamily(a, relay("b", ["NA"]))).toBe(true);
  expect(inSameFamily(a, relay("b", ["NA"]), { useLists: false })).toBe(false);
  expect(inSameFamily(a, relay("b", []))).toBe(false);
  expect(inSameFamily(a, relay("c", [], ["id:1"]))).toBe(true);
  expect(inSameFamily(a, relay("c", [], ["id:1"]), { useIds: false })).toBe(false);
  expect(a.family.fingerprints.map(String)).toEqual(["B".repeat(40)]);
});
