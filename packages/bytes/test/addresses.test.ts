// The edges of the text and binary forms of addresses.
import { isIPv6 } from "node:net";
import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { fromHex, Ipv4Address, Ipv6Address, parseIpAddress, SocketAddress } from "../src/public.js";

test.each([
  ["a dotted quad after seven groups", "1::2:3:4:5:6:7:1.2.3.4"],
  ["nine groups around a gap", "1::2:3:4:5:6:7:8:9"],
  ["a gap that stands for no group", "1::2:3:4:5:6:7:8"],
  ["a host name", "example.com"],
])("%s is no IP address", (_, text) => {
  expect(isIPv6(text)).toBe(false);
  expect(thrown(() => parseIpAddress(text))).toMatchObject({ code: "InvalidMessage", expected: "an IP address" });
});

test.each([
  ["an IPv4 address", Ipv4Address, "::1"],
  ["an IPv6 address", Ipv6Address, "192.0.2.1"],
])("the other family is not parsed as %s", (expected, type, text) => {
  expect(thrown(() => type.parse(text))).toMatchObject({ code: "InvalidMessage", expected, found: `"${text}"` });
});

test.each([-1, 2 ** 32, 1.5, 1n, "1"])("an IPv4 address is not made of %o", (value) => {
  expect(thrown(() => new Ipv4Address(value))).toMatchObject({
    code: "InvalidArgument",
    expected: "an unsigned 32-bit number",
  });
});

test.each([4, 15, 17])("an IPv6 address is not made of %i bytes", (length) => {
  expect(thrown(() => new Ipv6Address(new Uint8Array(length)))).toMatchObject({
    code: "InvalidArgument",
    expected: "16 bytes",
  });
});

test("a mapped IPv4 address is shown with a dotted quad, as RFC 5952 section 5 recommends", () => {
  expect(String(new Ipv6Address(fromHex("00000000000000000000ffffc0000201")))).toBe("::ffff:192.0.2.1");
});

test.each(["192.0.2.1/24", "[::1] 80", "192.0.2.1:65536"])("%s is no socket address", (text) => {
  expect(thrown(() => SocketAddress.parse(text))).toMatchObject({
    code: "InvalidMessage",
    expected: "ADDRESS:PORT or [IPV6]:PORT",
  });
});
