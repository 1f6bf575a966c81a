// A relay's full exit policy (dir-spec §2.1.1, §2.1.3).
import { be, type IpAddress, Ipv4Address, parseIpAddress, tryParseIp } from "@onionwire/bytes";
import { must } from "../error.js";
import { item } from "../schema/decorators.js";
import { looseInteger } from "../schema/loose.js";
import { restType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import {
  addressOf,
  coversPort,
  destinationOf,
  formatPorts,
  invalidPolicy,
  isPort,
  parsePorts,
  type PortRange,
  samplePorts,
} from "./destinations.js";

const bitsIn = (address: IpAddress): number => (address.family === 4 ? 32 : 128);

/** The length of a prefix that is given in bits or, for IPv4, as a dotted mask. */
function parsePrefix(mask: string, address: IpAddress): number {
  const dotted = address.family === 4 ? tryParseIp(mask) : undefined;
  if (dotted?.family === 4) {
    const ones = Math.clz32(~dotted.value);
    if (dotted.value === 2 ** 32 - 2 ** (32 - ones)) return ones;
  }
  // To strtol, and so to tor, an empty mask is 0.
  const bits = looseInteger(mask || "0", 0, bitsIn(address));
  if (bits === undefined) throw invalidPolicy("a prefix length or a contiguous mask", mask);
  return bits;
}

/** An IPv6 address goes in brackets, and a prefix that is the whole address is left out. */
function formatNetwork(address: IpAddress, prefixLength: number): string {
  const host = address.family === 4 ? address.toString() : `[${address.toString()}]`;
  return prefixLength === bitsIn(address) ? host : `${host}/${prefixLength}`;
}

/** Like tor, this takes signs and leading zeros, and ignores what follows a range. */
function parseRulePorts(text = ""): PortRange {
  if (text === "" || text === "*") return parsePorts("1-65535", 0);
  const [, low, high = low] = /^\+?0*(\d+)(?:-\+?0*(\d+).*)?$/s.exec(text) ?? [];
  if (low === undefined) throw invalidPolicy("a port or a range of ports", text);
  return parsePorts(low === high ? low : `${low}-${high}`, 0);
}

function isInNetwork(address: IpAddress, network: IpAddress, prefixLength: number): boolean {
  if (address.family !== network.family) return false;
  const bytes = address.toBytes();
  return network.toBytes().every((byte, i) => {
    const freeBits = Math.min(8, Math.max(0, 8 * i + 8 - prefixLength));
    return (byte ^ bytes[i]!) >> freeBits === 0;
  });
}

/** What `private` stands for in tor. */
const PRIVATE_NETWORKS = [
  ["0.0.0.0", 8],
  ["10.0.0.0", 8],
  ["127.0.0.0", 8],
  ["169.254.0.0", 16],
  ["172.16.0.0", 12],
  ["192.168.0.0", 16],
  ["::", 8],
  ["fc00::", 7],
  ["fe80::", 10],
  ["fec0::", 10],
  ["ff00::", 8],
] as const;

/** Whether an address is on this machine or a local network, as `private` means it in a policy. */
export function isPrivateAddress(address: IpAddress): boolean {
  return PRIVATE_NETWORKS.some(([network, bits]) => isInNetwork(address, parseIpAddress(network), bits));
}

const RULE = /^(accept|reject)(6?)[ \t]+(\*[46]?|private|[\d.]+|\[[^\]]+\])(?:\/([\d.+-]*))?(?::([^ \t]*))?$/i;
const WILDCARDS: Readonly<Record<string, string>> = { "*4": "0.0.0.0", "*6": "::" };

/** One line of an exit policy, as in `reject 10.0.0.0/8:*`. It is immutable. */
export class ExitRule {
  /** Whether what the rule matches is allowed, or else refused. */
  readonly accept: boolean;
  /** Whether it is for `private`: the addresses of this machine and of local networks. */
  readonly isPrivate: boolean;
  /** Absent for `*`, which is every address, and for `private`. */
  readonly address: IpAddress | undefined;
  /** How many leading bits of the address must match. */
  readonly prefixLength: number;
  /** The ports that it applies to, both ends included. `*` is 1 to 65535. */
  readonly ports: PortRange;

  private constructor(text: string) {
    const [, verb = "", six, given = "", mask, ports] = RULE.exec(text) ?? [];
    const host = six && given === "*" ? "*6" : given.toLowerCase();
    const isName = host.startsWith("*") || host === "private";
    const address = tryParseIp(WILDCARDS[host] ?? host);
    if (isName ? mask !== undefined : !address) throw invalidPolicy("accept or reject, and ADDRESS[/BITS]:PORTS", text);
    if (six && address?.family === 4) throw invalidPolicy("an IPv6 address after accept6 or reject6", text);
    this.accept = verb.toLowerCase() === "accept";
    this.isPrivate = host === "private";
    this.address = address && Object.freeze(address);
    this.prefixLength = 0;
    if (address && !isName) this.prefixLength = mask === undefined ? bitsIn(address) : parsePrefix(mask, address);
    this.ports = parseRulePorts(ports);
    Object.freeze(this);
  }

  /** Reads a rule as a descriptor or a torrc has it, with `private`, `*4`, `*6`, `accept6` and `reject6`. */
  static parse(text: string): ExitRule {
    return new ExitRule(must(text, be.string, "text").trim());
  }

  /** Whether the rule applies to this address and port, whichever way it decides. */
  matches(address: IpAddress | string, port: number): boolean {
    const target = addressOf(address);
    if (!coversPort(this.ports, must(port, be.number, "port"))) return false;
    if (this.isPrivate) return isPrivateAddress(target);
    return !this.address || isInNetwork(target, this.address, this.prefixLength);
  }

  /** The rule in its shortest spelling, with a mask as a prefix length: `reject 10.0.0.0/8:*`. */
  toString(): string {
    const { address, prefixLength } = this;
    const name = this.isPrivate ? "private" : "*";
    const network = address ? formatNetwork(address, prefixLength) : name;
    const ports = formatPorts(this.ports);
    return `${this.accept ? "accept" : "reject"} ${network}:${ports === "1-65535" ? "*" : ports}`;
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }
}

const ruleAfter = (verb: string): ValueType<ExitRule> =>
  // Like tor, this ignores whatever follows the pattern.
  restType({
    expected: "an exit pattern",
    shared: true,
    parse: (text) => ExitRule.parse(`${verb} ${text.split(/[ \t\r#]/, 1)[0]}`),
  });
const accepting = ruleAfter("accept");
const rejecting = ruleAfter("reject");

/** An {@link ExitRule} as a whole item, whose keyword is its verb. */
const exitRule: ValueType<ExitRule> = {
  takes: "rest",
  read(line) {
    const rule = (line.keyword === "accept" ? accepting : rejecting).read(line);
    // The bytes of an IPv6 address cannot be frozen, so such a rule is not shared.
    return rule.address?.family === 6 ? ExitRule.parse(rule.toString()) : rule;
  },
  write(out, rule) {
    // A caller without types may give anything. The writer refuses an empty keyword or argument.
    const [verb = "", pattern = ""] = String(rule).split(" ");
    out.keyword(verb);
    out.argument(pattern);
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
  /** The `accept` and `reject` lines, in the order in which they are tried. */
  @item.atLeastOne(["accept", "reject"], exitRule) rules!: ExitRule[];

  /** Reads rules separated by commas or newlines, as in a torrc. `ExitPolicy` before them and comments are skipped. */
  static parse(text: string): ExitPolicy {
    const lines = must(text, be.string, "text").split("\n");
    const rules = lines
      .flatMap((line) => line.replace(/#.*|^\s*ExitPolicy[ \t]/gi, "").split(","))
      .filter((rule) => rule.trim() !== "")
      .map((rule) => ExitRule.parse(rule));
    // No rules would allow everything.
    if (rules.length === 0) throw invalidPolicy("at least one rule", text);
    return Object.assign(new ExitPolicy(), { rules });
  }

  /** The same as {@link allowsPort}. */
  allows(port: number): boolean;
  /** Whether the first rule that matches this address and port accepts them, or none matches. */
  allows(address: IpAddress | string, port: number): boolean;
  allows(first: IpAddress | string | number, second?: number): boolean {
    const [address, port] = destinationOf(first, second);
    if (!address) return this.allowsPort(port);
    return isPort(port) && (this.rules.find((rule) => rule.matches(address, port))?.accept ?? true);
  }

  /** Whether the port may be allowed to some IPv4 address: an accepting rule covers it before one rejects it everywhere. */
  allowsPort(port: number): boolean {
    if (!isPort(must(port, be.number, "port"))) return false;
    const decides = (rule: ExitRule): boolean => rule.accept || (rule.prefixLength === 0 && !rule.isPrivate);
    const first = this.rules.find(
      (rule) => coversPort(rule.ports, port) && rule.address?.family !== 6 && decides(rule),
    );
    return first?.accept ?? true;
  }

  /** The rules between commas, as {@link parse} and a torrc take them. */
  toString(): string {
    return this.rules.join(", ");
  }

  /** The text of each rule, in order. */
  toJSON(): string[] {
    return this.rules.map(String);
  }
}
