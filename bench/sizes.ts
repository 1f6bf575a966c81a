// What a browser bundle pays for each way of using the package.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { root } from "../test/support/samples.js";

export const USES = {
  Reader: ["bytes", "Reader"],
  "declared structs": ["bytes", "field, u8, decode, encode"],
  "cell framing": ["cell", "channelCell, decodeRelayCell"],
  "Ed25519 verification": ["llcrypto", "VerifyingKey, Signature"],
  "a verified consensus": ["netdoc", "parseNetdoc, Consensus"],
  "every document": ["netdoc", "readNetdocs"],
  circuits: ["proto", "Channel, ClientCirc"],
  "the client": ["circmgr", "TorClient"],
};

export async function bundle(entry, names) {
  const stdin = {
    contents: `export ${names === "*" ? "*" : `{ ${names} }`} from "onionwire/${entry}";`,
    resolveDir: root,
  };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
    logLevel: "silent",
  });
  return { code: outputFiles[0].text, gzipped: gzipSync(outputFiles[0].contents).length };
}

export async function run() {
  console.log("\nMinified and gzipped by esbuild, for a browser");
  for (const [use, [entry, names]] of Object.entries(USES))
    console.log(`  ${use.padEnd(24)}${((await bundle(entry, names)).gzipped / 1000).toFixed(1).padStart(6)} KB`);
}
