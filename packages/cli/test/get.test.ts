import tls from "node:tls";
import { toBase32 } from "onionwire/bytes";
import { HsClientDescEncKeypair } from "onionwire/hscrypto";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { command, useNetwork } from "./command.js";
import { mockNetwork } from "../../circmgr/test/mock-network.js";
import { mockOnionService } from "../../circmgr/test/mock-onion.js";
import { certificate, mockWeb } from "../../circmgr/test/mock-web.js";
import { pattern } from "../../proto/test/network.js";

// The command has no option to trust a certificate.
const { connect } = tls;
beforeEach(() => {
  const spy = vi.spyOn(tls, "connect");
  spy.mockImplementation((options) => connect({ ...options, ca: certificate, checkServerIdentity() {} }));
  return () => spy.mockRestore();
});

/**
 * One site at every host, and at two onion services. `redirects` gives a path a location, or a status and headers.
 * `visited` collects the URLs that it was asked for.
 */
function setUp(settings = {}) {
  const network = mockNetwork(settings);
  const redirects = {};
  const visited: string[] = [];
  const onStream = mockWeb(({ socket, headers, url }, response) => {
    visited.push(`${socket.encrypted ? "https" : "http"}://${headers.host}${url}`);
    const answer = redirects[url] ?? [200];
    response.writeHead(...(Array.isArray(answer) ? answer : [302, { location: answer }])).end("the page");
  });
  network.onBegin = onStream;
  const services = [0, 1].map(() => mockOnionService(network, { onStream }));
  const flags = useNetwork(network);
  const get = (url, ...more) => command(["get", url, ...flags, ...more]);
  /** Puts the services' addresses in place of `x.onion` and `y.onion`, in the same letter case. */
  const expand = (url) =>
    url.replace(/\b[xy]\.onion/i, (name) => {
      const { address } = services["xy".indexOf(name[0].toLowerCase())];
      return name === name.toUpperCase() ? address.toUpperCase() : address;
    });
  return { network, services, redirects, visited, get, expand };
}

const page = { status: 0, stdout: "the page", stderr: "" };
const failure = (text) => ({ status: 1, stdout: "", stderr: expect.stringContaining(text) });

describe("a redirect", () => {
  test.each([
    ["https://a.test/", "http://a.test/next"],
    ["https://a.test/", "HTTP://B.TEST/next"],
    ["http://x.onion/", "http://a.test/next"],
    ["http://x.onion./", "http://a.test/next"],
    ["http://X.ONION/", "http://a.test/next"],
    ["http://www.x.onion../", "http://a.test/next"],
    ["http://x.onion/", "//a.test/next"],
    ["http://x.onion/", "http://x.onion.a.test/next"],
    ["http://x.onion/", "http://x.onion@a.test/next"],
    ["http://a.test/", "ftp://a.test/next"],
    ["http://a.test/", "http://[/next"],
  ])("from %s to %s is not followed", async (from, to) => {
    const { redirects, visited, get, expand } = setUp();
    redirects["/"] = expand(to);
    expect(await get(expand(from))).toMatchObject(failure("which is not followed"));
    expect(visited).toHaveLength(1);
  });

  test.each([
    ["http://a.test/", "http://b.test/next", "http://b.test/next"],
    ["http://a.test/", "https://b.test/next", "https://b.test/next"],
    ["http://x.onion/", "https://a.test/next", "https://a.test/next"],
    ["https://a.test/", "http://x.onion/next", "http://x.onion/next"],
    ["http://x.onion/", "http://Y.ONION./next", "http://y.onion./next"],
    ["https://a.test/", "//b.test/next", "https://b.test/next"],
    ["http://x.onion/", "next?q", "http://x.onion/next?q"],
  ])("from %s to %s leads to %s", async (from, to, reached) => {
    const { redirects, visited, get, expand } = setUp();
    redirects["/"] = expand(to);
    expect(await get(expand(from))).toMatchObject(page);
    expect(visited).toEqual([from, reached].map(expand));
  });

  test("is relative to the last URL, and judged by it", async () => {
    const { redirects, visited, get } = setUp();
    Object.assign(redirects, { "/": "https://b.test/d/1", "/d/1": "../e/2", "/e/2": "http://a.test/3" });
    expect(await get("http://a.test/")).toMatchObject(failure('"http://a.test/3", which is not followed'));
    expect(visited).toEqual(["http://a.test/", "https://b.test/d/1", "https://b.test/e/2"]);
  });

  test("is followed ten times and no more", async () => {
    const { redirects, visited, get } = setUp();
    for (let i = 0; i < 11; i++) redirects[`/${i}`] = `/${i + 1}`;
    expect(await get("http://a.test/1")).toMatchObject(page);
    expect(await get("http://a.test/0")).toMatchObject(failure("more than 10 times"));
    redirects["/loop"] = "/loop";
    visited.length = 0;
    expect(await get("http://a.test/loop")).toMatchObject(failure("more than 10 times"));
    expect(visited).toHaveLength(11);
  });

  test.each([
    [[404, { location: "/next" }], 'answered 404 "Not Found"'],
    [[302], 'answered 302 "Found"'],
  ])("is not made of %j", async (answer, text) => {
    const { redirects, get } = setUp();
    redirects["/"] = answer;
    expect(await get("http://a.test/")).toMatchObject(failure(text));
  });

  test("does not take the client key to another service", async () => {
    const { redirects, services, get, expand } = setUp();
    const { publicKey } = HsClientDescEncKeypair.fromBytes(pattern(32));
    for (const service of services) service.descriptor = { authorizedClients: [publicKey] };
    const withKey = () => get(expand("http://x.onion/"), "--client-key", toBase32(pattern(32)));
    expect(await withKey()).toMatchObject(page);
    redirects["/"] = expand("http://y.onion/next");
    expect(await withKey()).toMatchObject(failure("restricted"));
  });
});

test("get enters by the first hop that is named, and hangs up when it is done", async () => {
  const { network, get } = setUp({ changes: { 2: { bandwidth: 0 } } });
  const { fingerprint } = network.relays[2].target;
  const { stderr } = await get("http://a.test/", "--first-hop", String(fingerprint), "--verbose");
  expect(stderr).toMatch(/^circuit relay2, /m);
  expect(network.wires[0].closed).toBe(true);
});

test("fetch writes what it has verified, and hangs up", async () => {
  const network = mockNetwork();
  const { stdout } = await command(["fetch", "consensus-microdesc", ...useNetwork(network)]);
  expect([stdout.split("\n")[0], network.wires[0].closed]).toEqual(["network-status-version 3 microdesc", true]);
});
