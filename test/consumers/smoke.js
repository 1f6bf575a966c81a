// A little of everything, for a runtime that cannot run the whole suite. Run it from the project's root.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { readArchive } from "onionwire/archive";
import { explainCells, verifyCerts } from "onionwire/cell";
import { BatchPool, SigningKey } from "onionwire/llcrypto";
import { Consensus, openOnionDescriptor, parseNetdoc } from "onionwire/netdoc";
import { Channel, ClientCirc, generateRelayKeys, RelayServer, streamTransport } from "onionwire/proto";

const sample = (name) => readFileSync(`samples/${name}`);
const { authorities, validAt, onions, periodMinutes, linkRelay } = JSON.parse(sample("facts.json"));
const at = new Date(validAt);

assert.equal(
  parseNetdoc(Consensus, sample("consensus")).verify({ at, authorities, certs: sample("certs") }).relays.length,
  8,
);
const names = [];
for await (const { document } of readArchive(gzipSync(sample("server-descriptors"))))
  names.push(document.verify({ at }).nickname);
assert.equal(names.length, 8);
const [, { cell }] = explainCells(sample("relay-stream.bin"));
assert.equal(String(verifyCerts(cell, { at, tlsCertificate: sample("tls-cert.der") }).fingerprint), linkRelay);
assert.equal(
  openOnionDescriptor(sample("onion-open"), { at: "published", address: onions.open, periodMinutes }).service
    .introPoints.length,
  3,
);
const [key, message, pool] = [SigningKey.generate(), new Uint8Array(1), new BatchPool()];
const entries = Array(300).fill({ key: key.verifyingKey, message, signature: key.sign(message) });
assert.deepEqual(await pool.findInvalidSignatures(entries.with(7, { ...entries[0], message: new Uint8Array(2) })), [7]);
pool.close();

const relay = new RelayServer({
  keys: await generateRelayKeys(),
  onStream: (request) => request.accept().write(Uint8Array.of(7)),
});
const [up, down, session] = [new TransformStream(), new TransformStream(), { serverCertificate: new Uint8Array(8) }];
void relay.accept(streamTransport({ readable: up.readable, writable: down.writable }, session));
const channel = await Channel.open(
  streamTransport({ readable: down.readable, writable: up.writable }, session),
  relay.identities,
);
const stream = await (await ClientCirc.build(channel, [relay.target()])).beginStream("x", 1);
assert.equal((await stream.read())[0], 7);
channel.close();
console.log("smoke test passed");
