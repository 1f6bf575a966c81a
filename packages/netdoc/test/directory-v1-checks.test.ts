// Each rule for a version 1 directory, broken alone.
import { hash } from "@onionwire/llcrypto";
import { expect, test } from "vitest";
import { sampleText } from "../../../test/support/samples.js";
import { DirectoryV1, parseNetdoc } from "../src/index.js";
import { around, failures, rsaStranger as authority } from "./forge.js";
import { later, published } from "./keys.js";

const [first, second] = sampleText("server-descriptors").match(/^router [^]*?^-----END SIGNATURE-----\n/gm);

function directory(descriptors, keyItem = `dir-signing-key\n${authority.publicKey}\n`) {
  const head = "signed-directory\npublished 2030-01-02 03:00:00\nrecommended-software 0.1.0.15\n";
  const body = `${head}${keyItem}${descriptors}directory-signature example\n`;
  const signature = Buffer.from(authority.sign(hash("sha1", body))).toString("base64");
  return `${body}-----BEGIN SIGNATURE-----\n${signature}\n-----END SIGNATURE-----\n`;
}

const errorOf = (text) => parseNetdoc(DirectoryV1, text).check({ at: published }).error;

test("a directory that was changed after it was signed is refused", () => {
  const genuine = directory(first + second);
  expect(errorOf(genuine)).toBeUndefined();
  expect(errorOf(genuine.replace(second, ""))).toMatchObject({ code: "BadSignature", check: "directory-signature" });
});

test("a directory without its signing key cannot be verified", () => {
  expect(errorOf(directory(first, ""))).toMatchObject({ code: "Unverifiable", check: "directory-signature" });
});

test("an authority cannot change a relay's descriptor", () => {
  const nickname = second.split(" ")[1];
  expect(errorOf(directory(first + second.replace(/^uptime /m, "uptime 1")))).toMatchObject({
    code: "BadSignature",
    check: "router-signature",
    message: expect.stringContaining(`the RSA signature of ${nickname} is wrong`),
  });
});

test("a directory is good from a day before it was published until ten days after", () => {
  const failuresAt = (at) => failures(DirectoryV1, directory(first), { at });
  expect(around(later(-24), failuresAt)).toEqual(["directory lifetime", "", ""]);
  expect(around(later(240), failuresAt)).toEqual(["", "", "directory lifetime"]);
});
