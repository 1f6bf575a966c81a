// The server of `onionwire inspect`. test/browser has the page.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { filesAt, inspecting } from "./support/inspect.js";
import { cli, sample, samplePath } from "./support/samples.js";

/** Sends a path as it is, which `fetch` would tidy. */
const statusOf = ({ hostname, port }, path, options = {}) =>
  new Promise((resolve, reject) =>
    request({ hostname, port, path, ...options }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end(),
  );

test("serves the page under its own policy, and the given files out of their compression", async () => {
  const folder = mkdtempSync(join(tmpdir(), "onionwire-inspect-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "certs.gz"), gzipSync(sample("certs")));
  const address = await inspecting(join(folder, "certs.gz"));
  expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\w-]{22}\/\?files$/);
  const page = await fetch(address);
  expect((await page.text()).replaceAll("&#39;", "'")).toContain(
    `content="${page.headers.get("content-security-policy")}"`,
  );
  expect(await filesAt(address)).toEqual([
    { name: "certs.gz", base64: Buffer.from(sample("certs")).toString("base64") },
  ]);
});

test("serves nothing else, and to nobody who lacks the address", async () => {
  const url = new URL(await inspecting(samplePath("certs")));
  const own = url.pathname;
  const paths = [
    "/",
    "/files.js",
    `/${"a".repeat(22)}/files.js`,
    `${own}../node/cli.js`,
    `${own}assets/`,
    `${own}${samplePath("vote")}`,
  ];
  expect(await Promise.all(paths.map((path) => statusOf(url, path)))).toEqual(paths.map(() => 404));
  expect(await statusOf(url, own, { headers: { host: `example.test:${url.port}` } })).toBe(403);
  expect(await statusOf(url, own, { method: "POST" })).toBe(405);
  expect(await statusOf(url, own)).toBe(200);
});

test("says which file it cannot read, or that the port is taken", async () => {
  expect(cli(["inspect", "no-such-file"])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("no-such-file"),
  });
  const { port } = new URL(await inspecting());
  expect(cli(["inspect", "--port", port])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("already in use"),
  });
});
