// The relays that a new client asks for the directory: tor's fallback_dirs.inc (dir-list-spec), which is C, and
// Arti's fallback_dirs.rs, which is Rust.
import { type Choices, Ipv4Address, quote, SocketAddress, withJsonForm } from "@onionwire/bytes";
import { Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { NetdocError, unencodable } from "../error.js";
import { customFormats } from "../schema/custom-format.js";
import type { Lines } from "../schema/lines.js";
import { splitWords } from "../values/lists.js";

/** One fallback relay. It can be given to a client as a place to start from. */
export interface FallbackRelay {
  /** The name in the entry's comment, if it has one. */
  nickname: string | undefined;
  /** The relay's RSA identity. */
  fingerprint: RsaIdentity;
  /** The relay's Ed25519 identity. Only Arti's list has it. */
  ed25519Identity: Ed25519Identity | undefined;
  /** Its ORPorts. */
  addresses: SocketAddress[];
  /** Its port for directory requests over HTTP. Only older lists of tor's have it. */
  dirPort: number | undefined;
  /** Whether it claimed to serve extra-info documents; false also if that was not known. Only tor's list says. */
  cachesExtraInfo: boolean | undefined;
}

/** A list of fallback relays. It is not signed, and need not be: all that they serve is verified. */
export class FallbackList {
  readonly type = "fallback-list";
  /** Whose source file it is. */
  syntax: "tor" | "arti" = "tor";
  /** `version`, `timestamp`, `source` and whatever else its opening comments set. */
  header = withJsonForm(new Map<string, string>());
  /** The entries, in the file's order. One that cannot be read is left out, and costs a warning. */
  relays: FallbackRelay[] = [];
}

/** What has been seen of the entry that is being read. */
interface Draft {
  readonly strings: string[];
  readonly comments: Map<string, string>;
}

const newDraft = (): Draft => ({ strings: [], comments: new Map() });

/** The strings of an entry of tor's join to the value of a `FallbackDir` line. */
function torRelay({ strings, comments }: Draft): FallbackRelay {
  const [where = "", ...settings] = splitWords(strings.join(""));
  const setting = (key: string): string | undefined =>
    settings.find((text) => text.startsWith(`${key}=`))?.slice(key.length + 1);
  const [host, dirPort] = where.split(":");
  const ipv6 = setting("ipv6");
  return {
    nickname: comments.get("nickname") || undefined,
    fingerprint: RsaIdentity.parse(setting("id") ?? ""),
    ed25519Identity: undefined,
    addresses: [`${host}:${setting("orport")}`, ...(ipv6 ? [ipv6] : [])].map((text) => SocketAddress.parse(text)),
    dirPort: dirPort === undefined ? undefined : SocketAddress.parse(where).port,
    cachesExtraInfo: comments.has("extrainfo") ? comments.get("extrainfo") === "1" : undefined,
  };
}

function artiRelay({ strings: [rsa = "", ed25519 = "", ...addresses], comments }: Draft): FallbackRelay {
  if (addresses.length === 0) throw new Error("it has no address");
  return {
    nickname: comments.get("nickname") || undefined,
    fingerprint: RsaIdentity.parse(rsa),
    ed25519Identity: Ed25519Identity.parse(ed25519),
    addresses: addresses.map((text) => SocketAddress.parse(text)),
    dirPort: undefined,
    cachesExtraInfo: undefined,
  };
}

/** Each line's code, and the setting in it if it is a comment such as `nickname=x`. Other comments are dropped. */
function* withoutComments(
  lines: Lines,
): Generator<{ code: string; key?: string | undefined; value?: string | undefined }> {
  let isInComment = false;
  for (const line of lines) {
    const text = line.trim();
    const setting = isInComment
      ? undefined
      : (/^\/\* +([\w-]{1,64})=(\S*) +\*\/$/.exec(text) ?? /^\/\/ (Nickname): *(\S*)$/.exec(text));
    const isComment: boolean = isInComment || text.startsWith("/*");
    isInComment = isComment && !text.includes("*/");
    yield {
      code: isComment || text.startsWith("//") ? "" : text,
      key: setting?.[1]?.toLowerCase(),
      value: setting?.[2],
    };
  }
}

function parse(lines: Lines): FallbackList {
  const list = new FallbackList();
  let draft = newDraft();
  function finish(): void {
    if (draft.strings.length > 0) {
      const relayOf = list.syntax === "arti" ? artiRelay : torRelay;
      const relay = lines.convert("the entry that ends here", () => relayOf(draft));
      // An entry that does not conform is to be ignored (dir-list-spec §2.4.1).
      if (relay instanceof NetdocError) lines.warnings.add(relay);
      else list.relays.push(relay);
    }
    draft = newDraft();
  }
  for (const { code, key, value = "" } of withoutComments(lines)) {
    const isHeader = list.relays.length === 0 && draft.strings.length === 0 && key !== "nickname";
    const settings = isHeader ? list.header : draft.comments;
    if (key) settings.set(key, value);
    if (/^(?:fallback\(|vec!)/.test(code)) list.syntax = "arti";
    for (const [, text = ""] of code.matchAll(/"([^"]*)"/g)) {
      lines.spend(4 + text.length / 8);
      draft.strings.push(text);
    }
    const endsEntry = list.syntax === "arti" ? /\),?$/.test(code) : code.endsWith(",");
    if (endsEntry) finish();
  }
  finish();
  if (list.header.get("type") !== "fallback" && list.relays.length === 0) throw lines.wrongType("/* type=fallback */");
  list.header.delete("type");
  return list;
}

function comment(key: string, value: string): string {
  if (!/^[\w-]+$/.test(key) || /\s|\*\//.test(value))
    throw unencodable(`the value of ${quote(key)} cannot stand in a comment`);
  return `/* ${key}=${value} */`;
}

function torEntry({ nickname, fingerprint, addresses, dirPort, cachesExtraInfo }: FallbackRelay): string[] {
  const [first, ipv6, ...others] = addresses;
  if (first?.address.family !== 4 || others.length > 0)
    throw unencodable("an entry of tor's has an IPv4 address, and perhaps one more");
  const host = first.address.toString();
  const where = dirPort === undefined ? host : `${host}:${dirPort}`;
  return [
    `"${where} orport=${first.port} id=${fingerprint.toHex()}"`,
    ...(ipv6 ? [`" ipv6=${ipv6.toString()}"`] : []),
    comment("nickname", nickname ?? ""),
    ...(cachesExtraInfo === undefined ? [] : [comment("extrainfo", cachesExtraInfo ? "1" : "0")]),
    "/* ===== */",
    ",",
  ];
}

function artiEntry({ nickname = "", fingerprint, ed25519Identity, addresses }: FallbackRelay): string[] {
  if (/\s/.test(nickname)) throw unencodable("a nickname holds white space");
  const ports = addresses.map((address) => `"${address.toString()}"`).join(", ");
  return [
    `    // Nickname: ${nickname}`,
    `    fallback("${fingerprint.toHex()}", "${ed25519Identity?.toBase64()}", &[${ports}]),`,
  ];
}

function encode({ syntax, header, relays }: FallbackList): string {
  const opening = [comment("type", "fallback"), ...Array.from(header, ([key, value]) => comment(key, value))];
  const entries = syntax === "arti" ? ["vec![", ...relays.flatMap(artiEntry), "]"] : relays.flatMap(torEntry);
  return `${[...opening, ...entries].join("\n")}\n`;
}

function sample(choices: Choices): FallbackList {
  const syntax = choices.pick(["tor", "arti"] as const);
  const relays = Array.from({ length: choices.integer(1, 3) }, () => ({
    nickname: choices.pick([undefined, "a"]),
    fingerprint: RsaIdentity.sample(choices),
    ed25519Identity: syntax === "arti" ? Ed25519Identity.sample(choices) : undefined,
    addresses: [new SocketAddress(Ipv4Address.sample(choices), choices.integer(1, 0xffff))],
    dirPort: syntax === "tor" ? choices.pick([undefined, 80]) : undefined,
    cachesExtraInfo: syntax === "tor" ? choices.pick([false, true]) : undefined,
  }));
  return Object.assign(new FallbackList(), { syntax, relays });
}

customFormats.set(FallbackList, { start: "/*", isWholeInput: true, parse, encode, sample });
