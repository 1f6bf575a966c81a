import { get as getHttp } from "node:http";
import { get as getHttps } from "node:https";
import { text } from "node:stream/consumers";
import { httpAgent, httpsAgent } from "onionwire/circmgr/node";
import { expect, test } from "vitest";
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

test("a stream is ended if TLS cannot be started on it", async () => {
  const { network, client } = await setUp();
  const streams = [];
  network.onBegin = (request) => streams.push(request.accept());
  await expect(download("https://example.test/", httpsAgent(client, { key: "no key" }))).rejects.toThrow(/DECODER|PEM/);
  await expect(network.run(streams[0].waitForClose({ timeout: 100 }))).resolves.toMatchObject({ code: "StreamEnded" });
});
