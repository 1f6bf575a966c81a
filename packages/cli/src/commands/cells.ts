import { readContent } from "@onionwire/archive";
import { BytesError, decode, type FieldSpan, type Json, toHex, toJson } from "@onionwire/bytes";
import { Capture, type CapturedCell, type LinkCertificate, type LinkVersion, type RelayFormat } from "@onionwire/cell";
import { Ed25519Certificate, RsaCrossCertificate, RsaPublicKey } from "@onionwire/llcrypto";
import { about, displayName, type Output } from "../output.js";

export interface CellsOptions {
  linkVersion?: LinkVersion;
  relay?: RelayFormat | true;
  bytes?: boolean;
  json?: boolean;
}

function brief(value: Json): string {
  if (typeof value === "string")
    return value.length > 96 ? `${value.slice(0, 80)}... (${value.length / 2} bytes)` : value;
  if (Array.isArray(value)) return value.map(brief).join(", ");
  return typeof value === "object" && value
    ? `{${Object.entries(value)
        .map(([name, member]) => `${name}: ${brief(member)}`)
        .join(", ")}}`
    : String(value);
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
    return `, malformed: ${(error as Error).message}`;
  }
}

function printFields(fields: object, indent: string, out: Output): void {
  for (const [name, value] of Object.entries(toJson(fields) as Record<string, Json>))
    out.line(`${indent}${name}: ${brief(value)}`);
}

function printSpans(spans: readonly FieldSpan[], capture: Uint8Array, indent: string, out: Output): void {
  for (const { name, start, end, value, children } of spans) {
    const hex =
      children.length > 0
        ? ""
        : toHex(capture.subarray(start, Math.min(end, start + 8))) + (end - start > 8 ? ".." : "");
    const shown = children.length > 0 || value === undefined ? "" : `: ${brief(toJson(value))}`;
    out.line(
      `${String(start).padStart(8)} +${String(end - start).padEnd(5)} ${hex.padEnd(18)} ${indent}${typeof name === "number" ? `[${name}]` : name}${shown}`,
    );
    printSpans(children, capture, `${indent}  `, out);
  }
}

const spansJson = (spans: readonly FieldSpan[]): object[] =>
  spans.map(({ name, start, end, children }) => ({
    name,
    start,
    end,
    fields: children.length > 0 ? spansJson(children) : undefined,
  }));

function print(captured: CapturedCell, options: CellsOptions, out: Output): void {
  const { cell, start, fields, message: decoded, sender, direction: capture } = captured;
  const message = decoded instanceof BytesError ? undefined : decoded;
  const { command, circId, ...rest } = cell;
  if (options.json)
    return out.json({
      command,
      circId,
      sender,
      offset: start,
      ...rest,
      message,
      fields: options.bytes ? spansJson(fields) : undefined,
    });
  out.line(
    `${sender ? `${sender}: ` : ""}${command} circId=${circId}${message ? ` ${message.command} streamId=${message.streamId}` : ""}`,
  );
  if (options.bytes) printSpans(fields, capture, "", out);
  else if (cell.command === "CERTS")
    for (const cert of cell.certs) out.line(`  ${cert.type}: ${cert.body.length} bytes${describeCertificate(cert)}`);
  else printFields(message ? { ...message, command: undefined, streamId: undefined } : rest, "  ", out);
}

function doubtAboutVersion(
  { linkVersion, isLinkVersionGuessed }: Capture,
  given: LinkVersion | undefined,
): string | undefined {
  if (isLinkVersionGuessed)
    return given
      ? undefined
      : `link version ${linkVersion} is a guess, and if it is wrong so are the cells; give --link-version, or both directions`;
  const framesOtherwise = given && linkVersion && (given === 3) !== (linkVersion === 3);
  return framesOtherwise
    ? `the handshake shows link version ${linkVersion}, but --link-version says ${given}`
    : undefined;
}

export async function cells(path: string, options: CellsOptions, out: Output): Promise<void> {
  await about(path, async () => {
    const capture = Capture.from(await readContent(path));
    const [first = new Uint8Array(0)] = capture.directions;
    if (first.length === 0) return out.fail(`${displayName(path)}: the input is empty`);
    const doubt = doubtAboutVersion(capture, options.linkVersion);
    if (doubt) out.warn(`${displayName(path)}: warning: ${doubt}`);
    let count = 0;
    try {
      for (const explained of capture.cells({
        linkVersion: options.linkVersion,
        relayFormat: options.relay === true ? 0 : options.relay,
      })) {
        count++;
        print(explained, options, out);
        if (explained.message instanceof BytesError)
          out.fail(
            `${displayName(path)}: the relay body is malformed, or still encrypted: ${explained.message.message}`,
          );
        await out.drain();
      }
    } catch (error) {
      if (count === 0 && error instanceof BytesError) {
        if (first[0] === 0x16 && first[1] === 3)
          error.message += "; this looks like TLS records, but the bytes inside TLS are needed";
        else if (!options.linkVersion && error.code === "InvalidMessage")
          error.message += "; if the capture starts after the handshake, give --link-version";
      }
      throw error;
    }
  });
}
