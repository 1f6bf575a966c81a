// What a client may ask an exit for.
import { type IpAddress, looksLikeKey, quoteUnlessSecret, tryParseIp } from "@onionwire/bytes";
import { CircmgrError, misuse } from "../error.js";

/** A host without the brackets of an IPv6 address. */
export function requireHost(host: string): string {
  // A key that was given for a host would be sent to an exit.
  if (typeof host === "string" && /^[\x21-\x7e]{1,255}$/.test(host) && !looksLikeKey(host))
    return host.replace(/^\[(.*)\]$/, "$1");
  throw misuse(`expected a host name in ASCII or an IP address, found ${quoteUnlessSecret(host)}`);
}

function isLocalIpv4([first = 0, second = 0]: Uint8Array): boolean {
  if (first === 0 || first === 10 || first === 127) return true;
  if (first === 100) return second >= 64 && second < 128;
  if (first === 172) return second >= 16 && second < 32;
  return (first === 169 && second === 254) || (first === 192 && second === 168);
}

/** The ranges that tor calls internal: unspecified, loopback, private, shared, link-local and site-local. */
function isLocalAddress(address: IpAddress): boolean {
  const bytes = address.toBytes();
  if (address.family === 4) return isLocalIpv4(bytes);
  const [first = 0, second = 0] = bytes;
  if ((first & 0xfe) === 0xfc || (first === 0xfe && second >= 0x80)) return true;
  // These hold an IPv4 address. :: and ::1 are then in 0.0.0.0/8.
  const holdsIpv4 = bytes.subarray(0, 10).every((byte) => byte === 0) && bytes[10] === bytes[11];
  return holdsIpv4 && isLocalIpv4(bytes.subarray(12));
}

/** Resolvers take `127.1` and `0x7f000001` for addresses, and so does the URL parser. */
function addressIn(host: string): IpAddress | undefined {
  const url = `http://${host}`;
  return tryParseIp(host.replace(/%.*/, "")) ?? (URL.canParse(url) ? tryParseIp(new URL(url).hostname) : undefined);
}

/** Refuses a host that means this machine or its network. At an exit it would mean the exit's, and tell it of ours. */
export function refuseIfLocal(host: string): void {
  const address = addressIn(host);
  const isLocal = address ? isLocalAddress(address) : /(?:^|\.)(?:localhost|local)\.*$/i.test(host);
  if (!isLocal) return;
  const reason = `${quoteUnlessSecret(host)} is a local address, which is refused unless allowLocalAddresses is set`;
  throw new CircmgrError("LocalAddress", reason);
}
