// A type for each role that a key has in an onion service (rend-spec-v3 §1.9). The names are Arti's.
import type { Reader } from "@onionwire/bytes";
import type { ExpandedSecretKey, SigningKey, X25519SecretKey } from "@onionwire/llcrypto";
import { Ed25519Role, Ed25519RoleKeypair, X25519Role, X25519RoleKeypair } from "./roles.js";

/** A service's long-term identity, which its address spells (`KP_hs_id`). */
export class HsIdKey extends Ed25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsIdKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "identity";
}

/** The secret of an {@link HsIdKey}. */
export class HsIdKeypair extends Ed25519RoleKeypair<HsIdKey> {
  constructor(key: ExpandedSecretKey | SigningKey) {
    super(key, HsIdKey);
  }
}

/** A service's identity as blinded for one time period (`KP_hs_blind_id`). */
export class HsBlindIdKey extends Ed25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsBlindIdKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "blinded identity";
}

/** The secret of an {@link HsBlindIdKey}. */
export class HsBlindIdKeypair extends Ed25519RoleKeypair<HsBlindIdKey> {
  constructor(key: ExpandedSecretKey | SigningKey) {
    super(key, HsBlindIdKey);
  }
}

/** The short-term key that signs a descriptor (`KP_hs_desc_sign`). */
export class HsDescSigningKey extends Ed25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsDescSigningKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "descriptor signing";
}

/** The secret of an {@link HsDescSigningKey}. */
export class HsDescSigningKeypair extends Ed25519RoleKeypair<HsDescSigningKey> {
  constructor(key: ExpandedSecretKey | SigningKey) {
    super(key, HsDescSigningKey);
  }
}

/** Names a service's session with one introduction point (`KP_hs_ipt_sid`). */
export class HsIntroPtSessionIdKey extends Ed25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsIntroPtSessionIdKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "introduction-point session";
}

/** The secret of an {@link HsIntroPtSessionIdKey}. */
export class HsIntroPtSessionIdKeypair extends Ed25519RoleKeypair<HsIntroPtSessionIdKey> {
  constructor(key: ExpandedSecretKey | SigningKey) {
    super(key, HsIntroPtSessionIdKey);
  }
}

/**
 * Would authorize a client in an introduction (`KP_hsc_intro_auth`).
 * @deprecated The protocol as implemented does not use this key.
 */
export class HsClientIntroAuthKey extends Ed25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsClientIntroAuthKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "client introduction authorization";
}

/**
 * The secret of an {@link HsClientIntroAuthKey}.
 * @deprecated The protocol as implemented does not use this key.
 */
export class HsClientIntroAuthKeypair extends Ed25519RoleKeypair<HsClientIntroAuthKey> {
  constructor(key: ExpandedSecretKey | SigningKey) {
    super(key, HsClientIntroAuthKey);
  }
}

/** The service's handshake key at one introduction point (`KP_hss_ntor`). */
export class HsSvcNtorKey extends X25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsSvcNtorKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "service ntor";
}

/** The secret of an {@link HsSvcNtorKey}. */
export class HsSvcNtorKeypair extends X25519RoleKeypair<HsSvcNtorKey> {
  constructor(key: X25519SecretKey) {
    super(key, HsSvcNtorKey);
  }
}

/** The service's ephemeral key for encrypting a descriptor to its clients (`KP_hss_desc_enc`). */
export class HsSvcDescEncKey extends X25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsSvcDescEncKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "descriptor encryption";
}

/** The secret of an {@link HsSvcDescEncKey}. */
export class HsSvcDescEncKeypair extends X25519RoleKeypair<HsSvcDescEncKey> {
  constructor(key: X25519SecretKey) {
    super(key, HsSvcDescEncKey);
  }
}

/** The key to which a descriptor is encrypted for an authorized client (`KP_hsc_desc_enc`). */
export class HsClientDescEncKey extends X25519Role {
  /** Reads 32 bytes as a key in this role. */
  declare static takeFrom: (r: Reader) => HsClientDescEncKey;
  /** What the key is for. It differs for each class, so that the compiler keeps them apart. */
  readonly role = "client descriptor encryption";
}

/** The secret of an {@link HsClientDescEncKey}. */
export class HsClientDescEncKeypair extends X25519RoleKeypair<HsClientDescEncKey> {
  constructor(key: X25519SecretKey) {
    super(key, HsClientDescEncKey);
  }
}
