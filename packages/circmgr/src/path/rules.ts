// What a relay must be to serve in a path (path-spec §2.2).
import { type IpAddress, quoteUnlessSecret } from "@onionwire/bytes";
import type { RelayLocation } from "@onionwire/linkspec";
import { inSameFamily, type RelayFlag } from "@onionwire/netdoc";
import type { Directory } from "../directory/directory.js";
import type { Relay } from "../directory/relay.js";

export interface Rule {
  /** Completes "none of the relays left ...". */
  readonly text: string;
  test(relay: Relay): boolean;
}

/** tor's default for LongLivedPorts. */
export const LONG_LIVED_PORTS: ReadonlySet<number> = new Set([
  21, 22, 706, 1863, 5050, 5190, 5222, 5223, 6523, 6667, 6697, 8300,
]);

export const withFlag = (flag: RelayFlag): Rule => ({
  text: `has the ${flag} flag`,
  test: ({ flags }) => flags.has(flag),
});

export const withoutFlag = (flag: RelayFlag): Rule => ({
  text: `is without the ${flag} flag`,
  test: ({ flags }) => !flags.has(flag),
});

export const exitingTo = (port: number, address: string | undefined): Rule => ({
  text: `exits to port ${port}${address === undefined ? "" : ` of ${quoteUnlessSecret(address)}`}`,
  test: (relay) => relay.allows(port, address),
});

export const isSameRelay = (relay: Relay, other: RelayLocation): boolean =>
  relay.fingerprint.equals(other.fingerprint) || relay.ed25519Identity.equals(other.ed25519Identity);

/** The /16 or the /32, as a number that is negative for IPv6. */
function subnetOf(address: IpAddress): number {
  if (address.family === 4) return address.value >>> 16;
  return -1 - address.bytes.subarray(0, 4).reduce((prefix, byte) => prefix * 256 + byte, 0);
}

/** Keeps a relay apart from the other hops, with both what is given of them and what the directory says. */
export function apartFrom(directory: Directory, hops: readonly (Relay | RelayLocation)[]): Rule[] {
  const listed = hops
    .flatMap((hop) => [hop.fingerprint, hop.ed25519Identity])
    .flatMap((identity) => (identity && directory.relay(identity)) ?? []);
  const others = [...new Set([...hops, ...listed])];
  const claimants = others.filter((hop): hop is Relay => "familyIds" in hop);
  const subnets = new Set(others.flatMap(({ addresses }) => addresses.map(({ address }) => subnetOf(address))));
  const families = {
    useLists: directory.parameter("use-family-lists") === 1,
    useIds: directory.parameter("use-family-ids") === 1,
  };
  return [
    { text: "differs from the other hops", test: (relay) => !others.some((hop) => isSameRelay(relay, hop)) },
    {
      text: "is outside the families of the other hops",
      test: (relay) => !claimants.some((hop) => inSameFamily(relay, hop, families)),
    },
    {
      text: "is outside the subnets of the other hops",
      test: ({ addresses }) =>
        directory.privateNetwork || !addresses.some(({ address }) => subnets.has(subnetOf(address))),
    },
  ];
}
