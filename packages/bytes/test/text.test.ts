import { isIP, SocketAddress as NodeSocketAddress } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as b from "../src/index.js";

test("hex and base64 agree with Buffer", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 600, size: "max" }), (bytes) => {
      const padded = Buffer.from(bytes).toString("base64");
      expect(b.toHex(bytes)).toBe(Buffer.from(bytes).toString("hex"));
      expect(b.toBase64(bytes, { padded: true })).toBe(padded);
      for (const copy of [
        b.fromHex(b.toHex(bytes).toUpperCase()),
        b.fromBase64(padded),
        b.fromBase64(padded.replaceAll("=", "")),
        b.fromBase32(b.toBase32(bytes)),
      ]) {
        expect(b.equalBytes(copy, bytes)).toBe(true);
      }
    }),
  );
});

test("base32 matches RFC 4648", () => {
  expect(["f", "fo", "foo", "foob", "foobar"].map((text) => b.toBase32(b.utf8Bytes(text)))).toEqual([
    "my",
    "mzxq",
    "mzxw6",
    "mzxw6yq",
    "mzxw6ytboi",
  ]);
});

test("each value has one spelling", () => {
  for (const text of ["Zh", "Zg=", "Z", "Zg==Zg==", "Zm9=", "====", "Zg é"])
    expect(() => b.fromBase64(text), text).toThrow(b.BytesError);
  for (const text of ["a", "0g", "g0"]) expect(() => b.fromHex(text), text).toThrow(b.BytesError);
  for (const text of ["mz", "m", "m1"]) expect(() => b.fromBase32(text), text).toThrow(b.BytesError);
});

test("addresses are accepted and printed as Node does", () => {
  const piece = fc.constantFrom(":", ":", "::", ".", "0", "1", "255", "256", "fFff", "12345", "1.2.3.4", "1:2:3:", "g");
  const text = fc.oneof(
    fc.ipV4(),
    fc.ipV6(),
    fc.array(piece).map((pieces) => pieces.join("")),
  );
  fc.assert(
    fc.property(text, (given) => {
      const address = b.tryParseIp(given);
      expect(address?.family ?? 0).toBe(isIP(given));
      if (!address) return;
      const printed = new NodeSocketAddress({ address: given, family: `ipv${address.family}` }).address;
      expect(b.parseIpAddress(printed)).toEqual(address);
      // Node keeps the dotted form of the deprecated IPv4-compatible addresses.
      if (!/^::\d+\./.test(printed)) expect(String(address)).toBe(printed);
    }),
    { numRuns: 5000 },
  );
});

test("socket addresses", () => {
  expect(String(b.SocketAddress.parse("[2001:DB8:0::1]:443"))).toBe("[2001:db8::1]:443");
  for (const text of ["::1:80", "1.2.3.4", "1.2.3.4:", "1.2.3.4:65536", "[1.2.3.4]:1", ""])
    expect(() => b.SocketAddress.parse(text), text).toThrow(b.BytesError);
});

test("control characters are escaped", () => {
  expect(b.escapeControls("a\x1b[2J\x9b\u202eé")).toBe("a\\u001b[2J\\u009b\\u202eé");
});
