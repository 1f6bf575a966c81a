import { copyFileSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duplex } from "node:stream";
import { readArchive } from "onionwire/archive";
import { DirectoryKeeper } from "onionwire/circmgr";
import { folderStorage } from "onionwire/circmgr/node";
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
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { relayFields, relayKeys } from "../../packages/netdoc/test/keys.js";
import { lacks } from "../support/needs.js";
import { cli } from "../support/samples.js";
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

  describe.each([false, true])("a keeper's folder (privateNetwork: %s)", (privateNetwork) => {
    function scratch() {
      const folder = mkdtempSync(join(tmpdir(), "onionwire-cache-"));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      return folder;
    }

    async function open() {
      const socket = connect(network.nodes.auth0.dirPort, "127.0.0.1");
      return { ...Duplex.toWeb(socket), close: () => socket.destroy() };
    }

    function bootstrap(opener, folder, more = {}) {
      const { authorities } = network;
      return DirectoryKeeper.bootstrap(opener, {
        authorities,
        privateNetwork,
        storage: folderStorage(folder),
        ...more,
      });
    }

    function verify(folder) {
      writeFileSync(join(folder, "onionwire-guards.json"), "{}");
      return cli(["verify", folder, ...network.authorities.flatMap((id) => ["--authority", id])]);
    }

    test("is seeded by a copy of tor's, and updated from tor", async () => {
      const folder = scratch();
      const { dir } = network.nodes.auth0;
      for (const name of readdirSync(dir).filter((each) => /^cached-[a-z-]+(\.new)?$/.test(each)))
        copyFileSync(join(dir, name), join(folder, name));
      const problems = [];
      let opened = 0;
      const counting = () => {
        opened++;
        return open();
      };
      const keeper = await bootstrap(counting, folder, { onError: (error) => problems.push(error) });
      const seeded = keeper.current;
      expect([opened, seeded.relays.length]).toEqual([0, network.routers.length]);
      await until("a newer consensus", async () => (await keeper.refresh()).consensus !== seeded.consensus);
      keeper.close();
      await keeper.flush();
      const again = await bootstrap(expect.unreachable, folder);
      again.close();
      expect([again.current.consensus.validAfter, problems]).toEqual([keeper.current.consensus.validAfter, []]);
    });

    test("is read by onionwire verify", async () => {
      const folder = scratch();
      const keeper = await bootstrap(open, folder);
      keeper.close();
      await keeper.flush();
      expect(verify(folder)).toMatchObject({ status: 0, stdout: expect.stringContaining("consensus") });
    });
  });
});
