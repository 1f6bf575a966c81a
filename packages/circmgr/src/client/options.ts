// What a client is set up with.
import { be, type Kind } from "@onionwire/bytes";
import { HsClientDescEncKeypair, type OnionAddress } from "@onionwire/hscrypto";
import { Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { aListOfAuthorities } from "@onionwire/netdoc";
import { type Connector, type Environment, ENVIRONMENT, type Tunnel, WAIT, type WaitOptions } from "@onionwire/proto";
import type { DirectoryKeeperOptions } from "../directory/keeper-options.js";
import type { TunnelTiming } from "../manager/settings.js";
import type { TargetUsage } from "../manager/usage.js";
import { aStorage, type ClientStorage } from "../storage.js";
import { type DirectorySources, someSources } from "./caches.js";

/** Settings of {@link TorClient.bootstrap}. The timeout and signal cover only the bootstrap. */
export interface TorClientOptions
  extends
    Environment,
    WaitOptions,
    Pick<DirectoryKeeperOptions, "authorities" | "privateNetwork" | "onProgress" | "onError"> {
  /** How relays are reached: in Node, `connectTls` of `onionwire/proto/node`. */
  connector: Connector;
  /** Where to get the first directory. It can be left out once `storage` holds one. */
  from?: DirectorySources | undefined;
  /** Keeps the directory and the guards between runs: in Node, `folderStorage` of `onionwire/circmgr/node`. */
  storage?: ClientStorage | undefined;
  /** The first hop of every circuit, in place of guards. */
  firstHop?: RsaIdentity | Ed25519Identity | undefined;
  /** The only ports to connect to, behind a firewall. Default: all. */
  reachablePorts?: readonly number[] | undefined;
  /** Lets exits be asked for `localhost` and private addresses. Default: only with `privateNetwork`. */
  allowLocalAddresses?: boolean | undefined;
  /** Reaches exits by two linked circuits. */
  conflux?: boolean | undefined;
  /** Gives the key for a restricted onion service. */
  clientKey?: ((address: OnionAddress) => HsClientDescEncKeypair | undefined) | undefined;
  /** When tunnels are retried and expire. */
  timing?: Partial<TunnelTiming> | undefined;
  /** For each channel, hop and reply on the way, before it counts as failed. Default 15 seconds. */
  stepTimeout?: number | undefined;
  /** Told of each new tunnel before it is used, which is the time to install padding. */
  onTunnel?: ((tunnel: Tunnel, usage: TargetUsage) => void) | undefined;
}

export const CLIENT_OPTIONS: Kind = be.shape(
  { connector: be.callable },
  {
    ...ENVIRONMENT,
    ...WAIT,
    from: someSources,
    storage: aStorage,
    authorities: aListOfAuthorities,
    privateNetwork: be.boolean,
    onProgress: be.callable,
    onError: be.callable,
    firstHop: be.instanceOf(RsaIdentity, Ed25519Identity),
    reachablePorts: be.arrayOf(be.integer(1, 0xffff)),
    allowLocalAddresses: be.boolean,
    conflux: be.boolean,
    clientKey: be.hook(be.optional(be.instanceOf(HsClientDescEncKeypair))),
    timing: be.record,
    stepTimeout: be.satisfying("a positive number of milliseconds", (value) => typeof value === "number" && value > 0),
    onTunnel: be.callable,
  },
);
