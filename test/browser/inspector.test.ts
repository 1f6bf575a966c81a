import { spawnSync } from "node:child_process";
import { constants, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { corpus, corpusPath, lacks } from "../support/needs.js";
import { facts, root, sample, samplePath, sampleText, text } from "../support/samples.js";
import { filesAt, inspecting } from "../support/inspect.js";
import { site } from "./harness.js";

const settled = (page) => page.locator('#result[aria-busy="false"]').waitFor();
const file = (content, name = "input") => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});
const texts = (page, selector) => page.locator(selector).allTextContents();
const shown = (page, selector) => expect.poll(async () => (await texts(page, selector)).join("|"), { timeout: 10_000 });
const verdict = (page) => shown(page, ".verdict .headline");
const column = (page, n) => texts(page, `.list .relay > :nth-child(${n})`);
const litBytes = (page) =>
  page
    .locator(".pairs .lit")
    .evaluateAll((spans) => spans.map((span) => [Number(span.dataset.offset), span.textContent]));

async function open(page, content) {
  await page.setInputFiles("#files", file(content));
  await settled(page);
}

async function pick(page, name) {
  await page.selectOption("#samples", name);
  await settled(page);
}

describe.skipIf(lacks("chromium", "the inspector"))("the inspector", () => {
  const visit = site("examples/inspector");

  test("is served on loopback under a strict policy, whose violations these tests see", async () => {
    const { page, faults, url, headers } = await visit();
    expect(new URL(url).hostname).toBe("127.0.0.1");
    const policy = headers["content-security-policy"];
    expect(policy).toBe(
      "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'",
    );
    expect(await page.getAttribute("meta[http-equiv]", "content")).toBe(policy);
    await pick(page, "vote");
    await page.evaluate(() => document.body.setAttribute("style", "color: red"));
    const fetched = page.workers()[0].evaluate(() =>
      fetch(location.href).then(
        () => "fetched",
        () => "refused",
      ),
    );
    expect(await fetched).toBe("refused");
    // The header and the tag each report the page's violation.
    const expected = ["CSP: connect-src", "CSP: style-src-attr", "CSP: style-src-attr"];
    await expect.poll(() => faults.filter((fault) => fault.startsWith("CSP")).sort()).toEqual(expected);
    await page.close();
    faults.length = 0;
  });

  test("verifies a consensus with no Node API, as the user supplies what it needs", async () => {
    const { page } = await visit();
    await open(page, sample("consensus"));
    const [worker] = page.workers();
    expect(await worker.evaluate(() => ["process", "Buffer", "require"].filter((name) => name in self))).toEqual([]);
    await verdict(page).toMatch(/^unchecked.*3: not a trusted authority/);
    await page.getByLabel("Authorities").selectOption("listed");
    const listed = page.getByLabel("Authority fingerprints");
    await listed.fill("nonsense");
    await listed.blur();
    await shown(page, ".complaint").toContain("“nonsense” is not a fingerprint");
    await listed.fill(facts.authorities.join("\n"));
    await listed.blur();
    await verdict(page).toMatch(/^unchecked.*3: no certificate/);
    expect(await texts(page, ".checks li")).toContain("uncheckedquorum");
    expect(await texts(page, ".checks li")).not.toContain("goodsigning certificates");
    await page.setInputFiles("#support-files", samplePath("certs"));
    await page.getByLabel("Check at").selectOption("chosen");
    await page.getByLabel("Time in UTC").fill("2099-01-01T00:00");
    await verdict(page).toMatch(/^invalid.*expired at .*checked at 2099-01-01T00:00:00Z.*the signatures are good/);
    await page.getByLabel("Check at").selectOption("published");
    await verdict(page).toBe("valid3 of 3 signatures good");
    const nicknames = Array.from(sampleText("consensus").matchAll(/^r (\S+)/gm), ([, nickname]) => nickname);
    expect((await column(page, 1)).sort()).toEqual(nicknames.sort());
    await page.locator(".list .relay", { hasText: "relay0" }).click();
    await shown(page, ".chosen-relay").toContain("descriptorDigest");
  });

  test("gives every sample its verdict, and keeps the samples' trust from the user's files", async () => {
    const { page } = await visit();
    for (const [name, expected] of Object.entries({
      consensus: /^valid/,
      "consensus-microdesc": /^valid/,
      vote: /^valid/,
      certs: /^valid/,
      "server-descriptors": /^valid/,
      microdescs: /^unsigned/,
      "extra-infos": /^valid/,
      "detached-signatures": /^valid/,
      "consensus-diff": /^unsigned/,
      "onion-open": /^valid/,
      "tampered-consensus": /^invalid.*3: wrong signature/,
    })) {
      await pick(page, name);
      await verdict(page).toMatch(expected);
      expect(await page.locator(".fields dt").count(), name).toBeGreaterThan(2);
    }
    await open(page, sample("consensus"));
    await verdict(page).toMatch(/^unchecked.*not a trusted authority/);
    await page.getByLabel("Check at").selectOption("published");
    await open(page, sample("extra-infos"));
    await verdict(page).toMatch(/^unchecked/);
  });

  test("takes drops, pastes, several files and compressed files", async () => {
    const { page } = await visit();
    await page.evaluate((contents) => {
      const dataTransfer = new DataTransfer();
      contents.forEach((content, i) => dataTransfer.items.add(new File([content], `file${i}`)));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, ["certs", "consensus"].map(sampleText));
    await shown(page, "#status").toBe("2 files: 4 documents");
    await page.getByLabel("Authorities").selectOption("test");
    await page.getByLabel("Check at").selectOption("published");
    await verdict(page).toBe("valid3 of 3 signatures good");
    await page.evaluate(() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", "000007000400040005");
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    });
    await shown(page, "#status").toBe("pasted text: 1 cell");
    await page.click("#paste");
    await page.fill("#pasted", sampleText("vote"));
    await page.click("#paste-done");
    await shown(page, ".detail h2").toMatch(/^vote/);
    for (const compress of [gzipSync, deflateSync]) {
      await open(page, compress(sample("certs")));
      await shown(page, "#status").toBe("input: 3 documents");
    }
    await open(page, gzipSync(sample("certs")).subarray(0, 900));
    await shown(page, ".problem").toContain("its gzip stream is damaged");
    await open(page, gzipSync(Buffer.alloc(257 * 2 ** 20), { strategy: constants.Z_RLE }));
    await shown(page, ".problem").toContain("over 256 MiB");
    await open(page, "");
    await shown(page, ".problem").toContain("the input is empty");
  });

  test("shows hostile text as text", async () => {
    const { page } = await visit();
    const markup = `<img src=x onerror=alert(1)><script>alert(2)</script>`;
    const disguised = `${markup}\u202e\x1b[31m`;
    const planted = () => page.locator("main img, main script, main b").count();
    await open(page, sampleText("server-descriptors").replace(/^contact .*/m, `contact ${disguised}`));
    await shown(page, ".fields").toContain(`${markup}\\u202e\\u001b[31m`);
    await verdict(page).toMatch(/^invalid/);
    expect(await planted()).toBe(0);
    const consensus = sampleText("consensus")
      .replace(/^v .*/m, `v ${markup}`)
      .replace(/^s /m, "s <b>Flag</b> ")
      .replace(/^params .*/m, "params __proto__=7");
    await open(page, consensus);
    expect(await column(page, 4)).toContain(markup);
    await shown(page, ".charts").toContain("<b>Flag</b>");
    await shown(page, ".fields").toContain("__proto__ 7");
    expect(await planted()).toBe(0);
    await page.setInputFiles("#files", file(consensus.replace(/^valid-after .*/m, `valid-after ${markup}`), "<b>name"));
    await shown(page, ".at-fault").toContain(markup);
    await shown(page, "#status").toContain("<b>name");
    expect(await planted()).toBe(0);
  });

  test("lights up a field's bytes, and a byte's field, by pointer and by keyboard", async () => {
    const { page } = await visit();
    await pick(page, "relay-stream.bin");
    await shown(page, ".entry > :first-child").toBe("VERSIONS|CERTS|AUTH_CHALLENGE|NETINFO");
    await page.locator(".field", { hasText: "length" }).hover();
    expect(await litBytes(page)).toEqual([
      [3, "00"],
      [4, "06"],
    ]);
    await page.locator('.pairs [data-offset="8"]').hover();
    expect(await texts(page, ".field.lit")).toEqual(["[1]4"]);
    await page.mouse.move(0, 0);
    await page.getByRole("listbox", { name: "Cells" }).press("End");
    await page.locator(".field", { hasText: "otherAddress" }).focus();
    const start = Buffer.from(sample("relay-stream.bin")).indexOf("04047f000001", 0, "hex");
    expect(await litBytes(page)).toEqual(["04", "04", "7f", "00", "00", "01"].map((pair, i) => [start + i, pair]));
    for (let i = 0; i < 4; i++) await page.getByRole("group", { name: "Bytes" }).press("ArrowRight");
    expect(await texts(page, ".field.lit")).toEqual(["commandNETINFO"]);
    await pick(page, "relay-cells");
    await page.locator(".field", { hasText: "host" }).hover();
    expect(Buffer.from((await litBytes(page)).map(([, pair]) => pair).join(""), "hex").toString()).toBe(
      "example.com:80\0",
    );
  });

  test("frames cells that follow padding before VERSIONS", async () => {
    const { page } = await visit();
    await open(page, Buffer.concat([Buffer.from("0000800001ff", "hex"), sample("relay-stream.bin")]));
    await page.locator(".entry", { hasText: "CERTS" }).click();
    await shown(page, ".detail h2").toMatch(/^CERTS/);
    await page.locator(".field", { hasText: "command" }).hover();
    expect(await litBytes(page)).toEqual([[21, "81"]]);
  });

  test("frames every cell of link version 3 as the first after VERSIONS shows", async () => {
    const { page } = await visit();
    const cells = ["0000070006000300040005", "0000800000", "010204".padEnd(1024, "0")];
    await open(page, Buffer.from(cells.join(""), "hex"));
    await page.getByRole("listbox", { name: "Cells" }).press("End");
    await shown(page, ".detail h2").toBe("DESTROYcircuit 258 · 512 bytes at 16");
  });

  test("reads both directions of a channel, and points at a fault in its own", async () => {
    const { page } = await visit();
    const responder = Buffer.from(sample("relay-stream.bin")).toString("hex");
    await open(page, `000007000400040005\n\t${responder}0000002a81\n00000000800001ff\n`);
    await shown(page, ".entry > :first-child").toBe("VERSIONS|VERSIONS|CERTS|AUTH_CHALLENGE|NETINFO|VPADDING");
    await shown(page, ".at-fault .gutter").toBe(((responder.length / 2) & ~15).toString(16).padStart(6, "0"));
    await page.locator(".entry", { hasText: "CERTS" }).click();
    await shown(page, ".detail h2").toMatch(/^CERTSresponder · circuit 0 · .* at 11$/);
    await page.locator(".entry", { hasText: "VPADDING" }).click();
    await shown(page, ".detail h2").toBe("VPADDINGinitiator · circuit 0 · 8 bytes at 9");
    await page.locator(".field", { hasText: "command" }).hover();
    expect(await litBytes(page)).toEqual([[13, "80"]]);
  });

  test("reads a capture that starts after the handshake, up to its limit", async () => {
    const { page } = await visit();
    await open(page, Buffer.from("00000000800000".repeat(100_001), "hex"));
    await shown(page, ".problem").toContain("choose a link version");
    await page.getByLabel("Link version").selectOption("4");
    await shown(page, ".problem").toContain("only the first 100,000 cells");
    await page.getByRole("listbox", { name: "Cells" }).press("End");
    await shown(page, ".detail h2").toBe("VPADDINGcircuit 0 · 7 bytes at 699993");
  });

  test("points at the line or the byte of an error", async () => {
    const { page } = await visit();
    const broken =
      sampleText("certs") +
      "@source test\n" +
      sampleText("consensus").replace(/^(r .* )127\.0\.0\.1/m, "$1127.0.0.256");
    const line = broken.split("\n").findIndex((each) => each.includes("127.0.0.256")) + 1;
    for (const content of [broken, broken.replaceAll("\n", "\r\n"), Buffer.from(`\ufeff${broken}`, "utf16le")]) {
      await open(page, content);
      await page.locator(".entry", { hasText: "malformed" }).click();
      await shown(page, ".at-fault .gutter, .at-fault mark").toBe(`${line}|127.0.0.256`);
    }
    await open(page, "00 00 07 00 02\n00 0g\n");
    await shown(page, ".at-fault .gutter, .at-fault mark").toBe("2|00 0g");
    const capture = Buffer.concat([
      sample("relay-stream.bin").subarray(0, 11),
      Buffer.from("0000002a8100010000", "hex"),
    ]);
    await open(page, capture);
    await shown(page, ".problem .headline").toContain("(at byte 11)");
    await shown(page, ".at-fault > :last-child").toMatch(/^(\w\w ){11}00 00 00 2a/);
    expect(await page.locator("mark").evaluate((mark) => mark.previousSibling.textContent.length)).toBe(3 * 11);
    await shown(page, ".entry > :first-child").toBe("VERSIONS");
  });

  test("keeps a file of thousands of documents usable", async () => {
    const { page } = await visit();
    const each = sampleText("microdescs").match(/^onion-key/gm).length;
    await open(page, sampleText("microdescs").repeat(1000) + sampleText("vote"));
    await shown(page, "#status").toBe(`input: ${(each * 1000 + 1).toLocaleString("en-US")} documents`);
    expect(await page.locator(".entry").count()).toBeLessThan(40);
    await page.getByRole("listbox", { name: "Documents" }).press("End");
    await shown(page, ".detail h2").toMatch(/^vote/);
    await page.getByLabel("Search documents").fill("vote auth0");
    expect(await page.locator(".entry").count()).toBe(1);
  });

  test("draws a trace, filters it, and goes from a message to its bytes", async () => {
    const { page } = await visit();
    const address = await inspecting(samplePath("onion-trace.jsonl"));
    const lines = sampleText("onion-trace.jsonl")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const begin = lines.find(({ command }) => command === "BEGIN");
    const inStream = lines.filter(({ circuit, stream }) => circuit === begin.circuit && stream === begin.stream);
    await open(page, Buffer.from((await filesAt(address))[0].base64, "base64"));
    const circuits = page.getByLabel("Circuit", { exact: true });
    await circuits.selectOption(await circuits.locator("option", { hasText: "onion service" }).getAttribute("value"));
    const hops = lines.filter(({ type, circuit }) => type === "hop" && circuit === begin.circuit);
    expect(await texts(page, ".lanes span")).toEqual([
      "client",
      ...hops.map(({ nickname }) => nickname ?? "onion service"),
    ]);
    await page.getByLabel("Stream").selectOption(String(begin.stream));
    await shown(page, ".diagram .tally").toMatch(new RegExp(`^${inStream.length} of`));
    await page.locator(".step", { hasText: "BEGIN" }).click();
    await shown(page, ".detail h2").toMatch(/^BEGINto onion service/);
    await page.locator(".field", { hasText: "host" }).hover();
    expect(Buffer.from((await litBytes(page)).map(([, pair]) => pair).join(""), "hex").toString()).toBe(":80\0");
    const status = await page.textContent("#status");
    await open(page, Buffer.from(`\ufeff${sampleText("onion-trace.jsonl")}`, "utf16le"));
    expect(await page.textContent("#status")).toBe(status);
  });

  test("plots each conflux leg, and keeps 100,000 cells to a few elements", async () => {
    const { page } = await visit();
    const [header, ...lines] = sampleText("onion-trace.jsonl")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    const data = lines.findLast(({ command, direction }) => command === "DATA" && direction === "received");
    const legs = [1, 2].flatMap((channel) => [
      { type: "leg", time: 0, channel, circuit: data.circuit, set: 1, roundTrip: 9 },
      { type: "window", time: 0, channel, circuit: data.circuit, hop: data.hop, window: 124 * channel, inFlight: 0 },
    ]);
    const cells = Array.from({ length: 100_000 }, (_, time) => ({ ...data, time, channel: 1 + (time % 2) }));
    await open(page, [header, ...legs, ...cells].map((event) => `${JSON.stringify(event)}\n`).join("") + '{"type":');
    await shown(page, ".problem").toContain("cut short");
    await page.getByLabel("Circuit", { exact: true }).selectOption("set 1");
    await shown(page, ".diagram .tally").toBe("100,000 of 100,000 messages");
    expect(await page.locator(".trace-plot polyline").count()).toBe(4);
    await shown(page, ".trace-plot:last-child > small:first-of-type").toBe("248 cells");
    await page.getByRole("listbox", { name: "Messages" }).press("End");
    await shown(page, '.step[aria-selected="true"] .numeric').toBe("99.999");
    expect(await page.locator(".step").count()).toBeLessThan(40);
  });

  test("opens the files that the command was given", async () => {
    const { page, faults } = await visit();
    const address = await inspecting(samplePath("consensus"), samplePath("certs"));
    await page.goto(address);
    await shown(page, "#status").toBe("2 files: 4 documents");
    // The harness expects only its own server.
    const own = `request: ${new URL(address).origin}/`;
    faults.splice(0, Infinity, ...faults.filter((fault) => !fault.startsWith(own)));
  });

  test("estimates costs", async () => {
    const { page } = await visit();
    await page.getByRole("link", { name: "Cost estimator" }).click();
    for (const [operation, size] of [
      ["batch-verify", "1024"],
      ["multiscalar", "3000000"],
    ]) {
      await page.getByLabel("Operation").selectOption(operation);
      await page.getByLabel("Size", { exact: true }).fill(size);
      const args = ["--import", "tsx", "bench/estimate.ts", operation, size];
      const { stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
      const printed = Array.from(
        stdout.matchAll(/^ {2}(.+?) +([\d.]+ \S?s) {2}(.+), from/gm),
        ([, name, time, how]) => name + how + time,
      );
      const rows = await page
        .locator(".estimate tr")
        .evaluateAll((all) => all.map(({ cells }) => cells[0].textContent + cells[1].textContent));
      expect(rows.sort()).toEqual(printed.sort());
      expect(rows.length).toBeGreaterThan(2);
      expect(await page.locator(".plot svg polyline").count()).toBe(2 * rows.length);
    }
    await page.getByLabel("Size", { exact: true }).fill("0");
    await shown(page, "#estimate-view .complaint").toContain("a whole number from 1");
  });

  test("fits a phone's width", async () => {
    const { page } = await visit({ viewport: { width: 375, height: 700 } });
    for (const name of ["consensus", "server-descriptors", "relay-cells", "malformed-consensus", "onion-trace.jsonl"]) {
      await pick(page, name);
      await page.locator(".detail .card").first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBe(375);
      expect(await page.evaluate(() => document.documentElement.scrollHeight), name).toBeLessThan(2100);
    }
  });

  test.skipIf(lacks("corpus", "the inspector on the public network"))("handles 9,637 relays", async () => {
    const { page } = await visit();
    const path = "mainnet/2026-03-22/consensus-microdesc.gz";
    const source = text(corpus(path));
    await page.setInputFiles("#files", corpusPath(path));
    await page.getByLabel("Check at").selectOption("published");
    await page.setInputFiles("#support-files", corpusPath("mainnet/2026-03-22/certs"));
    await verdict(page).toBe("valid9 of 9 signatures good");
    await shown(page, ".relays .tally").toBe("9,637 relays");
    const weights = Array.from(source.matchAll(/^w Bandwidth=(\d+)/gm), ([, weight]) => Number(weight));
    expect((await column(page, 5))[0]).toBe(Math.max(...weights).toLocaleString("en-US"));

    await page.getByRole("button", { name: "Fingerprint" }).click();
    await page.getByRole("listbox", { name: "Relays" }).evaluate((list) => (list.scrollTop = list.scrollHeight));
    const last = Buffer.from([...source.matchAll(/^r \S+ (\S+)/gm)].at(-1)[1], "base64").toString("hex");
    await expect.poll(async () => (await column(page, 2)).at(-1)).toBe(last.toUpperCase());
    expect(await page.locator(".list .relay").count()).toBeLessThan(40);

    const exits = source.match(/^s.* Exit\b/gm).length.toLocaleString("en-US");
    await page.locator(".bar", { hasText: new RegExp(`^Exit${exits}$`) }).click();
    await shown(page, ".relays .tally").toBe(`${exits} of 9,637 relays`);
    const bands = await texts(page, ".chart:last-child .numeric");
    expect(bands.reduce((sum, n) => sum + Number(n.replace(",", "")), 0).toLocaleString("en-US")).toBe(exits);
    await page.getByLabel("Search relays").fill(`$${last}`);
    await shown(page, ".relays .tally").toBe("1 of 9,637 relays");
  });
});
