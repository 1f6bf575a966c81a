// The trusted authorities, their certificates, and the check of a consensus against them (dir-spec §5.1).
import { RsaIdentity } from "@onionwire/llcrypto";
import { type AuthorityCert, Consensus, type Flavor, parseNetdoc, type Unverified } from "@onionwire/netdoc";
import { CircmgrError, misuse } from "../error.js";
import { readAll } from "./documents.js";

const keyPair = (identity: RsaIdentity, signingKey: RsaIdentity): string => `${identity.toHex()}-${signingKey.toHex()}`;

function trustedSet(authorities: Iterable<RsaIdentity | string>): Set<string> {
  let trusted;
  try {
    trusted = new Set(Array.from(authorities, (id) => (typeof id === "string" ? RsaIdentity.parse(id) : id).toHex()));
  } catch (error) {
    throw new CircmgrError("InvalidArgument", "authorities must be a list of fingerprints", [error]);
  }
  if (trusted.size === 0) throw misuse("authorities must not be empty");
  return trusted;
}

/** Parses a consensus, which must be of this flavor. */
export function parseConsensus(bytes: Uint8Array, flavor: Flavor): Unverified<Consensus> {
  const unverified = parseNetdoc(Consensus, bytes);
  const claimed = unverified.dangerouslyAssumeValid().flavor;
  if (claimed !== flavor) throw new CircmgrError("DirectoryFailed", `its flavor is ${claimed}, not ${flavor}`);
  return unverified;
}

/** Knows whom to trust, and holds their genuine certificates. */
export class Trust {
  /** The authorities' fingerprints, in hex. */
  readonly authorities: ReadonlySet<string>;
  /** By identity and signing key. */
  readonly #certs = new Map<string, AuthorityCert>();

  constructor(authorities: Iterable<RsaIdentity | string>) {
    this.authorities = trustedSet(authorities);
  }

  /** The certificates that are held. */
  get certs(): AuthorityCert[] {
    return [...this.#certs.values()];
  }

  /**
   * Keeps and returns the genuine certificates in `input` that had not expired at `earliest`: those for certain `pairs`
   * of keys, or else any of a trusted authority.
   */
  async addCerts(
    input: Uint8Array,
    earliest: number,
    report: (problem: unknown) => void,
    pairs?: readonly string[],
  ): Promise<AuthorityCert[]> {
    const found = new Map<string, AuthorityCert>();
    for (const unverified of await readAll("authority-cert", input, report)) {
      const cert = unverified.dangerouslyAssumeValid();
      const pair = keyPair(cert.fingerprint, cert.signingKey.identity);
      if (!(pairs?.includes(pair) ?? this.authorities.has(cert.fingerprint.toHex()))) continue;
      // As in tor, a certificate that is dated in the future counts.
      const { error } = unverified.check({ at: new Date(Math.max(earliest, cert.published.getTime())) });
      if (error) report(error);
      else if (cert.expires > (found.get(pair)?.expires ?? 0)) found.set(pair, cert);
    }
    for (const [pair, cert] of found)
      if (cert.expires > (this.#certs.get(pair)?.expires ?? 0)) this.#certs.set(pair, cert);
    return [...found.values()];
  }

  /** Forgets the certificates that expired before this time. */
  dropExpired(earliest: number): void {
    for (const [pair, cert] of this.#certs) if (cert.expires.getTime() < earliest) this.#certs.delete(pair);
  }

  /** Whether a consensus so much as claims to be signed by most of the trusted authorities. */
  couldAccept({ signatures }: Consensus): boolean {
    const signers = new Set(signatures.map(({ fingerprint }) => fingerprint.toHex()));
    const trusted = [...signers].filter((signer) => this.authorities.has(signer));
    return 2 * trusted.length > this.authorities.size;
  }

  /** The pairs of keys, two for each authority at most, that signed a consensus and have no certificate here. */
  lackingPairs({ signatures }: Consensus, at: Date): string[] {
    const lacking = signatures
      .filter(({ fingerprint }) => this.authorities.has(fingerprint.toHex()))
      .map(({ fingerprint, signingKeyDigest }) => keyPair(fingerprint, signingKeyDigest))
      .filter((pair) => (this.#certs.get(pair)?.expires ?? 0) < at);
    return [...new Set(lacking)].slice(0, 2 * this.authorities.size);
  }

  /** The settings under which to verify a consensus. */
  optionsAt(at: Date): { at: Date; certs: AuthorityCert[]; authorities: ReadonlySet<string> } {
    return { at, certs: this.certs, authorities: this.authorities };
  }
}
