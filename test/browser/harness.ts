// Production builds, served on loopback to a Chromium that reports whatever a page should not do.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { chromiumPath } from "../support/needs.js";
import { root } from "../support/samples.js";

const configFile = join(root, "examples/inspector/vite.config.ts");
export const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
];

/** Builds a folder with the inspector's configuration. Returns a function that opens it for the current test. */
export function site(folder) {
  let outDir, server, browser;

  beforeAll(async () => {
    outDir = mkdtempSync(join(tmpdir(), "onionwire-browser-"));
    const args = ["node_modules/vite/bin/vite.js", "build", folder, "--config", configFile, "--outDir", outDir];
    const env = { ...process.env, NODE_ENV: "production" };
    const built = spawnSync(process.execPath, [...args, "--emptyOutDir"], { cwd: root, env, encoding: "utf8" });
    expect(built.status, built.stderr).toBe(0);
    // This is how Vite reports an import of a Node module.
    expect(built.stdout + built.stderr).not.toContain("externalized");
    server = await preview({ root: join(root, folder), configFile, build: { outDir }, preview: { port: 0 } });
    browser = await chromium.launch({ executablePath: chromiumPath(), args: QUIET });
  });

  afterAll(async () => {
    await browser?.close();
    await server?.close();
    rmSync(outDir, { recursive: true, force: true });
  });

  return async function visit(options = {}) {
    const url = server.resolvedUrls.local[0];
    const context = await browser.newContext({ viewport: { width: 1360, height: 900 }, ...options });
    context.setDefaultTimeout(20_000);
    const faults: string[] = [];
    const watchForViolations = () =>
      addEventListener("securitypolicyviolation", (event) => console.error(`CSP: ${event.violatedDirective}`));
    await context.addInitScript(watchForViolations);
    context.on("console", (message) => void (message.type() === "error" && faults.push(message.text())));
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on(
      "request",
      (request) => void (request.url().startsWith(url) || faults.push(`request: ${request.url()}`)),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    // A worker may be stopped before this reaches it.
    page.on("worker", (worker) => void worker.evaluate(watchForViolations).catch(() => {}));
    page.on("dialog", (dialog) => void (faults.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
    const response = await page.goto(url);
    return { page, faults, url, headers: response.headers() };
  };
}
