import { be, type BytesLike, equalBytes, isoTime } from "@onionwire/bytes";
import {
  aPeriod,
  blindKey,
  HsClientDescEncKeypair,
  OnionAddress,
  requireRole,
  Subcredential,
  TimePeriod,
} from "@onionwire/hscrypto";
import { CryptoError } from "@onionwire/llcrypto";
import { must, NetdocError } from "../error.js";
import { parseNetdoc } from "../input/parse-netdoc.js";
import { type Parsed, timeOf, type TimeOptions, Unverified } from "../schema/verification.js";
import { clientEntry, LayerCipher } from "./cipher.js";
import { OnionDescriptor } from "./descriptor.js";
import { OnionMiddleLayer, OnionServiceInfo } from "./layers.js";

/** How far before a certificate's expiry its period is looked for. tor's certificates last 54 hours. */
const MAX_SEARCH_MINUTES = 56 * 60;
/** Each period that is tried costs a blinding. */
const MAX_SEARCH_PERIODS = 1000;
/** The latest expiry from which a search starts, in milliseconds since 1970. */
const MAX_SEARCH_TIME = Date.UTC(10_000, 0);

/** What opening an onion descriptor needs. With `at: "published"`, any period near its certificate's expiry will do. */
export interface OpenOnionOptions extends TimeOptions {
  /** The service that the descriptor must belong to. Its key is needed to decrypt the first layer. */
  address: OnionAddress | string;
  /** The period that it must be for. By default, the one that contains `at`. */
  period?: TimePeriod | undefined;
  /** The length of a period on this network, if `period` is not given. Default 1440. */
  periodMinutes?: number | undefined;
  /** For a service that restricts its descriptor to authorized clients. */
  clientKey?: HsClientDescEncKeypair | undefined;
}

/** An onion descriptor that has been verified against its address, and decrypted. */
export interface OpenedOnionDescriptor {
  /** The outer document, verified. */
  readonly descriptor: OnionDescriptor;
  /** The time period for which its key is blinded. */
  readonly period: TimePeriod;
  /** Binds an introduction to this service and period. The hs-ntor handshake needs it. */
  readonly subcredential: Subcredential;
  /** Whether a client key was needed. */
  readonly restricted: boolean;
  /** The second layer, verified: the introduction points, and what the service supports. */
  readonly service: OnionServiceInfo;
}

const OPTIONS = be.shape(
  { address: be.textOr(be.instanceOf(OnionAddress)) },
  { period: aPeriod, periodMinutes: be.integer(1), clientKey: be.record },
);

/** The period near the certificate's expiry for which the descriptor's key is blinded, if there is one. */
function findPeriod(
  descriptor: OnionDescriptor,
  { key }: OnionAddress,
  lengthMinutes: number | undefined,
): TimePeriod | undefined {
  // The expiry is the signer's choice, and may lie before the first period or leave no room for a later date.
  const earliest = Number(new TimePeriod(0, { lengthMinutes }).start);
  const claimed = Number(descriptor.signingKeyCertificate.expires);
  const expires = Math.min(Math.max(claimed, earliest), MAX_SEARCH_TIME);
  const last = TimePeriod.at(new Date(expires), { lengthMinutes }).next();
  const count = Math.min(MAX_SEARCH_PERIODS, Math.ceil(MAX_SEARCH_MINUTES / last.lengthMinutes) + 2);
  const first = Math.max(0, last.number - count);
  for (let period = new TimePeriod(first, last); period.number <= last.number; period = period.next()) {
    if (blindKey(key, period).equals(descriptor.blindedKey)) return period;
  }
  return undefined;
}

const wrongPeriod = (reason: string): NetdocError =>
  new NetdocError("WrongTimePeriod", `the descriptor is encrypted for this address, but ${reason}`);

/** The descriptor's period. Throws `WrongTimePeriod` unless it is the one that the options ask for. */
function requirePeriod(
  descriptor: OnionDescriptor,
  address: OnionAddress,
  { at, period, periodMinutes }: OpenOnionOptions,
): TimePeriod {
  const wanted = period ?? (at === "published" ? undefined : TimePeriod.at(at, { lengthMinutes: periodMinutes }));
  if (wanted && blindKey(address.key, wanted).equals(descriptor.blindedKey)) return wanted;
  const lengthMinutes = wanted?.lengthMinutes ?? periodMinutes ?? 1440;
  const actual = findPeriod(descriptor, address, lengthMinutes);
  if (!actual)
    throw wrongPeriod(
      `its key is not blinded for any nearby time period of ${lengthMinutes} minutes; the network may use another period length`,
    );
  if (wanted) {
    const span = `from ${isoTime(actual.start)} to ${isoTime(actual.end)}`;
    throw wrongPeriod(`it is for time period ${actual.number}, ${span}, not for period ${wanted.number}`);
  }
  return actual;
}

function parseLayer<T extends object>(type: new () => T, plaintext: Uint8Array, name: string): Parsed<T> {
  try {
    return parseNetdoc(type, plaintext);
  } catch (cause) {
    throw cause instanceof NetdocError
      ? new NetdocError(cause.code, `in the descriptor's ${name} layer: ${cause.message}`, { cause })
      : cause;
  }
}

/** The cookie in this client's entry, if it has one. */
function cookieFor(
  middle: OnionMiddleLayer,
  subcredential: Subcredential,
  key: HsClientDescEncKeypair,
): Uint8Array | undefined {
  try {
    const { id, apply } = clientEntry(subcredential, key.diffieHellman(middle.ephemeralKey.key));
    const entry = middle.clients.find((client) => equalBytes(client.id, id));
    return entry && apply(entry.iv, entry.encryptedCookie);
  } catch (error) {
    if (error instanceof CryptoError && error.code === "WeakKey") return undefined;
    throw error;
  }
}

/**
 * Verifies a descriptor, checks that it is this address's for this period, and decrypts both layers. The error's code
 * tells `WrongAddress`, `WrongTimePeriod`, `ClientKeyRequired` and `WrongClientKey` apart.
 */
export function openOnionDescriptor(
  input: BytesLike | string | Unverified<OnionDescriptor>,
  options: OpenOnionOptions,
): OpenedOnionDescriptor {
  const settings = { ...must(options, OPTIONS, "options"), at: timeOf(options) };
  const { at, clientKey } = settings;
  if (clientKey) requireRole(clientKey, HsClientDescEncKeypair);
  const address = typeof settings.address === "string" ? OnionAddress.parse(settings.address) : settings.address;
  const unverified = input instanceof Unverified ? input : parseNetdoc(OnionDescriptor, input);
  must(unverified.dangerouslyAssumeValid(), be.instanceOf(OnionDescriptor), "input");
  // Time is checked after the address, which is the more basic mistake.
  const descriptor = unverified.verify({ at: "published" });
  const { blindedKey, revisionCounter } = descriptor;
  // The subcredential does not depend on the period, so this tells a wrong address from a wrong period.
  const subcredential = Subcredential.derive(address.key, blindedKey);
  const outerCipher = new LayerCipher("superencrypted", blindedKey, subcredential, revisionCounter);
  const outer = outerCipher.decrypt(descriptor.superencrypted);
  if (!outer) throw new NetdocError("WrongAddress", `the descriptor is not for the address ${address.toString()}`);
  unverified.verify({ at });
  const period = requirePeriod(descriptor, address, settings);
  const middle = parseLayer(OnionMiddleLayer, outer, "first");
  const cookie = clientKey && cookieFor(middle, subcredential, clientKey);
  const innerCipher = new LayerCipher("encrypted", blindedKey, subcredential, revisionCounter, cookie);
  const inner = innerCipher.decrypt(middle.encrypted);
  if (!inner && cookie)
    throw new NetdocError(
      "DecryptionFailed",
      "the descriptor has an entry for this client key, but its second layer does not decrypt",
    );
  if (!inner && clientKey) throw new NetdocError("WrongClientKey", "the service has not authorized this client key");
  if (!inner)
    throw new NetdocError(
      "ClientKeyRequired",
      "the service restricts its descriptor to authorized clients, and no client key was given",
    );
  const service = parseLayer(OnionServiceInfo, inner, "second").verify({
    at,
    signingKey: descriptor.signingKeyCertificate.certifiedKey,
  });
  return { descriptor, period, subcredential, restricted: cookie !== undefined, service };
}
