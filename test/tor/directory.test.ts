import { readArchive } from "onionwire/archive";
import {
  Consensus,
  ExtraInfo,
  Microdescriptor,
  parseNetdoc,
  parseNetdocs,
  ServerDescriptor,
  signExtraInfo,
  signServerDescriptor,
} from "onionwire/netdoc";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { relayFields, relayKeys } from "../../packages/netdoc/test/keys.js";
import { lacks } from "../support/needs.js";
import { startTestnet, until } from "../testnet/network.js";

describe.skipIf(lacks("tor", "directory documents from real tor"))("directory documents from real tor", () => {
  let network;
  beforeAll(async () => void (network = await startTestnet()));
  afterEach(() => expect(network.newWarnings()).toEqual([]));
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

  test("an authority takes a descriptor and an extra-info that we built, and refuses a spoiled one", async () => {
    const [keys, published] = [await relayKeys(), new Date()];
    const extraInfo = signExtraInfo({ nickname: relayFields.nickname, published }, keys);
    const { digest, sha256 } = parseNetdoc(ExtraInfo, extraInfo).dangerouslyAssumeValid();
    const descriptor = signServerDescriptor(
      { ...relayFields, published, extraInfoDigest: digest, extraInfoSha256: sha256 },
      keys,
    );
    const post = (body) => network.fetchDir("/tor/", { method: "POST", body });
    const fingerprint = keys.identityKey.publicKey.identity;
    // tor's answer to a post does not say whether it could be parsed.
    await post(Buffer.from(descriptor).toString().replace("bandwidth 1000", "bandwidth 1001")).catch(() => {});
    await expect(network.fetchDir(`/tor/server/fp/${fingerprint}`)).rejects.toThrow(/404/);
    expect(network.newWarnings()).toEqual(["auth0: Incorrect ed25519 signature(s)"]);
    await post(Buffer.concat([descriptor, extraInfo]));
    expect([
      await network.fetchDir(`/tor/server/fp/${fingerprint}`),
      await network.fetchDir(`/tor/extra/fp/${fingerprint}`),
    ]).toEqual([descriptor, extraInfo]);
  });

  test("the files of tor's diff-cache are read as they are", async () => {
    const types = await until("a cached diff", async () => {
      const seen = new Set();
      for await (const { type, error } of readArchive(`${network.nodes.auth0.dir}/diff-cache`))
        seen.add(error?.message ?? type);
      return seen.has("consensus-diff") && seen;
    });
    expect(types).toEqual(new Set(["consensus", "consensus-diff"]));
  });

  test("a microdesc consensus lists the digests of its microdescriptors", async () => {
    const digests = (await consensus("consensus-microdesc")).relays.map(({ microdescDigest }) =>
      microdescDigest.toBase64(),
    );
    const microdescs = parseNetdocs(Microdescriptor, await network.fetchDir(`/tor/micro/d/${digests.join("-")}`));
    expect(microdescs.map(({ digest }) => digest.toBase64()).sort()).toEqual(digests.sort());
  });
});
