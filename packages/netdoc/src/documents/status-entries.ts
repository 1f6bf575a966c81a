// Status entries with no document around them, as the control port gives them (control-spec §3.9, `ns/all`).
import type { Digest } from "@onionwire/llcrypto";
import { item, subdocument } from "../schema/decorators.js";
import { base64Sha256 } from "../values/keys.js";
import { UnsortedStatusEntry } from "./bridge.js";

/** A relay as tor reports it to a controller. */
export class BareStatusEntry extends UnsortedStatusEntry {
  /** Present only in entries that were cut from a microdesc consensus. */
  @item.optional("m", base64Sha256, { lenient: true, writtenAfter: "a" }) microdescDigest?: Digest;
}

/** Status entries in any order. Nothing signs them: trust them as you trust the tor that gave them. */
export class StatusEntries {
  readonly type = "status-entries";
  /** From a tor that uses microdescriptors, each `descriptorDigest` is the start of a microdescriptor's digest. */
  @subdocument.atLeastOne(BareStatusEntry) relays!: BareStatusEntry[];
}
