// torFetch against Node's own fetch: one server, reached on loopback by the one and through a mock network by the other.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { torFetch } from "onionwire/circmgr/node";
import { toDuplex } from "onionwire/proto/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { mockNetwork } from "./mock-network.js";
import { mockOnionService } from "./mock-onion.js";
import { certificate, mockWeb } from "./mock-web.js";

const PAGE = "a page ".repeat(5000);
const ENCODED = {
  gzip: gzipSync(PAGE),
  deflate: deflateSync(PAGE),
  DEFLATE: deflateRawSync(PAGE),
  br: brotliCompressSync(PAGE),
  "gzip, br": brotliCompressSync(gzipSync(PAGE)),
  "x-gzip": gzipSync(""),
  unknown: Buffer.from(PAGE),
};

/** Does as the query says, and otherwise describes the request. */
async function site(request, response) {
  const query = Object.fromEntries(new URL(request.url, "http://a.test").searchParams);
  const body = await buffer(request).catch(() => "");
  response.sendDate = false;
  if (query.raw !== undefined) return request.socket.end(query.raw, "latin1");
  if (query.loop) return response.writeHead(302, { location: request.url }).end();
  if (query.to) return response.writeHead(Number(query.status), { location: query.to }).end("moved");
  if (query.coding) return response.writeHead(200, { "content-encoding": query.coding }).end(ENCODED[query.coding]);
  const { method, url, headers } = request;
  const seen = JSON.stringify({ method, url, headers: Object.entries(headers).sort(), body: body.toString("latin1") });
  response.writeHead(Number(query.status ?? 200), { "set-cookie": ["a=1", "b=2"], "x-twice": ["1", "2"] });
  response.end(seen.replace(/formdata-undici-\d+/g, "boundary"));
}

async function listening(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  return { server, origin: `http://127.0.0.1:${server.address().port}` };
}

async function setUp(handle = site) {
  const network = mockNetwork();
  const [home, other] = [await listening(handle), await listening(handle)];
  network.onBegin = (request) => void home.server.emit("connection", toDuplex(request.accept()));
  const client = await network.client({ allowLocalAddresses: true });
  // The mock exits take any name, and some addresses not.
  const renaming = { connect: (_host, port, options) => client.connect("site.test", port, options) };
  return { network, client, origin: home.origin, other: other.origin, viaTor: torFetch(renaming) };
}

const failure = (error) => ({ error: error.name, message: error.message });

async function outcome(fetching) {
  const response = await fetching.catch(failure);
  if (!(response instanceof Response)) return response;
  const { status, statusText, url, redirected, type, headers } = response;
  const head = { status, statusText, url, redirected, type, headers: [...headers], cookies: headers.getSetCookie() };
  return { ...head, hasBody: response.body !== null, body: await response.text().catch(failure) };
}

const streamOf = (...texts) => ReadableStream.from(texts.map((text) => Buffer.from(text)));
const post = (body, more = {}) => ({ method: "POST", body, duplex: "half", ...more });
const raw = (text) => `/?raw=${encodeURIComponent(text)}`;
const secrets = { authorization: "a", cookie: "c=1", "content-language": "en", "x-kept": "k" };

function form() {
  const data = new FormData();
  data.append("name", "é");
  data.append("file", new Blob(["bytes"], { type: "a/b" }), "f.bin");
  return data;
}

/** Each has a path, and may have a function that makes its init. */
const CASES = [
  ["/a b/é?q=é#fragment"],
  ["//other.test/path"],
  ["/?"],
  ...["HEAD", "DELETE", "OPTIONS", "POST", "put", "PATCH", "CONNECT"].map((method) => ["/", () => ({ method })]),
  ...[201, 204, 205, 304, 404, 500].map((status) => [`/?status=${status}`]),
  ...Object.keys(ENCODED).map((coding) => [`/?coding=${coding}`]),
  ["/?coding=gzip", () => ({ method: "HEAD" })],
  ["/", () => post("é")],
  ["/", () => post("")],
  ["/", () => post(new Uint8Array([0, 1, 255, 3]).subarray(1))],
  ["/", () => post(new ArrayBuffer(3))],
  ["/", () => post(new Blob([PAGE], { type: "a/b" }))],
  ["/", () => post(new URLSearchParams({ a: "b c" }))],
  ["/", () => post(form())],
  ["/", () => post(streamOf("a", "", "b"))],
  ["/", () => post(streamOf())],
  ["/", () => post(streamOf("a"), { method: "DELETE" })],
  ["/", () => post(streamOf("a"), { duplex: undefined })],
  ["/", () => post(streamOf("ab"), { headers: { "content-length": "2" } })],
  ["/", () => post(streamOf("ab"), { headers: { "content-length": "3" } })],
  ["/", () => ({ body: "on a GET" })],
  ["/", () => ({ headers: { host: "b.test", "User-Agent": "u", range: "bytes=0-1", "x-latin": "é" } })],
  ["/", () => ({ headers: { connection: "close" } })],
  ...["transfer-encoding", "upgrade", "expect", "keep-alive", "a b"].map((name) => [
    "/",
    () => ({ headers: { [name]: "x" } }),
  ]),
  ["/", () => ({ referrer: "http://a.test/page", referrerPolicy: "unsafe-url", cache: "no-store" })],
  ["/", () => ({ signal: AbortSignal.abort() })],
  ["/?coding=unknown", () => ({ integrity: `sha256-${createHash("sha256").update(PAGE).digest("base64")}` })],
  ["/", () => ({ integrity: "sha256-AAAA" })],
  ...[301, 302, 303, 307, 308].flatMap((status) => [
    [`/?status=${status}&to=/next`, () => post("text", { headers: secrets })],
    [`/?status=${status}&to=OTHER/next`, () => post("text", { method: "PUT", headers: secrets })],
    [`/?status=${status}&to=/next`, () => post(streamOf("a"))],
  ]),
  ...["manual", "error"].map((redirect) => ["/?status=302&to=/next", () => ({ redirect })]),
  ...["ftp://a.test/", "data:,a", "http://["].map((to) => [`/?status=302&to=${to}`]),
  ["/?status=302"],
  ["/?loop=1"],
  [raw("")],
  [raw("not HTTP\r\n\r\n")],
  [raw("HTTP/1.0 200 Fine\r\nX-Latin: é\r\n\r\nuntil the close")],
  [raw("HTTP/1.1 103 Early\r\nLink: a\r\n\r\nHTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 1\r\n\r\na")],
  [raw("HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: a\r\n\r\n")],
  [raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nshort")],
  [raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n")],
];

test.each([
  ["a URL and an init", (fetcher, url, init) => fetcher(new URL(url), init)],
  ["a Request", async (fetcher, url, init) => fetcher(new Request(url, init))],
])("given %s, it does as Node's fetch does", async (_name, call) => {
  const { network, origin, other, viaTor } = await setUp();
  for (const [path, init = () => undefined] of CASES) {
    const url = origin + path.replace("OTHER", other);
    const expected = await outcome(call(fetch, url, init()));
    expect.soft(await outcome(call(viaTor, url, init())), `${path} ${JSON.stringify(init())}`).toEqual(expected);
  }
  expect(network.begun.length).toBeGreaterThan(5);
});

describe.each(["fetch", "torFetch"])("%s", (name) => {
  /** A request that the test answers by hand. */
  async function started(init = {}) {
    let arrive;
    const arrived = new Promise((resolve) => (arrive = resolve));
    const { origin, viaTor } = await setUp((request, response) => arrive({ request, response }));
    const fetching = (name === "fetch" ? fetch : viaTor)(origin, init);
    fetching.catch(() => {});
    const { request, response } = await arrived;
    return { fetching, request, response, hungUp: new Promise((resolve) => response.on("close", resolve)) };
  }

  test.each(["uploading", "waiting", "downloading"])("is aborted while %s, and hangs up", async (stage) => {
    const controller = new AbortController();
    const endless = new ReadableStream({ start: (body) => body.enqueue(Buffer.from("a")) });
    const init = { ...(stage === "uploading" && post(endless)), signal: controller.signal };
    const { fetching, response, hungUp } = await started(init);
    if (stage === "downloading") {
      response.write("a");
      await fetching;
    }
    const reading = fetching.then((answer) => answer.text());
    setFlagsFromString("--expose-gc");
    await sleep(1);
    runInNewContext("gc")();
    const reason = new Error("enough");
    controller.abort(reason);
    await expect(reading).rejects.toBe(reason);
    await hungUp;
  });

  test("hangs up when the body is cancelled", async () => {
    const { fetching, response, hungUp } = await started();
    response.write("a");
    await (await fetching).body.cancel();
    await hungUp;
    expect(response.writableEnded).toBe(false);
  });

  test("streams both ways, and no faster than the other side reads", async () => {
    const CHUNKS = 2000;
    const counts = { up: 0, down: 0 };
    function* chunks(way) {
      while (counts[way]++ < CHUNKS) yield new Uint8Array(1 << 16);
    }
    async function stalled(way) {
      for (let before = -1; before !== counts[way]; await sleep(150)) before = counts[way];
      expect(counts[way]).toBeLessThan(CHUNKS / 2);
      return counts[way];
    }
    const { fetching, request, response } = await started(post(ReadableStream.from(chunks("up"))));
    const uploaded = await stalled("up");
    request.on("data", () => counts.up > uploaded && request.pause());
    await vi.waitUntil(() => counts.up > uploaded, 5000);

    const source = chunks("down");
    const pour = () => {
      while (response.write(source.next().value));
    };
    response.on("drain", pour);
    pour();
    const reader = (await fetching).body.getReader();
    const downloaded = await stalled("down");
    while (counts.down === downloaded) expect((await reader.read()).done).toBe(false);
    await reader.cancel();
  });
});

describe("through Tor", () => {
  const trusting = { ca: certificate, checkServerIdentity() {} };
  async function web(handle = site) {
    const network = mockNetwork();
    network.onBegin = mockWeb(handle);
    const service = mockOnionService(network, { onStream: network.onBegin });
    return { network, service, client: await network.client() };
  }

  test("it follows redirects across https and onions, and checks certificates", async () => {
    const { client, service } = await web();
    const onion = `http://${service.address}/`;
    const response = await torFetch(client, trusting)(`https://a.test/?status=302&to=${onion}`);
    expect([response.status, response.url, response.redirected]).toEqual([200, onion, true]);
    for (const [options, code] of [
      [{}, "DEPTH_ZERO_SELF_SIGNED_CERT"],
      [{ ca: certificate }, "ERR_TLS_CERT_ALTNAME_INVALID"],
    ])
      await expect(torFetch(client, options)("https://a.test/")).rejects.toMatchObject({
        name: "TypeError",
        cause: { code },
      });
  });

  test("connections are kept, but not across tokens or beyond the client", async () => {
    const { network, client } = await web();
    const [alice, bob] = ["alice", "bob"].map((isolation) => torFetch(client, { isolation }));
    for (const fetcher of [alice, bob, alice, bob]) await (await fetcher("http://a.test/")).text();
    expect([network.begun.length, new Set(network.begun.map(({ circuit }) => circuit)).size]).toEqual([2, 2]);
    client.close();
    await sleep(10);
    await expect(alice("http://a.test/")).rejects.toMatchObject({ name: "TypeError", cause: { code: "Closed" } });
  });

  test("an abort while connecting gives the stream up", async () => {
    const { network, client } = await web();
    const connect = vi.spyOn(client, "connect");
    const controller = new AbortController();
    network.onBegin = () => controller.abort();
    await expect(torFetch(client)("https://a.test/", controller)).rejects.toMatchObject({ name: "AbortError" });
    await expect(connect.mock.results[0].value).rejects.toMatchObject({ name: "AbortError" });
  });

  test.each(["http", "https"])("a circuit that dies does not pass for the end of an %s body", async (scheme) => {
    const { network, client } = await web(({ socket }) => socket.write("HTTP/1.0 200 OK\r\n\r\npart"));
    const response = await torFetch(client, trusting)(`${scheme}://a.test/`);
    network.begun[0].circuit.terminate();
    await expect(response.text()).rejects.toMatchObject({ name: "TypeError", message: "terminated" });
  });

  test("only a safe request is repeated when a kept connection turns out closed", async () => {
    const used = new Set();
    const { client } = await web(({ socket }, response) => {
      if (used.has(socket)) return socket.destroy();
      used.add(socket);
      return response.end("fresh");
    });
    const fetcher = torFetch(client);
    for (let i = 0; i < 2; i++) expect(await (await fetcher("http://a.test/")).text()).toBe("fresh");
    await expect(fetcher("http://a.test/", post("once"))).rejects.toThrow("fetch failed");
    expect(used.size).toBe(2);
  });

  test("a body that turns out not to decode is an error", async () => {
    let finish;
    const { client } = await web((_request, response) => {
      response.writeHead(200, { "content-encoding": "gzip" }).write(ENCODED.gzip.subarray(0, -8));
      finish = () => response.end("checksum");
    });
    const reading = (await torFetch(client)("http://a.test/")).text();
    await sleep(10);
    finish();
    await expect(reading).rejects.toMatchObject({ name: "TypeError", cause: { code: "Z_DATA_ERROR" } });
  });

  test("the endless body of a redirect is dropped", async () => {
    const { client } = await web(({ url }, response) =>
      url === "/" ? response.writeHead(302, { location: "/next" }).write("a") : response.end("next"),
    );
    expect(await (await torFetch(client, { maxSockets: 1 })("http://a.test/")).text()).toBe("next");
  });

  test("no other dispatcher is used, and it may replace the global fetch", async () => {
    const { client } = await web();
    const dispatcher = { dispatch: vi.fn() };
    onTestFinished(() => void vi.unstubAllGlobals());
    vi.stubGlobal("fetch", torFetch(client));
    expect((await fetch(new Request("http://a.test/", { dispatcher }), { dispatcher })).status).toBe(200);
    expect(dispatcher.dispatch).not.toHaveBeenCalled();
  });

  test("wrong arguments are refused at once", async () => {
    const { client } = await web();
    for (const args of [[], [{}], [client, "alice"], [client, { isolation: true }]])
      expect(() => torFetch(...args)).toThrow(expect.objectContaining({ code: "InvalidArgument" }));
  });

  test.each([
    ["that is not bytes", 7, "a body's chunks must be bytes"],
    ["that is longer than its content-length", new Uint8Array(2), "does not have the 1 bytes"],
  ])("a streamed body %s is refused before it ends", async (_, chunk, reason) => {
    const { client } = await web();
    const body = new ReadableStream({ start: (controller) => controller.enqueue(chunk) });
    const init = {
      method: "POST",
      body,
      duplex: "half",
      headers: { "content-length": "1" },
      signal: AbortSignal.timeout(20_000),
    };
    await expect(torFetch(client)("http://a.test/", init)).rejects.toHaveProperty(
      "cause.message",
      expect.stringContaining(reason),
    );
  });
});
