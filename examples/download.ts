// Downloads a URL twice through a private Tor network, for two users whose requests never share a circuit.
//
//   npx tsx examples/download.ts IP:ORPORT AUTHORITY,AUTHORITY,... URL
import { get, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { TorClient } from "onionwire/circmgr";
import { httpAgent } from "onionwire/circmgr/node";
import { connectTls } from "onionwire/proto/node";

const [from, authorities, url] = process.argv.slice(2);
if (!from || !authorities || !url) {
  console.error("usage: download.ts IP:ORPORT AUTHORITY,AUTHORITY,... URL");
  process.exit(2);
}

const client = await TorClient.bootstrap({
  connector: connectTls,
  from,
  authorities: authorities.split(","),
  privateNetwork: true,
});
try {
  for (const isolation of ["alice", "bob"]) {
    const agent = httpAgent(client, { isolation });
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      get(url, { agent }, resolve).on("error", reject),
    );
    console.log(`${isolation}: ${response.statusCode}, ${(await buffer(response)).length} bytes`);
  }
} finally {
  client.close();
}
