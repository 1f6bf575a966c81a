import { Consensus, Microdescriptor, parseNetdoc, parseNetdocs, ServerDescriptor } from "onionwire/netdoc";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { lacks } from "../support/needs.js";
import { startTestnet } from "../testnet/network.js";

describe.skipIf(lacks("tor", "directory documents from real tor"))("directory documents from real tor", () => {
  let network;
  beforeAll(async () => void (network = await startTestnet()));
  afterAll(() => network?.stop());

  async function consensus(name) {
    const [certs, bytes] = [
      await network.fetchDir("/tor/keys/all"),
      await network.fetchDir(`/tor/status-vote/current/${name}`),
    ];
    return parseNetdoc(Consensus, bytes).verify({ certs, at: new Date(), authorities: network.authorities });
  }

  test("a consensus lists the digests of the descriptors that it is served with", async () => {
    const { relays } = await consensus("consensus");
    expect(relays.map(({ fingerprint }) => String(fingerprint))).toEqual(
      network.routers.map(({ fingerprint }) => fingerprint).sort(),
    );
    const digests = relays.map(({ descriptorDigest }) => descriptorDigest.toHex());
    const descriptors = parseNetdocs(ServerDescriptor, await network.fetchDir(`/tor/server/d/${digests.join("+")}`));
    expect(descriptors.map((descriptor) => descriptor.verify({ at: new Date() }).digest.toHex()).sort()).toEqual(
      digests.sort(),
    );
  });

  test("and of the microdescriptors", async () => {
    const digests = (await consensus("consensus-microdesc")).relays.map(({ microdescDigest }) =>
      microdescDigest.toBase64(),
    );
    const microdescs = parseNetdocs(Microdescriptor, await network.fetchDir(`/tor/micro/d/${digests.join("-")}`));
    expect(microdescs.map(({ digest }) => digest.toBase64()).sort()).toEqual(digests.sort());
  });
});
