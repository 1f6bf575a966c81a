// What keys of all roles have in common. Each role in keys.ts is a subclass, so that none can stand in for another.
import { be, type BytesLike, type Choices, type Reader } from "@onionwire/bytes";
import {
  type Ed25519Signer,
  ExpandedSecretKey,
  PublicBytes,
  type RandomSource,
  Secret,
  type Signature,
  SigningKey,
  type SignOptions,
  VerifyingKey,
  type VerifyOptions,
  X25519PublicKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import { must } from "./error.js";

/** For an inherited static method, whose `this` is a role's own class, though the compiler sees the abstract one. */
function inRole<Key, Role>(role: abstract new (key: Key) => Role, key: Key): Role {
  const type = role as new (key: Key) => Role;
  return new type(key);
}

/** An Ed25519 public key in one role. It is Readable, and prints as unpadded base64. */
export abstract class Ed25519Role extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  /** The key, without its role. */
  readonly key: VerifyingKey;

  constructor(key: VerifyingKey) {
    super(must(key, be.instanceOf(VerifyingKey), "key").bytes);
    this.key = key;
  }

  /** Copies 32 bytes. Throws `InvalidPoint` if they are not a point. */
  static fromBytes<T extends Ed25519Role>(this: new (key: VerifyingKey) => T, bytes: BytesLike): T {
    return new this(VerifyingKey.fromBytes(bytes));
  }

  /** Reads base64, as it prints, or hex. */
  static parse<T extends Ed25519Role>(this: new (key: VerifyingKey) => T, text: string): T {
    return new this(VerifyingKey.parse(text));
  }

  /** Reads 32 bytes. If they are not a point, that is the reader's error. */
  static takeFrom(r: Reader): Ed25519Role {
    return inRole(this, VerifyingKey.takeFrom(r));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): Ed25519Role {
    return inRole(this, VerifyingKey.sample(choices));
  }

  /** Whether `signature` is this key's on `message`, under `options.rule`. A wrong one is `false`, not an error. */
  verify(message: BytesLike, signature: Signature, options?: VerifyOptions): boolean {
    return this.key.verify(message, signature, options);
  }

  /** Whether the key has small order, so that anyone can make signatures for it. */
  isWeak(): boolean {
    return this.key.isWeak();
  }
}

/** An Ed25519 secret key in one role, with its public key. Its bytes are those of an expanded key. */
export abstract class Ed25519RoleKeypair<Public extends Ed25519Role> extends Secret implements Ed25519Signer {
  /** The public half, in the same role. */
  readonly publicKey: Public;
  readonly #key: ExpandedSecretKey;

  /** Copies `key`, so each has to be wiped separately. */
  protected constructor(key: ExpandedSecretKey | SigningKey, role: new (key: VerifyingKey) => Public) {
    must(key, be.instanceOf(ExpandedSecretKey, SigningKey), "key");
    const source = key instanceof SigningKey ? key.toExpanded() : key;
    super(source.toBytes());
    this.#key = source === key ? ExpandedSecretKey.fromBytes(this.secretBytes) : source;
    this.publicKey = new role(key.verifyingKey);
  }

  /** A new key from 32 bytes of `random`, which by default is the host's generator. */
  static generate<T>(this: new (key: SigningKey) => T, random?: RandomSource): T {
    const key = SigningKey.generate(random);
    const keypair = new this(key);
    key.wipe();
    return keypair;
  }

  /** The public half, without its role. */
  get verifyingKey(): VerifyingKey {
    return this.publicKey.key;
  }

  /** A copy of the key without its role, for example to write to a key file. */
  toExpanded(): ExpandedSecretKey {
    return ExpandedSecretKey.fromBytes(this.secretBytes);
  }

  /** An Ed25519 signature, or with a context an Ed25519ctx one. The same input gives the same signature. */
  sign(message: BytesLike, options?: SignOptions): Signature {
    return this.#key.sign(message, options);
  }

  override wipe(): void {
    super.wipe();
    this.#key.wipe();
  }
}

/** An X25519 public key in one role. It is Readable, and prints as unpadded base64. */
export abstract class X25519Role extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  /** The key, without its role. */
  readonly key: X25519PublicKey;

  constructor(key: X25519PublicKey) {
    super(must(key, be.instanceOf(X25519PublicKey), "key").bytes);
    this.key = key;
  }

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes<T extends X25519Role>(this: new (key: X25519PublicKey) => T, bytes: BytesLike): T {
    return new this(X25519PublicKey.fromBytes(bytes));
  }

  /** Reads base64, as it prints, or hex. */
  static parse<T extends X25519Role>(this: new (key: X25519PublicKey) => T, text: string): T {
    return new this(X25519PublicKey.parse(text));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): X25519Role {
    return inRole(this, X25519PublicKey.takeFrom(r));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): X25519Role {
    return inRole(this, X25519PublicKey.sample(choices));
  }
}

/** An X25519 secret key in one role, with its public key. */
export abstract class X25519RoleKeypair<Public extends X25519Role> extends Secret {
  /** The public half, in the same role. */
  readonly publicKey: Public;
  readonly #key: X25519SecretKey;

  /** Copies `key`, so each has to be wiped separately. */
  protected constructor(key: X25519SecretKey, role: new (key: X25519PublicKey) => Public) {
    super(must(key, be.instanceOf(X25519SecretKey), "key").toBytes());
    this.#key = X25519SecretKey.fromBytes(this.secretBytes);
    this.publicKey = new role(key.publicKey);
  }

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes<T>(this: new (key: X25519SecretKey) => T, bytes: BytesLike): T {
    return adopt(this, X25519SecretKey.fromBytes(bytes));
  }

  /** A new key from 32 bytes of `random`, which by default is the host's generator. */
  static generate<T>(this: new (key: X25519SecretKey) => T, random?: RandomSource): T {
    return adopt(this, X25519SecretKey.generate(random));
  }

  /** The 32-byte shared secret. Throws `WeakKey` if the peer's key has small order. */
  diffieHellman(peer: X25519PublicKey): Uint8Array {
    return this.#key.diffieHellman(peer);
  }

  override wipe(): void {
    super.wipe();
    this.#key.wipe();
  }
}

/** A keypair of a key that nothing else holds. The keypair has a copy, so the key is wiped. */
function adopt<T>(type: new (key: X25519SecretKey) => T, key: X25519SecretKey): T {
  const keypair = new type(key);
  key.wipe();
  return keypair;
}
