// The wide network with all that a test of the client needs: servers to reach, and clients at a distance.
import { TorClient } from "onionwire/circmgr";
import { onTestFinished } from "vitest";
import { lacks } from "../support/needs.js";
import { distantConnector } from "./latency.js";
import { startTestnet } from "./network.js";
import { dnsServer, fileServer } from "./traffic.js";

const ROUND_TRIP = 100;

/** For `describe.skipIf`. */
export const lacksWideNetwork = (suite) => lacks("tor", suite) || lacks("namespace", suite);

/** A file server is at found.test:`port`, at six.test:`ipv6Port`, and at port 80 of the onion services. */
export async function startWideNetwork() {
  const servers = await Promise.all([fileServer(), fileServer("::1"), dnsServer()]);
  const [files, ipv6Files, dns] = servers;
  const closeServers = () => servers.forEach((server) => server.close());
  const network = await startTestnet({ wide: true, onionPort: files.port, dnsPort: dns.port }).catch((error) => {
    closeServers();
    throw error;
  });
  const { address, orPort } = network.nodes.relay0;

  return {
    network,
    port: files.port,
    ipv6Port: ipv6Files.port,
    /** A client set up as for the public network, but for whom it trusts. It is closed when the test ends. */
    async client(options = {}) {
      const client = await TorClient.bootstrap({
        connector: distantConnector(ROUND_TRIP),
        from: `${address}:${orPort}`,
        authorities: network.authorities,
        ...options,
      });
      onTestFinished(() => client.close());
      return client;
    },
    async stop() {
      closeServers();
      await network.stop();
    },
  };
}

/** Asks a file server for `length` bytes of noise, and yields the body of its answer until the stream ends. */
export async function* download(stream, length) {
  await stream.write(Buffer.from(`GET /${length} HTTP/1.0\r\n\r\n`));
  let head = Buffer.alloc(0);
  while (!head.includes("\r\n\r\n")) head = Buffer.concat([head, await stream.read()]);
  yield head.subarray(head.indexOf("\r\n\r\n") + 4);
  for (let bytes = await stream.read(); bytes; bytes = await stream.read()) yield bytes;
}
