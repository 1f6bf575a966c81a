import { readContent } from "@onionwire/archive";
import { isoTime, toHex } from "@onionwire/bytes";
import { blindKey, OnionAddress, Subcredential, TimePeriod } from "@onionwire/hscrypto";
import { locationOf } from "@onionwire/linkspec";
import { NetdocError, type OpenedOnionDescriptor, openOnionDescriptor } from "@onionwire/netdoc";
import { clientKeyFrom } from "../client-key.js";
import { about, type Output, UsageError } from "../output.js";

/** The options of `onion`. */
export interface OnionOptions {
  /** The path of the service's descriptor. */
  descriptor?: string;
  /** An authorized client's secret key, or the path of its file. */
  clientKey?: string;
  at?: Date | "published";
  periodMinutes?: number;
  json?: boolean;
}

/** The option that would have helped, as the end of a message. */
const HINTS: Partial<Record<NetdocError["code"], string>> = {
  Expired: "; to open it at its own time, use --at published",
  WrongTimePeriod: "; see --at and --period-minutes",
  ClientKeyRequired: "; give one with --client-key",
};

/** Verifies and decrypts the descriptor in a file. */
function openDescriptor(path: string, address: OnionAddress, options: OnionOptions): Promise<OpenedOnionDescriptor> {
  const { at = new Date(), periodMinutes } = options;
  const clientKey = clientKeyFrom(options.clientKey, address);
  return about(path, async () => {
    try {
      return openOnionDescriptor(await readContent(path), { address, at, periodMinutes, clientKey });
    } catch (error) {
      if (error instanceof NetdocError) error.message += HINTS[error.code] ?? "";
      throw error;
    }
  });
}

/** A service's keys in a time period, in hex. */
function keysIn(
  period: TimePeriod,
  { key }: OnionAddress,
): Record<"identityKey" | "blindedKey" | "subcredential", string> {
  const blinded = blindKey(key, period);
  return {
    identityKey: toHex(key.bytes),
    blindedKey: toHex(blinded.bytes),
    subcredential: toHex(Subcredential.derive(key, blinded).bytes),
  };
}

function printAddress(address: OnionAddress, period: TimePeriod, out: Output): void {
  const keys = keysIn(period, address);
  out.line(`address        ${address.toString()}`);
  out.line(`identity key   ${keys.identityKey}`);
  out.line(`time period    ${period.number}, from ${isoTime(period.start)} to ${isoTime(period.end)}`);
  out.line(`blinded key    ${keys.blindedKey}`);
  out.line(`subcredential  ${keys.subcredential}`);
}

function printDescriptor({ descriptor, restricted, service }: OpenedOnionDescriptor, out: Output): void {
  const expires = isoTime(descriptor.signingKeyCertificate.expires);
  out.line(`descriptor     revision ${descriptor.revisionCounter}, signatures good until ${expires}`);
  const access = restricted ? "authorized clients only" : "anyone who knows the address";
  const remark = service.singleOnionService ? "; a single onion service" : "";
  out.line(`access         ${access}${remark}`);
  if (service.flowControl) {
    const { versions, sendmeIncrement } = service.flowControl;
    out.line(`flow control   versions ${versions.join(", ")}, SENDME increment ${sendmeIncrement}`);
  }
  for (const pow of service.powParams) {
    const terms =
      pow.scheme === "v1" ? `v1, suggested effort ${pow.suggestedEffort}, until ${isoTime(pow.expires)}` : pow.name;
    out.line(`proof of work  ${terms}`);
  }
  for (const point of service.introPoints) {
    const { addresses, fingerprint } = locationOf(point.linkSpecifiers);
    out.line(`intro point    ${fingerprint?.toHex() ?? "-"} ${addresses.join(" ")}`);
  }
}

/** What `--json` says of a descriptor. */
function descriptorJson({ descriptor, restricted, service }: OpenedOnionDescriptor): object {
  return {
    revisionCounter: descriptor.revisionCounter,
    lifetimeMinutes: descriptor.lifetimeMinutes,
    expires: descriptor.signingKeyCertificate.expires,
    restricted,
    ...service,
    introPoints: service.introPoints.map((point) => ({ ...locationOf(point.linkSpecifiers), ...point })),
  };
}

/** Shows the keys that an onion address stands for, and with `--descriptor` what the service says of itself. */
export async function onion(text: string, options: OnionOptions, out: Output): Promise<void> {
  const { descriptor: path, at = new Date(), periodMinutes } = options;
  if (path === undefined) {
    if (at === "published" || options.clientKey !== undefined)
      throw new UsageError("--at published and --client-key need --descriptor");
    const address = OnionAddress.parse(text);
    const period = TimePeriod.at(at, { lengthMinutes: periodMinutes });
    if (options.json) return out.json({ address, period, ...keysIn(period, address) });
    return printAddress(address, period, out);
  }
  const address = OnionAddress.parse(text);
  const opened = await openDescriptor(path, address, options);
  const { period } = opened;
  if (options.json) return out.json({ address, period, ...keysIn(period, address), ...descriptorJson(opened) });
  printAddress(address, period, out);
  printDescriptor(opened, out);
}
