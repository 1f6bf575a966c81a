// Exit policies (dir-spec §2.1.1, §2.1.3) and their summaries (§3.8.2).
import { type Choices, type IpAddress, Ipv4Address, parseIpAddress, quote, tryParseIp } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import { item } from "../schema/decorators.js";
import { restType, type ValueType } from "../schema/value-type.js";

/** The first and last port of a range. */
export type PortRange = readonly [low: number, high: number];

const invalid = (expected: string, found: string): NetdocError =>
  new NetdocError("InvalidValue", `expected ${expected}, found ${quote(found)}`, { expected, found });

function parsePorts(text: string, lowest: number): PortRange {
  const match = /^(\d{1,5})(?:-(\d{1,5}))?$/.exec(text);
  const [low, high] = [Number(match?.[1]), Number(match?.[2] ?? match?.[1])];
  if (!(lowest <= low && low <= high && high <= 0xffff)) throw invalid("a port or a range of ports", text);
  return Object.freeze([low, high] as const);
}

const formatPorts = ([low, high]: PortRange): string => (low === high ? String(low) : `${low}-${high}`);
const covers = ([low, high]: PortRange, port: number): boolean => low <= port && port <= high;

function samplePorts(choices: Choices): string {
  const low = choices.integer(1, 0xffff);
  return formatPorts([low, choices.integer(low, 0xffff)]);
}

export const addressOf = (address: IpAddress | string): IpAddress =>
  typeof address === "string" ? parseIpAddress(address) : address;

/** The ports that a relay lets through to most addresses, as in `accept 80,443`. It is immutable. */
export class PortPolicy {
  static readonly REJECT_ALL: PortPolicy = PortPolicy.parse("reject 1-65535");
  /** Whether the listed ports are the allowed ones. */
  readonly accept: boolean;
  readonly ranges: readonly PortRange[];

  private constructor(accept: boolean, ranges: PortRange[]) {
    this.accept = accept;
    this.ranges = Object.freeze(ranges);
    Object.freeze(this);
  }

  static parse(text: string): PortPolicy {
    const [, verb, list] = /^(accept|reject)[ \t]+([^ \t]+)[ \t]*$/.exec(text) ?? [];
    if (!list) throw invalid("accept or reject, and a list of ports", text);
    return new PortPolicy(
      verb === "accept",
      list.split(",").map((ports) => parsePorts(ports, 1)),
    );
  }

  allows(port: number): boolean {
    return covers([1, 0xffff], port) && this.ranges.some((range) => covers(range, port)) === this.accept;
  }

  toString(): string {
    return `${this.accept ? "accept" : "reject"} ${this.ranges.map(formatPorts).join(",")}`;
  }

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

function parsePrefix(mask: string, address: IpAddress): number {
  const dotted = address.family === 4 ? tryParseIp(mask) : undefined;
  const ones = dotted?.family === 4 ? Math.clz32(~dotted.value) : /^\d{1,3}$/.test(mask) ? Number(mask) : Infinity;
  const contiguous = dotted?.family !== 4 || dotted.value === 2 ** 32 - 2 ** (32 - ones);
  if (!contiguous || ones > (address.family === 4 ? 32 : 128))
    throw invalid("a prefix length or a contiguous mask", mask);
  return ones;
}

/** One line of an exit policy, as in `reject 10.0.0.0/8:*`. It is immutable. */
export class ExitRule {
  readonly accept: boolean;
  /** Absent for `*`, which is every address. */
  readonly address: IpAddress | undefined;
  /** How many leading bits of the address must match. */
  readonly prefixLength: number;
  readonly ports: PortRange;

  private constructor(text: string) {
    const [, verb, host, mask, ports] =
      /^(accept|reject)[ \t]+(\*[46]?|[\d.]+|\[[^\]]+\])(?:\/([\d.]+))?(?::([^ \t]+))?[ \t]*$/.exec(text) ?? [];
    const wildcard = host?.startsWith("*") ?? false;
    this.accept = verb === "accept";
    this.address = host === undefined ? undefined : tryParseIp(host === "*4" ? "0.0.0.0" : host === "*6" ? "::" : host);
    if ((!this.address && host !== "*") || (wildcard && mask))
      throw invalid("accept or reject, and ADDRESS[/BITS]:PORTS", text);
    this.prefixLength = wildcard ? 0 : mask ? parsePrefix(mask, this.address!) : this.address!.family === 4 ? 32 : 128;
    this.ports = parsePorts(ports === "*" || ports === undefined ? "1-65535" : ports, 0);
    Object.freeze(this);
  }

  static parse(text: string): ExitRule {
    return new ExitRule(text);
  }

  matches(address: IpAddress | string, port: number): boolean {
    const target = addressOf(address);
    if (!covers(this.ports, port)) return false;
    if (!this.address) return true;
    if (this.address.family !== target.family) return false;
    const other = target.toBytes();
    return this.address
      .toBytes()
      .every((byte, i) => (byte ^ other[i]!) >> Math.min(8, Math.max(0, 8 * i + 8 - this.prefixLength)) === 0);
  }

  toString(): string {
    const { address, prefixLength } = this;
    const host = !address ? "*" : address.family === 4 ? address.toString() : `[${address.toString()}]`;
    const mask = !address || prefixLength === (address.family === 4 ? 32 : 128) ? "" : `/${prefixLength}`;
    const ports = formatPorts(this.ports);
    return `${this.accept ? "accept" : "reject"} ${host}${mask}:${ports === "1-65535" ? "*" : ports}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

const ruleAfter = (verb: string): ValueType<ExitRule> =>
  restType({ expected: "an exit pattern", shared: true, parse: (text) => ExitRule.parse(`${verb} ${text}`) });
const [accepting, rejecting] = [ruleAfter("accept"), ruleAfter("reject")];

const exitRule: ValueType<ExitRule> = {
  takes: "rest",
  read: (line) => (line.keyword === "accept" ? accepting : rejecting).read(line),
  write(out, rule) {
    const [verb, pattern] = String(rule).split(" ");
    out.keyword(verb!);
    out.argument(pattern!);
  },
  sample(choices) {
    const host = choices.pick([
      "*",
      `${Ipv4Address.sample(choices).toString()}/${choices.integer(0, 32)}`,
      "[2001:db8::]/32",
    ]);
    return ExitRule.parse(`${choices.pick(["accept", "reject"])} ${host}:${samplePorts(choices)}`);
  },
};

/** A relay's full exit policy. The first rule that matches decides, and what none matches is allowed. */
export class ExitPolicy {
  @item.atLeastOne(["accept", "reject"], exitRule) rules!: ExitRule[];

  /** Reads rules separated by commas or newlines, as in a torrc. */
  static parse(text: string): ExitPolicy {
    return Object.assign(new ExitPolicy(), {
      rules: text
        .trim()
        .split(/[,\n]/)
        .map((rule) => ExitRule.parse(rule.trim())),
    });
  }

  allows(address: IpAddress | string, port: number): boolean {
    const target = addressOf(address);
    return covers([1, 0xffff], port) && (this.rules.find((rule) => rule.matches(target, port))?.accept ?? true);
  }

  /** Whether the port may be allowed to some IPv4 address: an accepting rule covers it before one rejects it everywhere. */
  allowsPort(port: number): boolean {
    const decisive = this.rules.find(
      (rule) => covers(rule.ports, port) && rule.address?.family !== 6 && (rule.accept || rule.prefixLength === 0),
    );
    return covers([1, 0xffff], port) && (decisive?.accept ?? true);
  }

  toString(): string {
    return this.rules.join(", ");
  }

  toJSON(): string[] {
    return this.rules.map(String);
  }
}
