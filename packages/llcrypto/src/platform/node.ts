import type { Cipher, Hasher, Platform } from "./types.js";

// Loaded on first use: verifying an Ed25519 signature takes less time than loading this module does.
let loaded: ReturnType<typeof load> | undefined;
const load = () => process.getBuiltinModule("node:crypto");
function crypto(): ReturnType<typeof load> {
  loaded ??= load();
  return loaded;
}

const view = (buffer: Uint8Array): Uint8Array => new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
const base64url = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64url");

/** A digest crosses into JavaScript several times faster as a string than as a Buffer. */
function fromBinary(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

type NodeHash = ReturnType<ReturnType<typeof load>["createHash"]>;

class NodeHasher implements Hasher {
  readonly #hash: NodeHash;

  constructor(hash: NodeHash) {
    this.#hash = hash;
  }

  update(data: Uint8Array): Hasher {
    this.#hash.update(data);
    return this;
  }

  digest(): Uint8Array {
    return fromBinary(this.#hash.digest("binary"));
  }

  copy(): Hasher {
    return new NodeHasher(this.#hash.copy());
  }
}

const plainCipher = (cipher: Cipher): Cipher => ({ update: (data) => view(cipher.update(data)) });

export const platform: Platform = {
  hash: (algorithm, data) => fromBinary(crypto().hash(algorithm, data, "binary")),
  createHasher: (algorithm) => new NodeHasher(crypto().createHash(algorithm)),
  shake256: (data, outputLength) => view(crypto().createHash("shake256", { outputLength }).update(data).digest()),
  aesCtr: (key, iv) => plainCipher(crypto().createCipheriv(`aes-${8 * key.length}-ctr`, key, iv)),
  aesBlocks(key, direction) {
    const create = direction === "encrypt" ? crypto().createCipheriv : crypto().createDecipheriv;
    return plainCipher(create(`aes-${8 * key.length}-ecb`, key, null).setAutoPadding(false));
  },
  rsaPublic(modulus, exponent) {
    // OpenSSL 3 imports a JWK many times faster than DER.
    const key = crypto().createPublicKey({
      format: "jwk",
      key: { kty: "RSA", n: base64url(modulus), e: base64url(exponent) },
    });
    return (block) => view(crypto().publicDecrypt({ key, padding: crypto().constants.RSA_NO_PADDING }, block));
  },
  rsaPrivate(numbers) {
    const jwk = Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, base64url(value)]));
    const key = crypto().createPrivateKey({ format: "jwk", key: { kty: "RSA", ...jwk } });
    return (block) => view(crypto().privateEncrypt({ key, padding: crypto().constants.RSA_NO_PADDING }, block));
  },
  fromBase64: (text) => Buffer.from(text, "base64"),
  yieldToEventLoop: () => new Promise((resolve) => setImmediate(resolve)),
};
