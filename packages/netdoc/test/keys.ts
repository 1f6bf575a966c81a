// Throwaway keys and fields for building documents.
import { Ipv4Address } from "@onionwire/bytes";
import { Protocols } from "@onionwire/linkspec";
import { RsaPrivateKey, SigningKey, X25519SecretKey } from "@onionwire/llcrypto";
import { AuthorityCert, ExitPolicy, parseNetdoc, signAuthorityCert } from "../src/index.js";

export const published = new Date("2030-01-02T03:00:00Z");
export const later = (hours) => new Date(published.getTime() + hours * 3_600_000);

export const relayKeys = async () => ({
  identityKey: await RsaPrivateKey.generate(),
  tapKey: await RsaPrivateKey.generate(),
  ed25519Identity: SigningKey.generate(),
  signingKey: SigningKey.generate(),
  ntorKey: X25519SecretKey.generate(),
  familyKeys: [SigningKey.generate()],
});

export const relayFields = {
  nickname: "built",
  address: Ipv4Address.parse("127.0.0.1"),
  orPort: 9,
  published,
  platform: "Tor 0.4.9.11 on Linux",
  protocols: Protocols.parse(
    "Cons=1-2 Desc=1-4 DirCache=2 FlowCtrl=1-2 HSDir=2 HSIntro=4-5 HSRend=1-2 Link=3-5 LinkAuth=3 Microdesc=1-3 Relay=2-4",
  ),
  bandwidth: { average: 1000, burst: 2000, observed: 500 },
  contact: "Zoë <zoe@example.invalid>",
  exitPolicy: ExitPolicy.parse("accept *:443, reject *:*"),
};

export async function authorityKeys(expires = later(24)) {
  const keys = { identityKey: await RsaPrivateKey.generate(), signingKey: await RsaPrivateKey.generate() };
  const certificate = parseNetdoc(AuthorityCert, signAuthorityCert({ published, expires }, keys));
  return { ...keys, certificate, fingerprint: keys.identityKey.publicKey.identity };
}
