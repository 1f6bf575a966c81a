// Descriptors as a relay that wants to be difficult would write them, signed after the damage is done.
import { Ipv4Address, toBase64 } from "onionwire/bytes";
import { hash } from "onionwire/llcrypto";
import { signServerDescriptor } from "onionwire/netdoc";
import { relayFields } from "./keys.js";

const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");
const raw = (text) => Buffer.from(text, "latin1");

/** Edits the body of a descriptor or an extra-info, and signs it again. Text is Latin-1, so that any byte can occur. */
export function resigned(document, edit, keys) {
  const text = latin1(document);
  let out = `${edit(text.slice(0, text.indexOf("router-sig-ed25519")))}router-sig-ed25519 `;
  const signature = keys.signingKey.sign(hash("sha256", "Tor router descriptor signature v1", raw(out)));
  out += `${signature.toBase64()}\nrouter-signature\n`;
  const object = toBase64(keys.identityKey.sign(hash("sha1", raw(out))), { padded: true }).replace(/.{1,64}/g, "$&\n");
  return raw(`${out}-----BEGIN SIGNATURE-----\n${object}-----END SIGNATURE-----\n`);
}

export function oddDescriptor(edit, keys, fields = {}) {
  const plain = { ...relayFields, address: Ipv4Address.parse("127.0.0.1"), uptime: 1000, contact: "nobody", ...fields };
  return resigned(signServerDescriptor(plain, keys), edit, keys);
}

const added = (lines) => (body) => `${body}${lines}\n`;
const changed = (from, to) => (body) => body.replace(from, to);
const object = (content) => `-----BEGIN X-----\n${content}-----END X-----`;

/** Lines that any of a relay's documents may hold, since tor ignores what it does not know. */
export const ODD_LINES = {
  "a diff's first line": "network-status-diff-version 1",
  "an onion descriptor's first line": "hs-descriptor 3",
  "a consensus's first line": "network-status-version 3",
  "a certificate's first line": "dir-key-certificate-version 3",
  "an exit list's first line": "ExitNode 00",
  "a bridge's digest": "router-digest AA",
  "a time stamp": "1900000000",
  "an indented line": " \tfoo bar",
  "a comment": "# caf\xc3\xa9",
  "a keyword that is not ASCII": "caf\xc3\xa9 1",
  "a keyword with a control character": "\x01\x1b[2J 1",
  "a keyword that starts with a hyphen": "-----foo",
  "a long keyword": "x".repeat(300),
  "opt alone": "opt",
  "an object after a blank line": `foo\n\n ${object("AAAA\n")}`,
  "an object with spaces and spare bits": `foo\n${object("A AA\tAB/\r\n")}`,
  "an object that ends in mid-line": `foo\n${object("AAAA")}`,
  "an object with text after its padding": `foo\n${object("AA==-!\n")}`,
};

/** Edits of a descriptor's body, each of which tor's parser takes. */
export const ODD_EDITS = {
  ...Object.fromEntries(Object.entries(ODD_LINES).map(([name, line]) => [name, added(line)])),
  "an extra-info's first line": added("extra-info a b"),
  "a subprotocol twice": changed("Link=3-5", "Link=3-4 Link=5"),
  "a version with leading zeros": changed("Link=3-5", "Link=003-05"),
  "hundreds of subprotocols": changed(
    "Link=3-5",
    `Link=3-5 ${Array.from({ length: 200 }, (_, i) => `P${i}=0-63`).join(" ")}`,
  ),
  "a version that is not ASCII": changed("0.4.9.11 on", "0.4.9.11-\xc3\xbf\x1b on"),
  "other software": changed("Tor 0.4.9.11", "\xc3\xbe"),
  "a first line that ends in CR": changed("\n", "\r\n"),
  "a CR after the first keyword": changed("router ", "router \r"),
  "signed ports": changed(/ (\d+) 0 0\n/, " +$1 none -0\n"),
  "signed bandwidths": changed("bandwidth 1000 2000", "bandwidth +1000#02000"),
  "a huge uptime": changed("uptime 1000", "uptime 9223372036854775807"),
  "a signed uptime": changed("uptime 1000", "uptime +1000"),
  "a time without leading zeros": changed(/(?<=published .*[- :])0(?=\d)/g, ""),
  "a fingerprint in other groups": changed(/(?<=fingerprint .)(.*)/, " $1"),
  "hibernating 2": added("hibernating 2"),
  "hibernating maybe": added("hibernating maybe"),
  "an indented rule": changed("\nreject *:*", "\n  reject *:*"),
  "a rule with a comment": changed("accept *:443", "accept *:443 # web"),
  "a rule with signs": changed("accept *:443", "reject 192.0.2.0/+024:+080-0081x\naccept *:443"),
  "a rule with no mask and no port": changed("reject *:*", "reject 0.0.0.0/:"),
  "a private rule": changed("accept *:443", "reject private:*\naccept *:443"),
  "an IPv6 policy with a trailing comma": added("ipv6-policy accept 80,"),
  "an IPv6 policy with an unknown entry": added("ipv6-policy accept 80,foo,443"),
  "a bare distribution request": added("bridge-distribution-request"),
  "two distribution requests": added("bridge-distribution-request a\nbridge-distribution-request b"),
  "two protocols lines": added("protocols a\nprotocols b"),
  "a bad address": added("or-address nowhere"),
  "a family by nickname": added("family other"),
  "a hundred bad lines": added(Array(100).fill("eventdns x").join("\n")),
  "a key with spare bits": changed(/(?<=ntor-onion-key \S{42})./, (digit) => {
    const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    return digits[digits.indexOf(digit) | 1];
  }),
};

const SCRAPS = [
  " ",
  "\t",
  "\r",
  "#",
  "+",
  "-",
  "0",
  "=",
  ",",
  ":",
  "/",
  "\xff",
  "\n",
  "\n ",
  "\n#",
  "\nopt ",
  " x",
  "1",
];

/** An edit that puts a scrap at one place in the lines outside objects. `random(n)` gives a number below n. */
export const randomEdit = (random) => (body) => {
  const lines = body.split(/(?<=\n)/);
  const places = lines.flatMap((line, index) => (/^[a-z][\w-]* /.test(line) ? [index] : []));
  const index = places[random(places.length)];
  const edges = Array.from(lines[index].matchAll(/[ \n:,=-]|(?<=[ :,=-])/g), (match) => match.index);
  const at = edges[random(edges.length)];
  lines[index] = lines[index].slice(0, at) + SCRAPS[random(SCRAPS.length)] + lines[index].slice(at);
  return lines.join("");
};
