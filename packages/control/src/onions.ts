// The arguments of ADD_ONION (control-spec §3.27).
import { be, type Kind, latin1Text, toBase32 } from "@onionwire/bytes";
import { formatKey, HsClientDescEncKey, HsIdKeypair, type OnionAddress } from "@onionwire/hscrypto";
import { ExpandedSecretKey, SigningKey } from "@onionwire/llcrypto";
import { misuse, must } from "./error.js";
import { aWord } from "./syntax.js";
import { type ControlWaitOptions, WAIT } from "./wait.js";

/** An onion service to add. */
export interface OnionOptions extends ControlWaitOptions {
  /** Where each of its ports leads: a port on loopback, `HOST:PORT` or `unix:PATH`. */
  ports: Readonly<Record<number, number | string>>;
  /** Its identity. Default: a new one. */
  key?: HsIdKeypair | SigningKey | ExpandedSecretKey | undefined;
  /** Only these clients can reach it. */
  clients?: readonly HsClientDescEncKey[] | undefined;
  /** It outlives the controller. */
  detach?: boolean | undefined;
  /** The most streams on one circuit. */
  maxStreams?: number | undefined;
  /** Say so if tor is set up for single onion services, which do not hide where they are. */
  nonAnonymous?: boolean | undefined;
}

/** A service that tor now runs. It can be reached once tor has published its descriptor. */
export interface AddedOnion {
  /** Its address. */
  readonly address: OnionAddress;
  /** Its identity, which `formatKey` can store. */
  readonly key: HsIdKeypair;
}

/** What {@link OnionOptions} must be. */
export const ONION_OPTIONS: Kind = be.shape(
  { ports: be.record },
  {
    ...WAIT,
    key: be.instanceOf(HsIdKeypair, SigningKey, ExpandedSecretKey),
    clients: be.arrayOf(be.instanceOf(HsClientDescEncKey)),
    detach: be.boolean,
    maxStreams: be.port,
    nonAnonymous: be.boolean,
  },
);

/** An address as the control port has it, without `.onion`. */
export const serviceIdOf = (address: OnionAddress): string => address.toString().replace(/\.onion$/, "");

/** The identity that the options give, or a new one. */
export function identityFor({ key }: OnionOptions): HsIdKeypair {
  if (key === undefined) return HsIdKeypair.generate();
  return key instanceof HsIdKeypair ? key : new HsIdKeypair(key);
}

function portArgument([port, target]: [string, number | string]): string {
  must(Number(port), be.integer(1, 0xffff), "each key of options.ports");
  must(target, typeof target === "number" ? be.integer(1, 0xffff) : aWord, `options.ports[${Number(port)}]`);
  return `Port=${Number(port)},${target}`;
}

/** The command that adds a service. It holds the secret key. */
export function addOnionCommand(
  key: HsIdKeypair,
  { ports, clients, detach, maxStreams, nonAnonymous }: OnionOptions,
): string {
  const targets = Object.entries(ports).map(portArgument);
  if (targets.length === 0) throw misuse("options.ports must have a port");
  // tor would take no clients for no restriction.
  if (clients?.length === 0) throw misuse("options.clients is empty; leave it out for a service that anyone can reach");
  const flags = [detach && "Detach", clients && "V3Auth", nonAnonymous && "NonAnonymous"].filter(Boolean);
  const words = ["ADD_ONION", latin1Text(formatKey(key, "add-onion")).trim()];
  if (flags.length > 0) words.push(`Flags=${flags.join()}`);
  if (maxStreams !== undefined) words.push(`MaxStreams=${maxStreams}`);
  const clientKeys = (clients ?? []).map((client) => `ClientAuthV3=${toBase32(client.bytes).toUpperCase()}`);
  return [...words, ...targets, ...clientKeys].join(" ");
}
