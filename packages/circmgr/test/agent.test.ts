import { get as getHttp } from "node:http";
import { get as getHttps } from "node:https";
import { text } from "node:stream/consumers";
import { httpAgent, httpsAgent } from "onionwire/circmgr/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { mockNetwork } from "./mock-network.js";
import { certificate, mockWeb } from "./mock-web.js";

async function setUp() {
  const network = mockNetwork();
  network.onBegin = mockWeb((_request, response) => response.end("hello"));
  return { network, client: await network.client() };
}

function download(url, agent) {
  const get = url.startsWith("https:") ? getHttps : getHttp;
  return new Promise((resolve, reject) => get(url, { agent }, resolve).on("error", reject)).then(text);
}

test("agents with different tokens use different circuits", async () => {
  const { network, client } = await setUp();
  for (const isolation of ["a", "b", "a"]) await download("http://example.test/", httpAgent(client, { isolation }));
  const [first, second, third] = network.begun.map(({ circuit }) => circuit);
  expect([first === second, first === third]).toEqual([false, true]);
});

test("the HTTPS agent checks who signed the certificate, and for which name", async () => {
  const { client } = await setUp();
  const secure = (options) => download("https://example.test/", httpsAgent(client, options));
  await expect(secure({})).rejects.toMatchObject({ code: "DEPTH_ZERO_SELF_SIGNED_CERT" });
  await expect(secure({ ca: certificate })).rejects.toMatchObject({ code: "ERR_TLS_CERT_ALTNAME_INVALID" });
  expect(await secure({ ca: certificate, checkServerIdentity() {} })).toBe("hello");
});

test("no stream is opened if TLS cannot be started", async () => {
  const { network, client } = await setUp();
  const connect = vi.spyOn(client, "connect");
  await expect(download("https://example.test/", httpsAgent(client, { key: "no key" }))).rejects.toThrow(/DECODER|PEM/);
  await network.clock.advance(100);
  expect(connect).not.toHaveBeenCalled();
});

const trusting = { ca: certificate, checkServerIdentity() {} };

describe.each([
  ["http://example.test/", getHttp, httpAgent],
  ["https://example.test/", getHttps, httpsAgent],
])("the agent for %s", (url, get, agentFor) => {
  /** A request whose stream the exit has been asked for, and does not answer. */
  async function connecting(agentOptions, requestOptions = {}) {
    const { network, client } = await setUp();
    const connect = vi.spyOn(client, "connect");
    const begun = new Promise((resolve) => (network.onBegin = resolve));
    const agent = agentFor(client, agentOptions);
    const request = get(url, { agent, ...requestOptions });
    const failed = new Promise((resolve) => request.on("error", resolve));
    const timedOut = new Promise((resolve) => request.on("timeout", () => resolve("timeout")));
    await begun;
    return { agent, request, failed, timedOut, opening: connect.mock.results[0].value };
  }

  test.each([
    ["the request's signal", ({ own }) => own.abort(), "ABORT_ERR"],
    ["the agent's signal", ({ shared }) => shared.abort(), "ABORT_ERR"],
    ["request.destroy", ({ request }) => request.destroy(), "ECONNRESET"],
    ["agent.destroy", ({ agent }) => agent.destroy(), "ECONNRESET"],
  ])("stops connecting on %s", async (_name, stop, code) => {
    const [own, shared] = [new AbortController(), new AbortController()];
    const pending = await connecting({ signal: shared.signal }, { signal: own.signal });
    stop({ own, shared, ...pending });
    expect(await pending.failed).toMatchObject({ code });
    await expect(pending.opening).rejects.toMatchObject({ name: "AbortError" });
  });

  test("reports each kind of timeout while connecting", async () => {
    expect(await (await connecting({ timeout: 20 })).timedOut).toBe("timeout");
    expect(await (await connecting({}, { timeout: 20 })).timedOut).toBe("timeout");
    const { request, timedOut } = await connecting({});
    request.setTimeout(20);
    expect(await timedOut).toBe("timeout");
  });

  test("says why there is no stream", async () => {
    const { client } = await setUp();
    client.close();
    await expect(download(url, agentFor(client))).rejects.toMatchObject({ code: "Closed" });
  });

  test.each(["maxSockets", "maxTotalSockets"])("counts connecting sockets against %s", async (limit) => {
    const { network, client } = await setUp();
    const agent = agentFor(client, { ...trusting, keepAlive: true, [limit]: 2 });
    expect(await Promise.all(Array.from({ length: 8 }, () => download(url, agent)))).toEqual(Array(8).fill("hello"));
    expect(network.begun).toHaveLength(2);
  });

  test("asks the exit for the family, and uses no local socket, look-up or proxy", async () => {
    const { network, client } = await setUp();
    const lookup = vi.fn();
    const proxy = `http://${"x".repeat(300)}.invalid`;
    const proxyEnv = { http_proxy: proxy, https_proxy: proxy };
    const connect = vi.spyOn(client, "connect");
    expect(await download(url, agentFor(client, { ...trusting, lookup, proxyEnv, family: 4 }))).toBe("hello");
    expect([connect.mock.calls[0][2].flags, network.begun.length, lookup.mock.calls]).toEqual([[], 1, []]);
    await expect(download(url, agentFor(client, { socketPath: "none" }))).rejects.toThrow("a local socket");
  });
});

test.each([
  [undefined, [false, true]],
  [0, [false, false]],
])("with maxCachedSessions %s, TLS sessions are resumed: %j", async (maxCachedSessions, expected) => {
  const { network, client } = await setUp();
  network.onBegin = mockWeb(({ socket }, response) => response.end(String(socket.isSessionReused())));
  const agent = httpsAgent(client, { ...trusting, maxCachedSessions });
  const resumed = async () => JSON.parse(await download("https://example.test/", agent));
  expect([await resumed(), await resumed()]).toEqual(expected);
});

test("Bun, which would connect directly, is refused", async () => {
  const { client } = await setUp();
  process.versions.bun = "1.3.14";
  onTestFinished(() => void delete process.versions.bun);
  for (const agentFor of [httpAgent, httpsAgent]) expect(() => agentFor(client)).toThrow("outside Tor");
});

test("without a callback, a connection whose TLS cannot be started throws the reason", async () => {
  const { client } = await setUp();
  const options = { host: "example.test", port: 443, key: "no key" };
  expect(() => httpsAgent(client).createConnection(options)).toThrow(/DECODER|PEM/);
});
