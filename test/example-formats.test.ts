// The examples of other people's formats, against the programs that speak them: c-ares, OpenSSL and git.
import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { Resolver } from "node:dns/promises";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "node:tls";
import { crc32, inflateRawSync } from "node:zlib";
import { decode, decodeStream, encode, fromHex, Ipv4Address, toHex } from "onionwire/bytes";
import { checkReadable } from "onionwire/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { HelloRecord, serverNameOf } from "../examples/client-hello.js";
import { DnsMessage, DnsOverTcp } from "../examples/dns.js";
import { Zip } from "../examples/zip.js";
import { lacks } from "./support/needs.js";

test("DNS: we read c-ares's queries, and it reads our compressed answers", async () => {
  const server = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const exchanged = [];
  server.on("message", (bytes, { port }) => {
    const query = decode(DnsMessage, bytes);
    const [{ name, type }] = query.questions;
    const data =
      type === "A"
        ? [Ipv4Address.parse("192.0.2.7")]
        : ["mx1", "mx2"].map((label) => ({ preference: 5, host: [label, ...name] }));
    const answers = data.map((each) => ({ name, type, class: 1, ttl: 60, data: each }));
    const reply = encode(DnsMessage, { ...query, flags: { ...query.flags, response: 1 }, answers, additional: [] });
    exchanged.push(bytes, reply);
    server.send(reply, port, "127.0.0.1");
  });
  const resolver = new Resolver({ timeout: 5000 });
  resolver.setServers([`127.0.0.1:${server.address().port}`]);
  expect(await resolver.resolve4("www.example.test")).toEqual(["192.0.2.7"]);
  expect((await resolver.resolveMx("example.test")).map(({ exchange }) => exchange)).toEqual([
    "mx1.example.test",
    "mx2.example.test",
  ]);
  expect(toHex(exchanged[3])).toContain("036d7832c00c");
  checkReadable(DnsMessage, { examples: exchanged });
  checkReadable(DnsOverTcp, { numRuns: 50 });
});

test("DNS: a name that points to itself is refused", () => {
  expect(() => decode(DnsMessage, fromHex("0001000000010000000000000161c00c00010001"))).toThrow(
    /questions\[0\]\.name.*/,
  );
});

test("TLS: we read OpenSSL's ClientHello from a socket, and write the same bytes", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = connect({
    host: "127.0.0.1",
    port: server.address().port,
    servername: "example.test",
    ALPNProtocols: ["h2", "http/1.1"],
  });
  client.on("error", () => {});
  const [socket] = await once(server, "connection");
  onTestFinished(() => void [client.destroy(), server.close()]);
  const chunks = [];
  socket.on("data", (chunk) => chunks.push(chunk));
  let record;
  for await (record of decodeStream(HelloRecord, socket)) break;
  const byType = Object.fromEntries(record.handshake.hello.extensions.map((extension) => [extension.type, extension]));
  expect([serverNameOf(record), byType.alpn.protocols, byType.supportedVersions.versions[0]]).toEqual([
    "example.test",
    ["h2", "http/1.1"],
    "TLS 1.3",
  ]);
  const bytes = Buffer.concat(chunks);
  expect(toHex(encode(HelloRecord, record))).toBe(toHex(bytes));
  checkReadable(HelloRecord, { examples: [bytes], canonical: true });
});

describe("ZIP", () => {
  const FILES = { "a.txt": "onion ".repeat(50), "b.bin": "x" };

  function archiveByGit() {
    const cwd = mkdtempSync(join(tmpdir(), "onionwire-zip-"));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    const git = (...args) => execFileSync("git", args, { cwd });
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
    git("init", "-q");
    git("add", ".");
    return { cwd, bytes: git("archive", "--format=zip", String(git("write-tree")).trim()) };
  }

  test("we read what git writes, and write the same bytes", () => {
    const { bytes } = archiveByGit();
    const zip = decode(Zip, bytes);
    const unpacked = zip.files.map(({ about, data }) => Buffer.from(about.method === 8 ? inflateRawSync(data) : data));
    expect(zip.files.map(({ name }, i) => [name, String(unpacked[i])])).toEqual(Object.entries(FILES));
    expect(zip.files.map(({ about }) => about.crc)).toEqual(unpacked.map((data) => crc32(data)));
    expect(toHex(encode(Zip, zip))).toBe(toHex(bytes));
    checkReadable(Zip, { examples: [bytes] });
  });

  test.skipIf(lacks("stem", "ZIP against Python"))("we read what Python streams, and it reads what we write", () => {
    const python = (code, input) => execFileSync("python3", ["-c", `import io, sys, zipfile\n${code}`], { input });
    const streamed = python("with zipfile.ZipFile(sys.stdout.buffer, 'w', 8) as z: z.writestr('a', 'hello')");
    const zip = decode(Zip, streamed);
    zip.files[0].name = "renamed";
    const read = python(
      "print(zipfile.ZipFile(io.BytesIO(sys.stdin.buffer.read())).read('renamed'))",
      encode(Zip, zip),
    );
    expect(String(read)).toBe("b'hello'\n");
  });
});
