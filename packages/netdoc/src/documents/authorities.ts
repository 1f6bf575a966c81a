// Who the public network's directory authorities are, and were. SECURITY.md says what this list trusts.
import { be, type Kind } from "@onionwire/bytes";
import { RsaIdentity } from "@onionwire/llcrypto";
import { must } from "../error.js";

/** The time for which one key stood for one authority. Dates are in UTC, and `retired` is the first day without it. */
type Tenure = readonly [seat: string, fingerprint: string, from: string, retired?: string];

/**
 * Each date is that of the change to tor's built-in list: its commit up to 2022, and its release after that. The one
 * exception is the first Faravahar, which the signed consensus of 2022-11-19 still lists as a voter after that commit.
 */
const TENURES: readonly Tenure[] = [
  ["moria1", "5420FD8EA46BD4290F1D07A1883C9D85ECC486C4", "2007-09-19", "2008-05-13"],
  ["moria1", "E2A2AF570166665D738736D0DD58169CC61D8A8B", "2008-05-13", "2010-01-19"],
  ["moria1", "D586D18309DED4CD6D57C18FDB97EFA96D330566", "2010-01-19", "2022-11-29"],
  ["tor26", "A9AC67E64B200BBF2FA26DF194AC0469E2A948C6", "2007-09-20", "2008-05-13"],
  ["tor26", "14C131DFC5C6F93646BE72FA1401C02A8DF2E8B4", "2008-05-13", "2024-04-10"],
  ["turtles", "27B6B5996C426270A5C95488AA5BCEB6BCC86956", "2007-11-07", "2014-11-12"],
  ["lefkada", "0D95B91896E6089AB9A3C6CB56E724CAF898C43F", "2007-12-08", "2008-04-23"],
  ["gabelmoo", "EAA879B5C75032E462CB018630D2D0DF46EBA606", "2008-01-08", "2008-05-13"],
  ["gabelmoo", "81349FC1F2DBA2C2C11B45CB9706637D480AB913", "2008-05-13", "2010-01-19"],
  ["dannenberg", "585769C78764D58426B8B52B6651A5A71137189A", "2008-01-22", "2016-01-07"],
  ["urras", "80550987E1D626E3EBA5E5E75A458DE0626D088C", "2009-08-10", "2016-07-03"],
  ["faravahar", "EFCBE720AB3A82B99F9E953CD5BF50F7EEFC7B97", "2012-09-22", "2022-11-20"],
  ["dannenberg", "0232AF901C31A04EE9848595AF9BB7620D4C5B2E", "2016-01-07"],
  ["longclaw", "23D15D965BC35114467363C165C4F724B64B4F66", "2014-11-12"],
  ["bastet", "27102BC123E7AF1D4741AE047E160C91ADC76B21", "2017-10-23"],
  ["tor26", "2F3DF9CA0E5D36F2685A2DA67184EB8DCB8CBA8C", "2024-04-10"],
  ["maatuska", "49015F787433103580E3B66A1707A00E60F2D15B", "2010-06-11"],
  ["faravahar", "70849B868D606BAECFB6128C5E3D782029AA394F", "2024-06-06"],
  ["dizum", "E8A9C45EDE6D711294FADF8E7951F4DE6CA56B58", "2008-04-23"],
  ["gabelmoo", "ED03BB616EB2F60BEC80151114BB25CEF515B226", "2010-01-19"],
  ["moria1", "F533C81CEF0BC0267857C99B2F471ADF249FA232", "2022-11-29"],
];

/** An authority signs for a while before tor's list has its key. */
const LEAD_MS = 365 * 86_400_000;

/** Whether a tenure covers a time, if it is taken to start `lead` milliseconds early. */
const holdsAt = ([, , from, retired]: Tenure, time: number, lead: number): boolean =>
  Date.parse(from) - lead <= time && (retired === undefined || time < Date.parse(retired));

const identityOf = ([, fingerprint]: Tenure): RsaIdentity => RsaIdentity.parse(fingerprint);

/** The identity fingerprints of the public network's directory authorities, as built into tor 0.4.9.11. */
export const PUBLIC_AUTHORITIES: readonly RsaIdentity[] = Object.freeze(
  TENURES.filter(([, , , retired]) => retired === undefined).map(identityOf),
);

/** The identity fingerprints of the public network's directory authorities at some time since September 2007. */
export function publicAuthoritiesAt(time: Date): RsaIdentity[] {
  const when = Number(must(time, be.date, "time"));
  return TENURES.filter((tenure) => holdsAt(tenure, when, 0)).map(identityOf);
}

/** Checks the option `authorities`: fingerprints, parsed or as text. */
export const aListOfAuthorities: Kind = be.listOf(be.textOr(be.instanceOf(RsaIdentity)));

/** Whom to trust. */
export interface AuthorityOptions {
  /** The authorities' identity fingerprints. Default: the public network's, at the time when the document expires. */
  authorities?: Iterable<RsaIdentity | string>;
}

/** The authorities by which one document is judged. */
export interface Electorate {
  /** The authority that each trusted fingerprint, in hex, stands for. An old and a new key can stand for the same. */
  readonly seats: ReadonlyMap<string, string>;
  /** How many authorities there are. */
  readonly size: number;
  /** Fingerprints that were or will be trusted, but not for this document. */
  readonly ofOtherTimes: ReadonlySet<string>;
}

/**
 * The end of a document's life decides, and not its start: otherwise retired keys could sign one that began in their
 * time and is still valid today.
 */
export function electorateOf({ authorities }: AuthorityOptions, validUntil: Date): Electorate {
  if (authorities !== undefined) {
    const given = Array.from(must(authorities, aListOfAuthorities, "options.authorities"));
    const fingerprints = given.map((id) => (typeof id === "string" ? RsaIdentity.parse(id) : id).toHex());
    const seats = new Map(fingerprints.map((hex) => [hex, hex]));
    return { seats, size: seats.size, ofOtherTimes: new Set() };
  }
  const time = validUntil.getTime();
  const trusted = TENURES.filter((tenure) => holdsAt(tenure, time, LEAD_MS));
  return {
    seats: new Map(trusted.map(([seat, hex]) => [hex, seat])),
    size: TENURES.filter((tenure) => holdsAt(tenure, time, 0)).length,
    ofOtherTimes: new Set(TENURES.filter((tenure) => !trusted.includes(tenure)).map(([, hex]) => hex)),
  };
}
