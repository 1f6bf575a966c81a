// How `cells` shows the fields of a cell or a message.
import { decode, type FieldSpan, type Json, toHex, toJson } from "@onionwire/bytes";
import type { LinkCertificate } from "@onionwire/cell";
import { Ed25519Certificate, RsaCrossCertificate, RsaPublicKey } from "@onionwire/llcrypto";
import { messageOf } from "@onionwire/proto";
import type { Output } from "./output.js";

/** In characters. A longer value is cut to `CUT_VALUE_LENGTH`. */
const MAX_VALUE_LENGTH = 96;
const CUT_VALUE_LENGTH = 80;
/** How many of a field's bytes `--bytes` shows. */
const MAX_SPAN_BYTES = 8;

/** A value on one line, with long bytes cut short. */
export function brief(value: Json): string {
  if (typeof value === "string") {
    if (value.length <= MAX_VALUE_LENGTH) return value;
    return `${value.slice(0, CUT_VALUE_LENGTH)}... (${value.length / 2} bytes)`;
  }
  if (Array.isArray(value)) return value.map(brief).join(", ");
  if (typeof value !== "object" || !value) return String(value);
  const members = Object.entries(value).map(([name, member]) => `${name}: ${brief(member)}`);
  return `{${members.join(", ")}}`;
}

/** What a certificate says, as far as it can be read. None of it is verified. */
function describeCertificate({ type, body }: LinkCertificate): string {
  try {
    if (type === "RSA_ID_X509") return `, fingerprint ${RsaPublicKey.fromX509(body).identity.toHex()}`;
    if (typeof type === "number" || type.endsWith("X509")) return "";
    const { certifiedKey, expires } =
      type === "RSA_ID_V_IDENTITY" ? decode(RsaCrossCertificate, body) : decode(Ed25519Certificate, body);
    return `, certifies ${certifiedKey.toBase64()} until ${brief(toJson(expires))}`;
  } catch (error) {
    return `, malformed: ${messageOf(error)}`;
  }
}

/** A line for each certificate of a CERTS cell. */
export function printCertificates(certs: readonly LinkCertificate[], out: Output): void {
  for (const cert of certs) out.line(`  ${cert.type}: ${cert.body.length} bytes${describeCertificate(cert)}`);
}

/** An indented line for each field that has a value. */
export function printFields(fields: object, out: Output): void {
  const json = toJson(fields);
  if (typeof json !== "object" || !json) return;
  for (const [name, value] of Object.entries<Json>(json)) out.line(`  ${name}: ${brief(value)}`);
}

/** The start of some bytes in hex, and two dots if there are more. */
function firstBytes(bytes: Uint8Array): string {
  const ellipsis = bytes.length > MAX_SPAN_BYTES ? ".." : "";
  return toHex(bytes.subarray(0, MAX_SPAN_BYTES)) + ellipsis;
}

/** A line for each field, with its place in `bytes` and its first bytes. */
export function printSpans(spans: readonly FieldSpan[], bytes: Uint8Array, out: Output, indent = ""): void {
  for (const { name, start, end, value, children } of spans) {
    const isLeaf = children.length === 0;
    const hex = isLeaf ? firstBytes(bytes.subarray(start, end)) : "";
    const place = `${String(start).padStart(8)} +${String(end - start).padEnd(5)}`;
    const label = typeof name === "number" ? `[${name}]` : name;
    const shown = isLeaf && value !== undefined ? `: ${brief(toJson(value))}` : "";
    out.line(`${place} ${hex.padEnd(18)} ${indent}${label}${shown}`);
    printSpans(children, bytes, out, `${indent}  `);
  }
}

/** The places of fields, for `--json --bytes`. */
export const spansJson = (spans: readonly FieldSpan[]): object[] =>
  spans.map(({ name, start, end, children }) => ({
    name,
    start,
    end,
    fields: children.length > 0 ? spansJson(children) : undefined,
  }));
