// The exits for port 443, fastest first:  tsx examples/exits.ts CONSENSUS CERTS [MICRODESCS]
// A microdesc consensus has no policies, so it needs its microdescriptors. For a private network, set AUTHORITIES.
import { readContent } from "onionwire/archive";
import { Consensus, Microdescriptor, parseNetdoc, parseNetdocs } from "onionwire/netdoc";

const [consensusFile, certs, microdescs] = await Promise.all(process.argv.slice(2).map((path) => readContent(path)));
if (!consensusFile || !certs) throw new Error("usage: exits.ts CONSENSUS CERTS [MICRODESCS]");

const consensus = parseNetdoc(Consensus, consensusFile).verify({
  certs,
  at: "published",
  authorities: process.env.AUTHORITIES?.split(","),
});
const relays = microdescs
  ? consensus
      .join(parseNetdocs(Microdescriptor, microdescs))
      .map(({ relay, descriptor }) => ({ relay, policy: descriptor.exitPolicy }))
  : consensus.relays.map((relay) => ({ relay, policy: relay.exitPolicy }));

const exits = relays
  .filter(({ relay, policy }) => policy?.allows(443) && !relay.flags.has("BadExit"))
  .map(({ relay }) => relay);
exits.sort((a, b) => (b.bandwidth ?? 0) - (a.bandwidth ?? 0));
console.log(`${exits.length} of ${relays.length} relays exit to port 443`);
for (const { nickname, address, bandwidth } of exits.slice(0, 10)) console.log(nickname, String(address), bandwidth);
