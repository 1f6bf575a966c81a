import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { cliPath } from "./samples.js";

/** Runs `onionwire inspect` until the test ends, and gives the address that it prints. */
export const inspecting = (...args) => inspectingWith(cliPath, ...args);

/** The same, for the command at another path. */
export async function inspectingWith(command, ...args) {
  const child = spawn(process.execPath, [command, "inspect", ...args], { stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => void child.kill());
  const [printed] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  return String(printed).trim();
}

/** The files that the page at an address is given. */
export async function filesAt(address) {
  const script = await (await fetch(new URL("files.js", address))).text();
  return JSON.parse(script.slice(script.indexOf("["), -2));
}
