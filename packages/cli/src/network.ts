import { lookup } from "node:dns/promises";
import { parseIpAddress, SocketAddress } from "@onionwire/bytes";
import { CircmgrError } from "@onionwire/circmgr";
import type { RelayLocation } from "@onionwire/linkspec";
import type { RsaIdentity } from "@onionwire/llcrypto";
import type { HostAndPort } from "./arguments.js";
import { about } from "./output.js";

/** The options of every command that connects to relays. */
export interface NetworkOptions {
  from?: HostAndPort[];
  authority?: RsaIdentity[];
  /** In seconds. Without it, a step is given up only when it stalls. */
  timeout?: number;
}

/** A `--from` as it was written. */
export function nameOf({ host, port }: HostAndPort): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The relay that `--from` names. Whoever answers there will do, since all that it serves is verified. */
export async function sourceRelay({ host, port }: HostAndPort): Promise<RelayLocation> {
  const found = await about("--from", () => lookup(host, { all: true }));
  return { addresses: found.map(({ address }) => new SocketAddress(parseIpAddress(address), port)) };
}

/** Adds advice to the error for a directory that other authorities signed. Any other error is returned as it is. */
export function withHint(error: unknown, { authority }: NetworkOptions): unknown {
  if (error instanceof CircmgrError && error.reason === "WrongAuthorities" && !authority)
    error.message += "; on a private network, name its authorities with --authority";
  return error;
}
