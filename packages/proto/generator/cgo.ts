// The parts of CGO (proposal 359), on the cell at CELL: a left block, and 493 bytes on the right.
import { call, Func, i32, load, param, store } from "../../llcrypto/generator/wat.js";
import { decryptBlock, encryptBlock } from "./aes.js";
import { LAYOUT, xor } from "./layout.js";

const { CELL, HASH, KEYS, KEYSTREAM, PREVIOUS_TAG } = LAYOUT;
const clearHash = store(HASH, "(v128.const i64x2 0 0)");

/** Adds 512 bytes of KEYSTREAM to the bytes at `target`. What spills past the cell means nothing. */
export const mask = new Func("mask", ["target"], (f) => {
  for (let at = 0; at < 512; at += 16)
    f.emit(store(at, xor(load(at, param("target")), load(KEYSTREAM + at)), param("target")));
});

/** ET on the left block. Its tweak is the previous tag, the command and the right part, padded with zeros. */
const tweaked = (name: string, cipher: typeof encryptBlock): Func =>
  new Func(name, ["command"], (f) => {
    const left = f.hold(load(CELL));
    f.emit(
      `(i32.store8 ${i32(CELL + 15)} ${param("command")})`,
      store(CELL + 509, i32(0), undefined, "i32"),
      clearHash,
    );
    f.emit(call("polyvalKey", KEYS + 16), call("polyval", PREVIOUS_TAG, 1), call("polyval", CELL + 15, 31));
    f.emit(store(CELL, xor(cipher(f, xor(left, load(HASH))), load(HASH))));
  });

export const cgo = [
  tweaked("etEncrypt", encryptBlock),
  tweaked("etDecrypt", decryptBlock),
  // Stream 0 is blocks 0 to 30, and stream 1 the five after them.
  new Func("prf", ["tweak", "stream"], (f) => {
    const byStream = (zero: number, one: number): string => `(select ${i32(one)} ${i32(zero)} ${param("stream")})`;
    f.emit(clearHash, call("polyvalKey", KEYS + 48), call("polyval", param("tweak"), 1));
    f.emit(call("keystream", byStream(0, 4), byStream(4, 1)));
  }),
  new Func("uivEncrypt", ["command"], (f) => {
    f.emit(call("etEncrypt", param("command")), call("prf", CELL, 0), call("mask", CELL + 16));
    f.emit(store(PREVIOUS_TAG, load(CELL)));
  }),
  new Func("uivDecrypt", ["command"], (f) => {
    const tag = f.hold(load(CELL));
    f.emit(call("prf", CELL, 0), call("mask", CELL + 16), call("etDecrypt", param("command")));
    f.emit(store(PREVIOUS_TAG, tag));
  }),
  new Func("rekey", ["tweak"], (f) => {
    f.emit(call("prf", param("tweak"), 1));
    for (let at = 0; at < 80; at += 16) f.emit(store(KEYS + at, load(KEYSTREAM + at)));
    f.emit(call("expandKeys"));
  }),
];
