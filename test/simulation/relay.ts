// One relay as the directory describes it. The proportions are roughly the public network's.
import { createHash } from "node:crypto";
import { SigningKey, X25519SecretKey } from "onionwire/llcrypto";
import { PortPolicy } from "onionwire/netdoc";
import type { RelayKeys } from "onionwire/proto";
import type { Dice } from "./dice.js";
import { publicKeyOf, rsaFingerprint, rsaKey } from "./rsa-keys.js";

const NO_EXIT = PortPolicy.parse("reject 1-65535");
const EXIT_POLICIES = [
  "reject 25,119,135-139,445,563,1214,4661-4666,6346-6429,6699,6881-6999",
  "reject 25,465,587",
  "accept 20-23,43,53,79-81,88,110,143,194,220,389,443,464,531,543-544,554,563,636,706,749,873,902-904,981,989-995,1194,5222-5223,6660-6669,6697,8080,8443,9418",
  "accept 53,80,443",
].map((text) => PortPolicy.parse(text));
const SHARED_PROTOCOLS =
  "Conflux=1 Cons=1-2 Desc=1-2 DirCache=2 FlowCtrl=1-2 HSDir=2 HSIntro=4-5 HSRend=1-2 Link=1-5 LinkAuth=1,3 Microdesc=1-2 Padding=2";
const VERSIONS = [
  `v Tor 0.4.8.17\npr ${SHARED_PROTOCOLS} Relay=1-4\n`,
  `v Tor 0.4.9.11\npr ${SHARED_PROTOCOLS} Relay=2-6\n`,
];

export const unpadded = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64").replace(/=+$/, "");

export const pem = (label: string, bytes: Uint8Array): string =>
  `-----BEGIN ${label}-----\n${Buffer.from(bytes)
    .toString("base64")
    .replace(/.{1,64}/g, "$&\n")}-----END ${label}-----\n`;

/** The relays of one operator, which share a /16 and a policy, and name each other as family. */
export interface Operator {
  readonly subnet: string;
  readonly policy: PortPolicy;
  readonly relays: MockRelay[];
}

export function newOperator(dice: Dice): Operator {
  // A few hosting firms have most relays. The block is 240/4, which leads nowhere.
  const subnet = Math.floor(2000 * dice.fraction() ** 3);
  const policy = dice.chance(0.25) ? dice.pick(EXIT_POLICIES) : NO_EXIT;
  return { subnet: `${240 + (subnet >> 8)}.${subnet & 0xff}`, policy, relays: [] };
}

/** A relay's six lines in one consensus. */
export interface Entry {
  readonly fingerprint: string;
  readonly text: string;
}

export class MockRelay {
  /** In upper-case hex. */
  readonly fingerprint: string;
  readonly address: string;
  readonly flags: readonly string[];
  /** One way, from it to the middle of the network, in milliseconds. */
  readonly latency: number;
  /** How long after the hour it has the new consensus. */
  readonly lag: number;
  /** How it is dead, if it is. */
  death: "refusing" | "silent" | undefined;
  /** How it treats directory requests while it is busy. */
  load: "refusing" | "stalling" | undefined;
  readonly bandwidth: number;
  /** Its current microdescriptor. */
  descriptor = { digest: "", text: "" };
  /** Its lines in the consensus. */
  entry!: Entry;
  readonly #seeds: Uint8Array;
  readonly #version: string;
  readonly #publicKeys: { identity: string; ntor: string };

  constructor(
    readonly index: number,
    readonly operator: Operator,
    dice: Dice,
  ) {
    this.fingerprint = rsaFingerprint(index).toString("hex").toUpperCase();
    this.address = `${operator.subnet}.${index >> 7}.${1 + (index & 0x7f)}:${dice.pick([443, 443, 9001, 9001, 9001, 8443])}`;
    this.latency = dice.logNormal(25, 0.7);
    this.lag = dice.between(0, 1_800_000);
    this.bandwidth = Math.min(dice.logNormal(9000, 1.3), 200_000);
    this.#seeds = dice.bytes(64);
    this.#version = dice.pick(VERSIONS);
    const { identity, ntor } = this.#curveKeys();
    this.#publicKeys = { identity: unpadded(identity.verifyingKey.bytes), ntor: unpadded(ntor.publicKey.bytes) };
    const isExit = operator.policy !== NO_EXIT;
    const isStable = dice.chance(0.88);
    const isCache = dice.chance(0.92);
    const flags = {
      BadExit: isExit && dice.chance(0.02),
      Exit: isExit,
      Fast: this.bandwidth > 1000,
      Guard: isStable && isCache && this.bandwidth > 5000,
      HSDir: isStable && isCache && dice.chance(0.6),
      Running: true,
      Stable: isStable,
      V2Dir: isCache,
      Valid: true,
    };
    this.flags = Object.keys(flags).filter((flag) => flags[flag]);
    operator.relays.push(this);
  }

  /** Made anew each time, so that only running servers hold any. */
  keys(): RelayKeys {
    return { ...this.#curveKeys(), rsaIdentity: rsaKey(this.index) };
  }

  /** Publishes a new microdescriptor. What changes is the TAP key, which no client uses. */
  publish(dice: Dice): void {
    const { identity, ntor } = this.#publicKeys;
    const modulus = BigInt(`0x${Buffer.from(dice.bytes(128)).toString("hex")}`) | (1n << 1023n) | 1n;
    const { relays, policy } = this.operator;
    const family = relays.map(({ fingerprint }) => `$${fingerprint}`).sort();
    const text = [
      `onion-key\n${pem("RSA PUBLIC KEY", publicKeyOf(modulus))}`,
      `ntor-onion-key ${ntor}\n`,
      family.length > 1 ? `family ${family.join(" ")}\n` : "",
      policy === NO_EXIT ? "" : `p ${policy}\n`,
      `id ed25519 ${identity}\n`,
    ].join("");
    this.descriptor = { text, digest: unpadded(createHash("sha256").update(text).digest()) };
    this.measure(this.bandwidth);
  }

  /** Gives it another weight. */
  measure(bandwidth: number): void {
    const identity = unpadded(Buffer.from(this.fingerprint, "hex"));
    const text = [
      `r relay${this.index} ${identity} 2038-01-01 00:00:00 ${this.address.replace(":", " ")} 0\n`,
      `m ${this.descriptor.digest}\ns ${this.flags.join(" ")}\n${this.#version}w Bandwidth=${bandwidth}\n`,
    ].join("");
    this.entry = { fingerprint: this.fingerprint, text };
  }

  #curveKeys() {
    return {
      identity: SigningKey.fromSeed(this.#seeds.subarray(0, 32)),
      ntor: X25519SecretKey.fromBytes(this.#seeds.subarray(32)),
    };
  }
}
