// Runs the command's source in this process, where it can reach nothing but a mock network.
import { isIP } from "node:net";
import { Readable, Writable } from "node:stream";
import { systemClock } from "onionwire/proto";
import { onTestFinished, vi } from "vitest";

const outside = vi.hoisted(() => ({ connector: undefined, lookups: [] as string[] }));

vi.mock("onionwire/proto/node", async (original) => ({
  ...(await original()),
  connectTls: (address) => outside.connector?.(address) ?? Promise.reject(new Error("this test has no network")),
}));
vi.mock("node:dns/promises", () => ({
  async lookup(host) {
    outside.lookups.push(host);
    if (!isIP(host)) throw Object.assign(new Error("no such host"), { code: "ENOTFOUND" });
    return [{ address: host }];
  },
}));
// The built command finds its version two folders up, where the source has no manifest.
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const isManifest = (path) => String(path).endsWith("packages/package.json");
  return {
    ...fs,
    readFileSync: (path, ...rest) => (isManifest(path) ? '{ "version": "0" }' : fs.readFileSync(path, ...rest)),
  };
});

/** Gives the command a mock network's relays and clock, and returns the options that name them. */
export function useNetwork({ options, clock }) {
  outside.connector = options.connector;
  const spies = ["now", "date", "after"].map((name) =>
    vi.spyOn(systemClock, name).mockImplementation(clock[name].bind(clock)),
  );
  onTestFinished(() => {
    outside.connector = undefined;
    for (const spy of spies) spy.mockRestore();
  });
  return ["--from", options.from, "--authority", options.authorities.join()];
}

function collector(isTTY) {
  const chunks: Buffer[] = [];
  const write = (chunk, _encoding, done) => {
    chunks.push(chunk);
    done();
  };
  return Object.assign(new Writable({ write }), { isTTY, text: () => Buffer.concat(chunks).toString() });
}

let runs = 0;

/** With `isTerminal`, the standard streams say that they are a terminal. */
export async function command(args, { input = "", isTerminal = false } = {}) {
  const stdin = Object.assign(Readable.from([Buffer.from(input)]), { isTTY: isTerminal });
  const [stdout, stderr] = [collector(isTerminal), collector(isTerminal)];
  const spies = Object.entries({ stdin, stdout, stderr }).map(([name, stream]) =>
    vi.spyOn(process, name, "get").mockReturnValue(stream),
  );
  const { argv } = process;
  process.argv = ["node", "onionwire", ...args];
  outside.lookups = [];
  try {
    // The query makes it a new module, which runs again.
    const main = `../src/main.ts?run=${runs++}`;
    await import(/* @vite-ignore */ main);
    return { status: process.exitCode ?? 0, stdout: stdout.text(), stderr: stderr.text(), lookups: outside.lookups };
  } finally {
    process.argv = argv;
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}
