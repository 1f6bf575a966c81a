// Formats declared as a user would, for the tests of the schema layer.
import * as n from "../src/index.js";
import { arg, covered, flatten, integer, item, object, signature, subdocument, word } from "../src/index.js";

export class Rate {
  @arg(integer) average;
  @arg.optional(integer) burst;
}

@n.noExtraArguments
export class Blob {
  @arg(word) name;
  @object.optional(n.objectBytes("BLOB")) data;
}

export class Tags {
  @arg.set(word) tags;
}

export class Network {
  @item.many(["allow", "deny"], {
    read: (line) => `${line.keyword}:${line.next("a host")}`,
    write: (out, rule) => (out.keyword(rule.split(":")[0]), out.argument(rule.split(":")[1])),
  })
  rules;
  @item.optional("note", word) shadowed;
}

export class Host {
  @item("host", word) name;
  @arg.many(n.port) ports;
  @item.optional("w", n.named("In", integer)) inbound;
  @arg.optional(n.named("Out", integer)) outbound;
}

export class Report {
  @item("report-version", integer) version;
  @item.optional("rate", Rate) rate;
  @item.optional("note", n.restOfLine) note;
  @item.many("blob", Blob) blobs;
  @item.optional("tags", Tags) tags;
  @item.set("seen", n.time) seen;
  @item.default("retries", integer, 3) retries;
  @item.flag("urgent") urgent;
  @item.optional("load", Rate, { lenient: true }) load;
  @flatten(Network) network;
  @n.skip() cache = "untouched";
  @subdocument.many(Host) hosts;
  @item.optional("total", integer) total;
}

export class NoticeSignature {
  @arg(n.ed25519Signature) signature;
  @covered((text) => text.hash("sha256", "body", "notice v1")) digest;
}

export class Notice {
  @item("notice", n.restOfLine) text;
  @item.atLeastOne("to", word) recipients;
  @signature.atLeastOne("signature", NoticeSignature) signatures;

  checkSignatures(check, { key }) {
    for (const entry of this.signatures) check.ed25519("signature", key, entry.digest, entry.signature);
  }
}

export const REPORT = `report-version 2
rate 10 20 30
note  two  words\t
blob a
-----BEGIN BLOB-----
AQID
-----END BLOB-----
opt blob b
allow x
tags red green
future 1 2
-----BEGIN ANYTHING-----
/w==
-----END ANYTHING-----
deny y
seen 2024-02-29 23:59:59

urgent
host alpha 80 443
w Out=2 Later=3 In=1
host beta
rate 1
total 2
`;
