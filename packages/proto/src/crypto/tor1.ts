// The original relay encryption: AES-CTR, and four bytes of a running digest in each cell (tor-spec §6.1).
import { fromHex } from "@onionwire/bytes";
import { CELL_BODY_BYTES } from "@onionwire/cell";
import { aesCtr, type Cipher, createHasher, type Hasher } from "@onionwire/llcrypto";
import { CELL, KEYSTREAM, SHA_INPUT, SHA_STATE, TAG } from "./binary.js";
import { type Layer, loadWorkspace, SHA_STATE_BYTES, workspace } from "./workspace.js";

/** Where these two fields start in a cell's body. */
const RECOGNIZED = 1;
const DIGEST = 5;
/** A call to the platform's AES costs as much as several cells, so a busy layer gets keystream ahead of need. */
const MAX_CELLS_AHEAD = 64;
let zeros: Uint8Array | undefined;

interface RunningDigest {
  /** Writes to TAG the digest of everything so far and the cell. */
  peek(): void;
  /** Makes the cell of the last `peek` part of everything so far. */
  commit(): void;
}

/** Pads the `rest` bytes at SHA_INPUT that end a message of `length` bytes (FIPS 180-4 §5.1.1), and returns the end. */
function padSha1(rest: number, length: number): number {
  const { memory } = workspace;
  const end = SHA_INPUT + (rest < 56 ? 64 : 128);
  memory.fill(0, SHA_INPUT + rest, end);
  memory[SHA_INPUT + rest] = 0x80;
  let bits = 8 * length;
  for (let at = end - 1; bits > 0; at--) {
    memory[at] = bits;
    bits = Math.floor(bits / 256);
  }
  return end;
}

class RunningSha1 implements RunningDigest {
  #saved = new Uint8Array(SHA_STATE_BYTES);
  #peeked = new Uint8Array(SHA_STATE_BYTES);
  #length: number;

  constructor(seed: Uint8Array) {
    this.#saved.set(fromHex("67452301efcdab8998badcfe10325476c3d2e1f0"));
    this.#saved.set(seed, SHA_INPUT - SHA_STATE);
    this.#length = seed.length;
  }

  peek(): void {
    const filled = (this.#length % 64) + CELL_BODY_BYTES;
    const rest = filled & 63;
    workspace.memory.set(this.#saved, SHA_STATE);
    workspace.memory.set(workspace.cell, SHA_INPUT + filled - CELL_BODY_BYTES);
    workspace.ops.sha1(SHA_INPUT, filled >> 6);
    workspace.memory.copyWithin(SHA_INPUT, SHA_INPUT + filled - rest, SHA_INPUT + filled);
    this.#peeked.set(workspace.shaState);

    const end = padSha1(rest, this.#length + CELL_BODY_BYTES);
    workspace.ops.sha1(SHA_INPUT, (end - SHA_INPUT) >> 6);
    workspace.memory.copyWithin(TAG, SHA_STATE, SHA_STATE + 20);
  }

  commit(): void {
    const old = this.#saved;
    this.#saved = this.#peeked;
    this.#peeked = old;
    this.#length += CELL_BODY_BYTES;
  }
}

class RunningSha3 implements RunningDigest {
  #saved: Hasher;
  #peeked: Hasher;

  constructor(seed: Uint8Array) {
    this.#saved = createHasher("sha3-256").update(seed);
    this.#peeked = this.#saved;
  }

  peek(): void {
    this.#peeked = this.#saved.copy().update(workspace.cell);
    workspace.memory.set(this.#peeked.copy().digest(), TAG);
  }

  commit(): void {
    this.#saved = this.#peeked;
  }
}

function wordAt(at: number): number {
  const { memory } = workspace;
  return memory[at]! | (memory[at + 1]! << 8) | (memory[at + 2]! << 16) | (memory[at + 3]! << 24);
}

function setDigest(word: number): void {
  for (let i = 0; i < 4; i++) workspace.cell[DIGEST + i] = word >> (8 * i);
}

/** One direction of one hop under tor1. */
export class Tor1Layer implements Layer {
  readonly #cipher: Cipher;
  readonly #digest: RunningDigest;
  #keystream: Uint8Array = new Uint8Array(0);
  #used = 0;

  /** A 20-byte seed means SHA-1. Onion services use 32 bytes, SHA3-256 and AES-256. */
  constructor(digestSeed: Uint8Array, key: Uint8Array) {
    loadWorkspace();
    this.#cipher = aesCtr(key);
    this.#digest = digestSeed.length === 20 ? new RunningSha1(digestSeed) : new RunningSha3(digestSeed);
  }

  originate(): void {
    this.#digest.peek();
    this.#digest.commit();
    setDigest(wordAt(TAG));
    this.wrap();
  }

  wrap(): void {
    if (this.#used === this.#keystream.length) {
      zeros ??= new Uint8Array(MAX_CELLS_AHEAD * CELL_BODY_BYTES);
      // One cell at first, and then twice as much each time, up to all the zeros.
      const wanted = Math.max(CELL_BODY_BYTES, 2 * this.#used);
      this.#keystream = this.#cipher.update(zeros.subarray(0, wanted));
      this.#used = 0;
    }
    workspace.memory.set(this.#keystream.subarray(this.#used, this.#used + CELL_BODY_BYTES), KEYSTREAM);
    this.#used += CELL_BODY_BYTES;
    workspace.ops.mask(CELL);
  }

  unwrap(): boolean {
    this.wrap();
    if ((workspace.cell[RECOGNIZED]! | workspace.cell[RECOGNIZED + 1]!) !== 0) return false;
    const claimed = wordAt(CELL + DIGEST);
    setDigest(0);
    this.#digest.peek();
    setDigest(claimed);
    if (claimed !== wordAt(TAG)) return false;
    this.#digest.commit();
    return true;
  }
}
