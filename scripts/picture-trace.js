// node scripts/picture-trace.js. Takes the README's picture of the sample trace, with Chromium.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { chromium } from "playwright-core";

process.chdir(join(import.meta.dirname, ".."));
const server = spawn(process.execPath, ["dist/node/cli.js", "inspect", "samples/onion-trace.jsonl"]);
const [address] = await once(server.stdout, "data");
const browser = await chromium.launch({ executablePath: process.env.ONIONWIRE_CHROMIUM ?? "/usr/bin/chromium" });
try {
  const page = await browser.newPage({ viewport: { width: 980, height: 900 } });
  await page.goto(String(address).trim());
  const menu = page.getByLabel("Circuit", { exact: true });
  await menu.selectOption(await menu.locator("option", { hasText: "onion service" }).getAttribute("value"));
  await page.locator(".step", { hasText: "RENDEZVOUS2" }).click();
  await page.locator(".diagram").screenshot({ path: "docs/images/trace.png" });
} finally {
  await browser.close();
  server.kill();
}
