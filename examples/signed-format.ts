// A signed netdoc format of one's own.
import { type Signature, SigningKey, type VerifyingKey } from "onionwire/llcrypto";
import {
  arg,
  type Checker,
  covered,
  ed25519Signature,
  hexBytes,
  item,
  NetdocError,
  parseNetdoc,
  signature,
  type SignedText,
  signNetdoc,
  time,
  word,
} from "onionwire/netdoc";

const digestOf = (text: SignedText): Uint8Array => text.hash("sha256", "body", "example release v1");

class ReleaseFile {
  @arg(word) name!: string;
  @arg(hexBytes(32)) sha256!: Uint8Array;
}

class ReleaseSignature {
  @arg(ed25519Signature) signature!: Signature;
  @covered(digestOf) digest!: Uint8Array;
}

class Release {
  @item("release", word) version!: string;
  @item("published", time) published!: Date;
  @item("expires", time) expires!: Date;
  @item.atLeastOne("file", ReleaseFile) files!: ReleaseFile[];
  @signature("signature", ReleaseSignature) signature!: ReleaseSignature;

  // With this method the class parses to Unverified<Release>, and verify() asks for `key`.
  checkSignatures(check: Checker, { key }: { key: VerifyingKey }): void {
    check.ed25519("signature", key, this.signature.digest, this.signature.signature);
    check.period("lifetime", check.time(this.published), this.published, this.expires);
  }
}

const key = SigningKey.generate();
const fields = {
  version: "1.2.0",
  published: new Date("2030-01-01"),
  expires: new Date("2031-01-01"),
  files: [{ name: "app.tar.gz", sha256: new Uint8Array(32) }],
};
const text = new TextDecoder().decode(
  signNetdoc(Release, fields, { signature: (signed) => ({ signature: key.sign(digestOf(signed)) }) }),
);
console.log(text);

const options = { key: key.verifyingKey, at: new Date("2030-06-01") };
console.log("verified", parseNetdoc(Release, text).verify(options).files[0]?.name);
try {
  parseNetdoc(Release, text.replace("1.2.0", "1.3.0")).verify(options);
} catch (error) {
  if (error instanceof NetdocError) console.log("tampered:", error.message);
}
