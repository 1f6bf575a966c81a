/**
 * Onion service keys, addresses, blinding, time periods and the directory ring.
 * @module onionwire/hscrypto
 */
export { isOnionHost, OnionAddress } from "./address.js";
export { blindKey, blindKeypair, hsMac, Subcredential } from "./blinding.js";
export { HsError, type HsErrorCode } from "./error.js";
export * from "./client-auth.js";
export * from "./keys.js";
export { disasterValue, HsDirRing, relayIndex, serviceIndex } from "./ring.js";
export type { Ed25519Role, Ed25519RoleKeypair, X25519Role, X25519RoleKeypair } from "./roles.js";
export { type PeriodSettings, TimePeriod } from "./time-period.js";

export { type ConvertibleKey, formatKey, parseKey, type WrittenKeyForm } from "./key-forms/convert.js";
export type { KeyForm, StoredEd25519Key, StoredKey, StoredX25519Key } from "./key-forms/stored-key.js";
export { decodeServicePublicKey, decodeServiceSecretKey, encodeServiceFiles } from "./service-files.js";
