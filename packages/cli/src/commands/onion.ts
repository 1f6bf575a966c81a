import { readContent } from "@onionwire/archive";
import { isoTime, toHex } from "@onionwire/bytes";
import { blindKey, OnionAddress, Subcredential, TimePeriod } from "@onionwire/hscrypto";
import { locationOf } from "@onionwire/linkspec";
import { NetdocError, type OpenedOnionDescriptor, openOnionDescriptor } from "@onionwire/netdoc";
import { clientKeyFrom } from "../client-key.js";
import { about, type Output, UsageError } from "../output.js";

export interface OnionOptions {
  descriptor?: string;
  clientKey?: string;
  at?: Date | "published";
  periodMinutes?: number;
  json?: boolean;
}

const HINTS: Partial<Record<NetdocError["code"], string>> = {
  Expired: "; to open it at its own time, use --at published",
  WrongTimePeriod: "; see --at and --period-minutes",
  ClientKeyRequired: "; give one with --client-key",
};

function printDescriptor({ descriptor, restricted, service }: OpenedOnionDescriptor, out: Output): void {
  out.line(
    `descriptor     revision ${descriptor.revisionCounter}, signatures good until ${isoTime(descriptor.signingKeyCertificate.expires)}`,
  );
  out.line(
    `access         ${restricted ? "authorized clients only" : "anyone who knows the address"}${service.singleOnionService ? "; a single onion service" : ""}`,
  );
  if (service.flowControl)
    out.line(
      `flow control   versions ${service.flowControl.versions.join(", ")}, SENDME increment ${service.flowControl.sendmeIncrement}`,
    );
  for (const pow of service.powParams)
    out.line(
      `proof of work  ${pow.scheme === "v1" ? `v1, suggested effort ${pow.suggestedEffort}, until ${isoTime(pow.expires)}` : pow.name}`,
    );
  for (const point of service.introPoints) {
    const { addresses, fingerprint } = locationOf(point.linkSpecifiers);
    out.line(`intro point    ${fingerprint?.toHex() ?? "-"} ${addresses.join(" ")}`);
  }
}

export async function onion(text: string, options: OnionOptions, out: Output): Promise<void> {
  const { descriptor: path, at = new Date(), periodMinutes } = options;
  if (path === undefined && (at === "published" || options.clientKey !== undefined))
    throw new UsageError("--at published and --client-key need --descriptor");
  const address = OnionAddress.parse(text);
  const clientKey = clientKeyFrom(options.clientKey, address);
  const opened =
    path === undefined
      ? undefined
      : await about(path, async () => {
          try {
            return openOnionDescriptor(await readContent(path), { address, at, periodMinutes, clientKey });
          } catch (error) {
            if (error instanceof NetdocError) error.message += HINTS[error.code] ?? "";
            throw error;
          }
        });
  const period = opened?.period ?? TimePeriod.at(at as Date, { lengthMinutes: periodMinutes });
  const blinded = blindKey(address.key, period);
  const keys = {
    identityKey: toHex(address.key.bytes),
    blindedKey: toHex(blinded.bytes),
    subcredential: toHex(Subcredential.derive(address.key, blinded).bytes),
  };
  if (options.json) {
    const inside = opened && {
      revisionCounter: opened.descriptor.revisionCounter,
      lifetimeMinutes: opened.descriptor.lifetimeMinutes,
      expires: opened.descriptor.signingKeyCertificate.expires,
      restricted: opened.restricted,
      ...opened.service,
      introPoints: opened.service.introPoints.map((point) => ({ ...locationOf(point.linkSpecifiers), ...point })),
    };
    return out.json({ address, period, ...keys, ...inside });
  }
  out.line(`address        ${address.toString()}`);
  out.line(`identity key   ${keys.identityKey}`);
  out.line(`time period    ${period.number}, from ${isoTime(period.start)} to ${isoTime(period.end)}`);
  out.line(`blinded key    ${keys.blindedKey}`);
  out.line(`subcredential  ${keys.subcredential}`);
  if (opened) printDescriptor(opened, out);
}
