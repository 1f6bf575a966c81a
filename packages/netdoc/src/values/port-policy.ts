// The summary of an exit policy (dir-spec §3.8.2).
import { be, type IpAddress } from "@onionwire/bytes";
import { must } from "../error.js";
import { restType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import {
  coversPort,
  destinationOf,
  formatPorts,
  invalidPolicy,
  isPort,
  parsePortList,
  type PortRange,
  samplePorts,
} from "./destinations.js";

/** The ports that a relay lets through to most addresses, as in `accept 80,443`. It is immutable. */
export class PortPolicy {
  /** The policy of a relay that is no exit, and what an absent policy line means. */
  static readonly REJECT_ALL: PortPolicy = PortPolicy.parse("reject 1-65535");
  /** Whether the listed ports are the allowed ones. */
  readonly accept: boolean;
  /** The listed ports, in the order written. Both ends of a range are included. */
  readonly ranges: readonly PortRange[];

  private constructor(accept: boolean, ranges: PortRange[]) {
    this.accept = accept;
    this.ranges = Object.freeze(ranges);
    Object.freeze(this);
  }

  /** Reads `accept` or `reject` and a list such as `80,443,6660-6669`. Throws `InvalidValue` for anything else. */
  static parse(text: string): PortPolicy {
    const [, verb, list] = /^(accept|reject)[ \t]+([^ \t]+)[ \t]*$/.exec(must(text, be.string, "text").trim()) ?? [];
    if (!list) throw invalidPolicy("accept or reject, and a list of ports", text);
    return new PortPolicy(verb === "accept", parsePortList(list));
  }

  /** Whether the port is allowed. */
  allows(port: number): boolean;
  /** The same, since a summary says nothing of single addresses. */
  allows(address: IpAddress | string, port: number): boolean;
  allows(first: IpAddress | string | number, second?: number): boolean {
    return this.allowsPort(destinationOf(first, second)[1]);
  }

  /** Whether the port is allowed to most addresses. */
  allowsPort(port: number): boolean {
    return (
      isPort(must(port, be.number, "port")) && this.ranges.some((range) => coversPort(range, port)) === this.accept
    );
  }

  /** The text that {@link parse} reads, such as `accept 80,443`. */
  toString(): string {
    return `${this.accept ? "accept" : "reject"} ${this.ranges.map(formatPorts).join(",")}`;
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }
}

/** A {@link PortPolicy} as the rest of a line. */
export const portPolicy: ValueType<PortPolicy> = restType({
  expected: "a port policy",
  shared: true,
  parse: (text) => PortPolicy.parse(text),
  sample: (choices) => PortPolicy.parse(`${choices.pick(["accept", "reject"])} ${samplePorts(choices)}`),
});
