// The addresses that exits were seen to use, as TorDNSEL publishes them.
import { type Choices, type IpAddress, Ipv4Address, scanIp } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { arg, item, subdocument } from "../schema/decorators.js";
import { hexFingerprint } from "../values/keys.js";
import { scanned } from "../values/scanned.js";
import { sampleTime, time } from "../values/time.js";

const ipAddress = scanned<IpAddress>("an IP address", scanIp, String, (choices) => Ipv4Address.sample(choices));

/** An address that a test connection came from. */
export class ExitAddress {
  /** The address that the test's server saw, which may differ from the relay's own. */
  @arg(ipAddress) address!: IpAddress;
  /** When the test was made. */
  @arg(time) time!: Date;
}

/** One relay in an exit list. */
export class ExitListEntry {
  /** The relay's RSA identity. */
  @item("ExitNode", hexFingerprint) fingerprint!: RsaIdentity;
  /** When the latest descriptor that the scanner had of it was published. */
  @item("Published", time) published!: Date;
  /** The time of the network status, listing the relay, on which the scan was based. */
  @item("LastStatus", time) lastStatus!: Date;
  /** Each address that its traffic was seen to come from. */
  @item.many("ExitAddress", ExitAddress) exitAddresses!: ExitAddress[];
}

/** An exit list. It is not signed. */
export class ExitList {
  readonly type = "exit-list";
  /** When CollecTor fetched the list. Absent in one that comes straight from the scanner. */
  @item.optional("Downloaded", time) downloaded?: Date;
  /** The exits that were tested, in the file's order. */
  @subdocument.many(ExitListEntry) relays!: ExitListEntry[];

  /** @hidden */
  refineSample(choices: Choices): void {
    if (this.relays.length === 0) this.downloaded ??= sampleTime(choices);
  }
}
