import { be, type Kind } from "@onionwire/bytes";
import { must } from "../error.js";
import { checkObject, invalid } from "./check.js";

/**
 * A token that keeps requests apart: they share a tunnel only if their tokens are `===`.
 * Requests without a token are a group of their own.
 */
export type Isolation = string | number | symbol | object;

/** What a request needs a tunnel for. */
export type TargetUsage =
  | { kind: "directory" }
  | {
      kind: "exit";
      /** The exit must allow every one of these. */
      ports: readonly number[];
      /** The destination, if it is an IP address literal. */
      address?: string | undefined;
      isolation?: Isolation | undefined;
      /**
       * Keeps the tunnel for as long as it is in use, instead of replacing it after `maxDirtiness`. The exit can link
       * all of its streams, so this needs an isolation token that stands for one session.
       */
      longLived?: boolean | undefined;
    }
  | { kind: "onion"; address: string; isolation?: Isolation | undefined };

/** What a tunnel can be used for, isolation aside. */
export type SupportedUsage =
  | { kind: "directory" }
  | { kind: "exit"; allows(port: number, address?: string): boolean }
  | { kind: "onion"; address: string };

/** A token, or nothing. `null` and `NaN` are what a failed look-up gives, and would put strangers in one group. */
export const anIsolation: Kind = be.satisfying(
  "a string, number, symbol or object",
  (token) => token !== null && !Number.isNaN(token) && typeof token !== "boolean" && typeof token !== "bigint",
);

/** The group of requests that have no token. */
export const NO_TOKEN: Isolation = Symbol("no isolation token");

/** A usage's isolation group. Never undefined, which is left to mean a tunnel that no group has claimed. */
export function groupOf(usage: TargetUsage): Isolation {
  return usage.kind === "directory" ? NO_TOKEN : (usage.isolation ?? NO_TOKEN);
}

/** Whether a tunnel could carry a usage, isolation aside. */
export function supportsUsage(supports: SupportedUsage, usage: TargetUsage): boolean {
  switch (usage.kind) {
    case "directory":
      return supports.kind === "directory";
    case "exit":
      return (
        supports.kind === "exit" &&
        usage.ports.every((port) => must(supports.allows(port, usage.address), be.settled, "the result of allows"))
      );
    case "onion":
      return supports.kind === "onion" && supports.address.toLowerCase() === usage.address.toLowerCase();
  }
}

/** A tunnel, open or pending, and the group that has claimed it. */
export interface Candidate {
  readonly supports: SupportedUsage;
  readonly group: Isolation | undefined;
}

/** Whether a tunnel may be given to a request. */
export function fits({ supports, group }: Candidate, usage: TargetUsage): boolean {
  if (group !== undefined && group !== groupOf(usage)) return false;
  try {
    return supportsUsage(supports, usage);
  } catch {
    // A policy that cannot judge one request must not fail the others. That request meets the error in its own plan.
    return false;
  }
}

/** Whether two requests ask for the very same thing. */
export function sameUsage(a: TargetUsage, b: TargetUsage): boolean {
  if (a.kind === "directory" || b.kind === "directory") return a.kind === b.kind;
  if (a.address !== b.address || a.isolation !== b.isolation) return false;
  return a.kind === "exit" && b.kind === "exit" ? a.ports.join() === b.ports.join() : a.kind === b.kind;
}

/** Names a usage in a message. Addresses are left out, because errors end up in logs. */
export function describeUsage(usage: TargetUsage): string {
  if (usage.kind === "directory") return "a directory tunnel";
  if (usage.kind === "onion") return "a tunnel to an onion service";
  const { ports } = usage;
  return ports.length === 0
    ? "an exit tunnel"
    : `an exit tunnel for port${ports.length > 1 ? "s" : ""} ${ports.join(", ")}`;
}

/** Checks a usage and copies it, so that the caller may go on to change the original. */
export function checkUsage(usage: TargetUsage): TargetUsage {
  checkObject("usage", usage);
  const kind: unknown = usage.kind;
  if (kind !== "directory" && kind !== "exit" && kind !== "onion") {
    throw invalid("usage.kind", '"directory", "exit" or "onion"', kind);
  }
  const isolation = "isolation" in usage ? usage.isolation : undefined;
  if (usage.kind === "directory") {
    // Ignoring the token would let requests share a tunnel that were meant not to.
    if (isolation !== undefined) throw invalid("usage.isolation", "left out for a directory tunnel", isolation);
    return { ...usage };
  }
  must(isolation, anIsolation, "usage.isolation");
  if (usage.kind === "onion" || usage.address !== undefined) {
    if (typeof usage.address !== "string" || usage.address === "") {
      throw invalid("usage.address", "a string that is not empty", usage.address);
    }
  }
  if (usage.kind === "onion") return { ...usage };
  const { longLived = false } = usage;
  if (typeof longLived !== "boolean") throw invalid("usage.longLived", "a boolean", longLived);
  if (longLived && isolation === undefined) throw invalid("usage.isolation", "given with longLived", isolation);
  const ports = checkPorts(usage.ports);
  return { ...usage, ports };
}

/** Checks an exit's ports, and copies them. */
function checkPorts(given: readonly number[]): number[] {
  const found: unknown = given;
  if (!Array.isArray(found)) throw invalid("usage.ports", "an array", found);
  const ports = [...given];
  for (const [index, port] of ports.entries()) {
    if (!Number.isInteger(port) || port < 1 || port > 65_535) {
      throw invalid(`usage.ports[${index}]`, "a port from 1 to 65535", port);
    }
  }
  return ports;
}
