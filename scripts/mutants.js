// What scripts/mutate.js breaks, and which tests must notice.

/**
 * Reported, but no failure. Without this check an undecodable R leaves a point off the curve, and we know no input for
 * which the rest of the equation then holds.
 */
export const isTolerated = ({ place, change }) =>
  place.includes("curve/eddsa.ts") && change.includes("!decompress(point, signature)");

const tests = (name, ...files) => files.map((file) => `packages/${name}/test/${file}.test.ts`);

/**
 * The first match decides. Calls of `refuse` and of a Checker are broken in every file; with `guards`, so is each `if`
 * that throws or returns a refusal. Test files are tried in order, so the quickest and likeliest comes first.
 */
export const SUBJECTS = [
  { files: /netdoc\/src\/onion\/(open|cipher)/, guards: true, tests: tests("netdoc", "onion-checks", "onion") },
  { files: /netdoc\/src\/onion\//, tests: tests("netdoc", "onion-checks", "onion") },
  {
    files: /netdoc\/src\/documents\/(server-desc|extra-info|microdesc|bridge|version2)/,
    tests: tests("netdoc", "relay-checks", "verify"),
  },
  { files: /netdoc\/src\/values\//, tests: tests("netdoc", "relay-checks") },
  { files: /netdoc\/src\//, tests: tests("netdoc", "status-checks", "relay-checks", "verify") },
  { files: /cell\/src\/certs/, guards: true, tests: tests("cell", "certs", "cell") },
  { files: /llcrypto\/src\/(certificate|rsa)/, guards: true, tests: tests("llcrypto", "checks", "rsa", "keys") },
  { files: /llcrypto\/src\/curve\/eddsa/, guards: true, tests: tests("llcrypto", "checks", "ed25519", "batch") },
  { files: /llcrypto\/src\/curve\/batch/, guards: true, tests: tests("llcrypto", "checks", "batch") },
];

/** Checks that no pattern finds: the file, the text, and what replaces it. */
export const REPLACEMENTS = [
  ["directory-signature.ts", "Math.floor(trusted.size / 2) + 1", "Math.ceil(trusted.size / 2)"],
  ["directory-signature.ts", "!trusted.has(subject)", "false"],
  [
    "directory-signature.ts",
    "signers.set(subject, result.expires)",
    "signers.set(subject + signers.size, result.expires)",
  ],
  ["directory-signature.ts", "(signers.get(subject) ?? -Infinity) >= at", "signers.has(subject)"],
  ["directory-signature.ts", "(signers.get(subject) ?? -Infinity) >= at", "false"],
  ["directory-signature.ts", "cert.identityKey.identity.equals(entry.fingerprint)", "true"],
  ["directory-signature.ts", "cert.signingKey.identity.equals(entry.signingKeyDigest)", "true"],
  ["directory-signature.ts", "b.expires.getTime() - a.expires.getTime()", "0"],
  [
    "directory-signature.ts",
    "entry.fingerprint.toHex() + entry.signingKeyDigest.toHex()",
    "entry.signingKeyDigest.toHex()",
  ],
  ["directory-signature.ts", ".find(isGenuine)", ".at(0)"],
  ["directory-signature.ts", "genuine &&= holds", "genuine = holds"],
  ["directory-signature.ts", "cert.signingKey.verify(entry.digest, entry.signature)", "true"],
  ["directory-signature.ts", "[needed - 1]", "[0]"],
  ["directory-signature.ts", "if (!entry.digest)", "if (false)"],
  ["detached-signatures.ts", "entry.flavor === flavor", "true"],
  ["detached-signatures.ts", "entry.algorithm === algorithm", "true"],
  ["detached-signatures.ts", 'entry.algorithm === "sha1"', "true"],
  ["authority-cert.ts", "cert.expires.getTime() < CROSSCERT_REQUIRED_FROM", "true"],
  ["authority-cert.ts", "signingKey.verify(identityKey.identity.bytes, crossCertificate)", "true"],
  ["vote.ts", "own.fingerprint.equals(this.fingerprint)", "true"],
  ["vote.ts", "own.signingKeyDigest.equals(certificate.signingKey.identity)", "true"],
  ["vote.ts", "own.digest !== undefined", "true"],
  ["vote.ts", "certificate.signingKey.verify(own.digest, own.signature)", "true"],
  ["extra-info.ts", "ed25519Identity.equals(certificate?.signingKey)", "true"],
  ["extra-info.ts", ": !certificate;", ": true;"],
  ["network-status.ts", "odd >= 0", "false"],
  ["network-status.ts", "params.size < words.length", "false"],
  ["values/keys.ts", "certificate.type !== type", "false"],
  ["values/keys.ts", 'certificate.keyType !== "ED25519"', "false"],
  ["values/keys.ts", "!certificate.signingKey", "false"],
  ["values/keys.ts", "fits(key.bits)", "true"],
  ["values/keys.ts", "key.exponent === 65_537", "true"],
  ["schema/verification.ts", "from && at < from", "from && at <= from"],
  ["schema/verification.ts", "until && at > until", "until && at >= until"],
  ["schema/verification.ts", "entry.key.verify(entry.message, entry.signature)", "true"],
  ["schema/batch.ts", "!invalid.has(i)", "true"],
  ["onion/open.ts", "unverified.verify({ at });", ""],
  ["onion/open.ts", 'unverified.verify({ at: "published" })', "unverified.dangerouslyAssumeValid()"],
  ["onion/open.ts", "blindKey(address.key, wanted).equals(descriptor.blindedKey)", "true"],
  ["onion/open.ts", "blindKey(key, period).equals(descriptor.blindedKey)", "true"],
  ["onion/open.ts", "actual && !wanted", "actual"],
  ["onion/open.ts", "equalBytes(client.id, id)", "true"],
  ["onion/open.ts", '"second").verify(', '"second").dangerouslyAssumeValid('],
  ["cell/src/certs.ts", ".verify({ at, signedBy: rsaKey })", ".certifiedKey"],
  ["cell/src/certs.ts", "{ at, signedBy: rsaKey }", "{ at: new Date(0), signedBy: rsaKey }"],
  ["cell/src/certs.ts", "{ at, type, signedBy }", "{ at, signedBy }"],
  ["cell/src/certs.ts", "{ at, type, signedBy }", "{ at, type }"],
  ["cell/src/certs.ts", "{ at, type, signedBy }", "{ at: new Date(0), type, signedBy }"],
  ["llcrypto/src/certificate.ts", "this.signingKey?.equals(key.toIdentity())", "true"],
  ["llcrypto/src/certificate.ts", "key.verify(this.signedBytes, this.signature)", "true"],
  ["llcrypto/src/rsa.ts", "equalBytes(block, padded(payload, block.length))", "true"],
  ["llcrypto/src/rsa.ts", "options?.allowSuffix ?", "true ?"],
  ["llcrypto/src/rsa.ts", "payload, digest)", "payload, payload)"],
  ["llcrypto/src/rsa.ts", "this.publicKey.verify(digest, signature)", "true"],
  ["llcrypto/src/rsa.ts", "RELAY_KEY_HEAD.every((byte, i) => der[i] === byte)", "true"],
  ["llcrypto/src/rsa.ts", "RELAY_KEY_TAIL.every((byte, i) => der[135 + i] === byte)", "true"],
  ["curve/eddsa.ts", "return hasSmallOrder(sum)", "return true"],
  ["curve/eddsa.ts", "hasSmallOrder(point) ||", ""],
  ["curve/eddsa.ts", "|| hasSmallOrder(sum)", ""],
  ["curve/eddsa.ts", "sameBytes(compress(encoded, sum), signature) === 1", "true"],
  ["curve/batch.ts", "hasSmallOrder(sumTerms(sum, count + keys, true, baseScalar))", "true"],
  ["curve/batch.ts", "randomBytes(16 * count)", "new Uint8Array(16 * count).fill(1)"],
  ["curve/batch.ts", "!sameBytes(keyBytes + 32 * key, encoded)", "false"],
  ["curve/batch.ts", "count === 0 || holdsAlone(statements[start]!)", "true"],
  ["curve/batch.ts", "point !== undefined &&", "point === undefined ||"],
];
