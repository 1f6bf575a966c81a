// The first record of a TLS connection (RFC 8446 §4.1.2), with the extensions that say where it is going.
import { constant, fixedBytes, type Infer, latin1, list, openEnum, prefixed, struct } from "onionwire/bytes";
import { trailing, u8, u16, u24, variants } from "onionwire/bytes";

const Version = openEnum(u16, { "TLS 1.0": 0x0301, "TLS 1.1": 0x0302, "TLS 1.2": 0x0303, "TLS 1.3": 0x0304 });
const Group = openEnum(u16, { secp256r1: 23, secp384r1: 24, x25519: 29, X25519MLKEM768: 0x11ec });
const ServerName = struct({ kind: u8, host: prefixed(u16, latin1) });
const KeyShare = struct({ group: Group, key: prefixed(u16) });

// The length lets any other extension be kept as it is, and written again.
const Extension = variants(
  u16,
  {
    serverName: [0, { names: prefixed(u16, list(ServerName)) }],
    supportedGroups: [10, { groups: prefixed(u16, list(Group)) }],
    alpn: [16, { protocols: prefixed(u16, list(prefixed(u8, latin1))) }],
    extendedMasterSecret: [23],
    supportedVersions: [43, { versions: prefixed(u8, list(Version)) }],
    keyShare: [51, { shares: prefixed(u16, list(KeyShare)) }],
  },
  { length: u16 },
);

const ClientHello = struct({
  legacyVersion: Version,
  random: fixedBytes(32),
  sessionId: prefixed(u8),
  cipherSuites: prefixed(u16, list(u16)),
  compressionMethods: prefixed(u8),
  extensions: trailing(prefixed(u16, list(Extension))),
});

const Handshake = struct({ kind: constant(u8, 1), hello: prefixed(u24, ClientHello) });

/** A record that holds one whole ClientHello, as clients send it. Give it to a `StreamDecoder`. */
export const HelloRecord = struct({ kind: constant(u8, 22), version: Version, handshake: prefixed(u16, Handshake) });
export type HelloRecord = Infer<typeof HelloRecord>;

/** The host that a client asks for. */
export function serverNameOf({ handshake: { hello } }: HelloRecord): string | undefined {
  return hello.extensions?.find((extension) => extension.type === "serverName")?.names[0]?.host;
}
