// Downloads once by the paths given, and prints the time and CPU time that took. A fresh process, like a user's.
import { TorClient } from "onionwire/circmgr";
import { Channel, ClientCirc, ConfluxTunnel } from "onionwire/proto";
import { connectTls } from "onionwire/proto/node";

const { from, authorities, paths, cipher, port, length } = JSON.parse(process.argv[2]);
const client = await TorClient.bootstrap({ connector: connectTls, from, authorities, privateNetwork: true });
const { relays, consensus } = client.directory;
client.close();

const legs = [];
for (const names of paths) {
  const path = names.map((name) => relays.find(({ nickname }) => nickname === name));
  const circuit = new ClientCirc(await Channel.connect(connectTls, path[0]), { parameters: consensus });
  const ciphers = cipher.split(",");
  for (const [hop, relay] of path.entries())
    await circuit[hop === 0 ? "createFirstHop" : "extend"](relay, { cipher: ciphers[hop] ?? cipher });
  legs.push(circuit);
}
const tunnel = legs.length > 1 ? (await ConfluxTunnel.link(legs)).tunnel : legs[0];

const [started, cpu] = [performance.now(), process.cpuUsage()];
const stream = await tunnel.beginStream("127.0.0.1", port);
let received = 0;
for await (const chunk of stream.readable) received += chunk.length;
if (received !== length) throw new Error(`expected ${length} bytes, found ${received}`);
const { user, system } = process.cpuUsage(cpu);
console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, cpu: (user + system) / 1e6 }));
for (const leg of legs) leg.channel.close();
