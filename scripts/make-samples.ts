// Rewrites samples/ from a fresh private Tor network. Every key in it is a throwaway.
// With the argument `trace`, it rewrites only onion-trace.jsonl, which depends on no other sample.
import { once } from "node:events";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";

import { join } from "node:path";
import { connect } from "node:tls";
import { decodeStream } from "onionwire/bytes";
import { channelStream, traceWriter } from "onionwire/cell";
import { TorClient } from "onionwire/circmgr";
import { torFetch } from "onionwire/circmgr/node";
import { connectTls } from "onionwire/proto/node";
import { createHash } from "node:crypto";
import { getInfo } from "../test/testnet/control.js";
import { PERIOD_MINUTES, startTestnet, until } from "../test/testnet/network.js";
import { fileServer } from "../test/testnet/traffic.js";

const samples = join(import.meta.dirname, "../samples");
const save = (name, content) => writeFileSync(join(samples, name), content);
const text = (bytes) => Buffer.from(bytes).toString("latin1");
mkdirSync(samples, { recursive: true });

async function captureHandshake(port) {
  const socket = connect({ host: "127.0.0.1", port, rejectUnauthorized: false });
  await once(socket, "secureConnect");
  save("tls-cert.der", socket.getPeerCertificate().raw);
  socket.write(Buffer.from("0000070006000300040005", "hex"));
  const chunks = [];
  async function* recorded() {
    for await (const chunk of socket) yield chunks[chunks.push(chunk) - 1];
  }
  for await (const cell of decodeStream(channelStream(), recorded())) if (cell.command === "NETINFO") break;
  save("relay-stream.bin", Buffer.concat(chunks));
}

/** A client's whole life: it joins the network, and downloads from an onion service. */
async function saveTrace({ nodes, onions, authorities }) {
  const lines = [];
  const client = await TorClient.bootstrap({
    connector: connectTls,
    from: `127.0.0.1:${nodes.relay0.orPort}`,
    authorities,
    privateNetwork: true,
    observer: traceWriter((line) => lines.push(line)),
  });
  try {
    const response = await torFetch(client)(`http://${onions.open.address}/100000`);
    await response.arrayBuffer();
  } finally {
    client.close();
    await client.flush();
  }
  save("onion-trace.jsonl", lines.join(""));
}

async function saveDocuments(network) {
  const { nodes, onions, fetchDir } = network;
  const base = await fetchDir("/tor/status-vote/current/consensus");
  const signedPart = base.subarray(0, text(base).indexOf("\ndirectory-signature ") + 21);
  const fromBase = { headers: { "x-or-diff-from-consensus": createHash("sha3-256").update(signedPart).digest("hex") } };
  const detached = await until("the next round's signatures", async () => {
    const bytes = await fetchDir("/tor/status-vote/next/consensus-signatures");
    return text(bytes).match(/^directory-signature /gm).length === 3 && bytes;
  });
  const diff = await until("a diff", async () => {
    const bytes = await fetchDir("/tor/status-vote/current/consensus", fromBase);
    return text(bytes).startsWith("network-status-diff") && bytes;
  });
  const consensus = await fetchDir("/tor/status-vote/current/consensus");
  const microdescConsensus = await fetchDir("/tor/status-vote/current/consensus-microdesc");
  save("consensus-previous", base);
  save("consensus-diff", diff);
  save("consensus", consensus);
  save("consensus-microdesc", microdescConsensus);
  save("detached-signatures", detached);
  save("vote", await fetchDir("/tor/status-vote/current/authority"));
  save("certs", await fetchDir("/tor/keys/all"));
  const listed = (bytes, pattern) => Array.from(text(bytes).matchAll(pattern), (match) => match[1]);
  save("microdescs", await fetchDir(`/tor/micro/d/${listed(microdescConsensus, /^m (\S+)/gm).join("-")}`));
  const digests = listed(consensus, /^r \S+ \S+ (\S+)/gm).map((digest) =>
    Buffer.from(digest, "base64").toString("hex"),
  );
  const descriptors = await fetchDir(`/tor/server/d/${digests.join("+")}`);
  save("server-descriptors", descriptors);
  save("extra-infos", await fetchDir(`/tor/extra/d/${listed(descriptors, /^extra-info-digest (\S+)/gm).join("+")}`));
  await captureHandshake(nodes.relay0.orPort);
  for (const [name, { address }] of Object.entries(onions))
    save(`onion-${name}`, await getInfo(nodes.client, `hs/client/desc/id/${address.slice(0, 56)}`));
  copyFileSync(onions.restricted.clientKeyFile, join(samples, "client.auth_private"));
  const facts = {
    validAt: `${listed(consensus, /^valid-after (.*)/gm)[0].replace(" ", "T")}Z`,
    authorities: network.authorities,
    linkRelay: nodes.relay0.fingerprint,
    periodMinutes: PERIOD_MINUTES,
    onions: { open: onions.open.address, restricted: onions.restricted.address },
  };
  save("facts.json", `${JSON.stringify(facts, null, 2)}\n`);
}

const target = await fileServer();
const network = await startTestnet({ onionPort: target.port });
try {
  if (process.argv[2] !== "trace") await saveDocuments(network);
  await saveTrace(network);
} finally {
  target.close();
  await network.stop();
}
