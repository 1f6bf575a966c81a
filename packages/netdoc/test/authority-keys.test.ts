// Which RSA keys an authority's certificate may hold.
import { generateKeyPairSync } from "node:crypto";
import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { sampleText } from "../../../test/support/samples.js";
import { AuthorityCert, contentOf, parseNetdoc } from "../src/index.js";

const [certificate] = sampleText("certs").split(/^(?=dir-key-certificate-version)/m);

function withSigningKey(modulusLength, publicExponent) {
  const { publicKey } = generateKeyPairSync("rsa", { modulusLength, publicExponent });
  const item = `dir-signing-key\n${publicKey.export({ type: "pkcs1", format: "pem" })}`;
  return parseNetdoc(AuthorityCert, certificate.replace(/^dir-signing-key\n[^]*?END RSA PUBLIC KEY-----\n/m, item));
}

test("an authority's key must have the exponent 65537", () => {
  expect(contentOf(withSigningKey(1024, 65_537)).signingKey).toMatchObject({ bits: 1024, exponent: 65_537 });
  expect(thrown(() => withSigningKey(1024, 3))).toMatchObject({
    code: "InvalidValue",
    reason: expect.stringContaining("1024 bits or more with exponent 65537"),
  });
});
