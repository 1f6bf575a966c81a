import { concatBytes, fromHex, toHex } from "@onionwire/bytes";
import { derElement } from "./der.js";
import { hash } from "./hash.js";
import type { RandomSource } from "./random.js";
import type { RsaPrivateKey } from "./rsa.js";

const sequence = (...parts: Uint8Array[]): Uint8Array => derElement(0x30, ...parts);
const bitString = (bytes: Uint8Array): Uint8Array => derElement(0x03, new Uint8Array(1), bytes);

/** RFC 5280 §4.1.2.5: two digits of the year until 2049, and four from then on. */
function time(date: Date): Uint8Array {
  const text = date.toISOString().replace(/[-:T]|\.\d+/g, "");
  return date.getUTCFullYear() < 2050
    ? derElement(0x17, concatBytes(text.slice(2)))
    : derElement(0x18, concatBytes(text));
}

/** The least X.509 certificate that TLS and the link handshake accept. Its name is random, and means nothing. */
export function selfSignedCertificate(key: RsaPrivateKey, from: Date, until: Date, random: RandomSource): Uint8Array {
  const rsaEncryption = fromHex("300d06092a864886f70d0101010500");
  const sha256WithRsa = fromHex("300d06092a864886f70d01010b0500");
  const sha256DigestInfo = fromHex("3031300d060960864801650304020105000420");
  const commonName = sequence(fromHex("0603550403"), derElement(0x0c, concatBytes(`www.${toHex(random(6))}.net`)));
  const name = sequence(derElement(0x31, commonName));
  const body = sequence(
    derElement(0xa0, derElement(0x02, Uint8Array.of(2))),
    derElement(0x02, Uint8Array.of(1), random(7)),
    sha256WithRsa,
    name,
    sequence(time(from), time(until)),
    name,
    sequence(rsaEncryption, bitString(key.publicKey.bytes)),
  );
  return sequence(body, sha256WithRsa, bitString(key.sign(concatBytes(sha256DigestInfo, hash("sha256", body)))));
}
