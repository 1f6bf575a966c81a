import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { corpusPath, lacks } from "./support/needs.js";
import { facts, root, samplePath } from "./support/samples.js";

function node(args, env) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: `${root}/examples`,
    encoding: "utf8",
    env: { ...process.env, ...env },
  });
  expect([status, stderr], stdout).toEqual([0, ""]);
  return stdout;
}
const run = (name, args = [], env = {}) => node(["--import", "tsx", `${name}.ts`, ...args], env);

test.each([
  ["relay-cells", /^stream 1 opens to example.com:80\nstream 1 carries 5 bytes\nEND\n$/],
  [
    "socks5",
    /^example.com\n.*"command":"CONNECT".*"port":443}\n050100030b6578616d706c652e636f6d01bb\nboth obey the laws\n$/,
  ],
  ["signed-format", /^release 1.2.0\n[^]*verified app.tar.gz\ntampered: signature: the Ed25519 signature is wrong\n$/],
  ["find-a-bug", /^the law "only-bytes-errors" is broken: a complete reader gave Incomplete[^]*obeys every law\n$/],
])("%s", (name, output) => expect(run(name)).toMatch(output));

test("exits, on the samples", () => {
  const files = ["consensus-microdesc", "certs", "microdescs"].map(samplePath);
  expect(run("exits", files, { AUTHORITIES: facts.authorities.join() })).toBe("0 of 8 relays exit to port 443\n");
});

describe.skipIf(lacks("corpus", "the exits example on the public network"))("exits, on the public network", () => {
  test("finds the 697 that stem finds", () => {
    const files = ["consensus-microdesc.gz", "certs", "microdescs.gz"].map((name) =>
      corpusPath(`mainnet/2017-10-29/${name}`),
    );
    expect(run("exits", files)).toMatch(/^697 of 5571 relays exit to port 443\n(\w+ [\d.]+ \d+\n){10}$/);
  });
});
