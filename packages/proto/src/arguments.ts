// The kinds of argument that channels, circuits and streams share.
import { be, type Kind } from "@onionwire/bytes";
import { aLocation, Protocols } from "@onionwire/linkspec";
import { X25519PublicKey } from "@onionwire/llcrypto";
import { MemoryQuota } from "./memory.js";

export const aClock: Kind = be.withMethods("now", "date", "after");
const withCertificate = be.having({ serverCertificate: be.bytes });

export const aTransport: Kind = (value, name, complain) => {
  be.withMethods("start", "write", "close")(value, name, complain);
  return withCertificate(value, name, complain);
};
export const aQuota: Kind = be.instanceOf(MemoryQuota);
export const someParameters: Kind = be.withMethods("parameter");
export const aMessage: Kind = be.having({ command: be.string });
export const aHop: Kind = be.optional(be.number);

export const aTarget: Kind = (value, name, complain) => {
  const keys = be.shape({}, { ntorKey: be.instanceOf(X25519PublicKey), protocols: be.instanceOf(Protocols) });
  keys(aLocation(value, name, complain), name, complain);
  return value;
};

export const ENVIRONMENT: Readonly<Record<string, Kind>> = {
  clock: aClock,
  random: be.random,
  quota: aQuota,
  observer: be.callable,
};

export const STREAM: Readonly<Record<string, Kind>> = {
  idleTimeout: be.satisfying("a positive number of milliseconds", (value) => typeof value === "number" && value > 0),
  endWithWritable: be.boolean,
};

export const HOP_CHOICES: Readonly<Record<string, Kind>> = {
  handshake: be.oneOf("fast", "ntor", "ntor-v3"),
  cipher: be.oneOf("tor1", "cgo"),
  congestionControl: be.boolean,
};
