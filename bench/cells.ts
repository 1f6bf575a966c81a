import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Parser } from "binary-parser";
import { concatBytes, encode, field, fixedBytes, StreamDecoder, u8, u16, u32 } from "onionwire/bytes";
import { channelCell, decodeRelayCell, encodeRelayCell } from "onionwire/cell";
import { blindKey, HsIdKeypair, TimePeriod } from "onionwire/hscrypto";
import { lacks } from "../test/support/needs.js";
import { race, report, timed } from "./measure.js";
import { startStem } from "./stem.js";

const [CELLS, CELL_BYTES, CHUNK_BYTES] = [8192, 514, 16_384];
const codec = channelCell({ linkVersion: 4 });
const body = (i) => encodeRelayCell({ command: "DATA", streamId: 1 + (i % 100), data: new Uint8Array(498) });
const wire = Buffer.concat(
  Array.from({ length: CELLS }, (_, i) => encode(codec, { command: "RELAY", circId: 7, body: body(i) })),
);
const chunks = Array.from(
  { length: Math.ceil(wire.length / CHUNK_BYTES) },
  (_, i) => new Uint8Array(wire.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES)),
);

// Every contender makes a cell and a message, and keeps them, so that the engine cannot optimize them away.
const kept = Array.from({ length: 64 });
let total = 0;
function keep(cell, message) {
  kept[total & 31] = cell;
  kept[32 + (total & 31)] = message;
  total += message.data.length + 1;
}
const counting = (work) => timed(() => ((total = 0), work(), total === CELLS * 499));

function ours() {
  const decoder = new StreamDecoder(codec);
  const deliver = (cell) => keep(cell, decodeRelayCell(cell.body));
  for (const chunk of chunks) decoder.feed(chunk, deliver);
}

/** Framing by hand, which copies only a cell that straddles two chunks. */
function framed(decodeRun) {
  let rest = new Uint8Array(0);
  for (const chunk of chunks) {
    const start = (CELL_BYTES - rest.length) % CELL_BYTES;
    if (start > 0) {
      const cell = new Uint8Array(CELL_BYTES);
      cell.set(rest);
      cell.set(chunk.subarray(0, start), rest.length);
      decodeRun(cell, 0, CELL_BYTES);
    }
    const end = chunk.length - ((chunk.length - start) % CELL_BYTES);
    decodeRun(chunk, start, end);
    rest = chunk.subarray(end);
  }
}

function byHand(bytes, start, end) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = start; at < end; at += CELL_BYTES) {
    const length = view.getUint16(at + 14);
    if (view.getUint8(at + 4) !== 3 || view.getUint8(at + 5) !== 2 || length > 498) throw new Error("not DATA");
    keep(
      { circId: view.getUint32(at), command: "RELAY", body: bytes.subarray(at + 5, at + CELL_BYTES) },
      { streamId: view.getUint16(at + 8), command: "DATA", data: bytes.subarray(at + 16, at + 16 + length) },
    );
  }
}

const relayParser = new Parser()
  .uint8("command")
  .seek(2)
  .uint16("streamId")
  .seek(4)
  .uint16("length")
  .buffer("data", { length: "length" });
const cellParser = new Parser()
  .uint32("circId")
  .uint8("command")
  .buffer("body", { length: 509 })
  .seek(-509)
  .nest("message", { type: relayParser });

function byBinaryParser(bytes, start, end) {
  for (let at = start; at < end; at += CELL_BYTES) {
    const cell = cellParser.parse(bytes.subarray(at, at + CELL_BYTES));
    keep(cell, cell.message);
  }
}

class DeclaredCell {
  @field(u32) circId;
  @field(u8) command;
  @field(u8) relayCommand;
  @field(u16) recognized;
  @field(u16) streamId;
  @field(u32) digest;
  @field(u16) length;
  @field(fixedBytes(498)) data;
}

function declared() {
  const decoder = new StreamDecoder(DeclaredCell);
  const deliver = (cell) => keep(cell, cell);
  for (const chunk of chunks) decoder.feed(chunk, deliver);
}

export async function run() {
  const contenders = {
    onionwire: counting(ours),
    "hand-written DataView loop": counting(() => framed(byHand)),
    "binary-parser": counting(() => framed(byBinaryParser)),
    "onionwire, declared with @field": counting(declared),
  };
  report("Framing and decoding a relay DATA cell, from 16 KB chunks", await race(contenders, { rounds: 11 }), CELLS);

  if (lacks("stem", "the blinding benchmark")) return;
  const [work, stem] = [mkdtempSync(join(tmpdir(), "onionwire-bench-")), startStem()];
  const [{ publicKey }, period] = [HsIdKeypair.generate(), new TimePeriod(20_000)];
  writeFileSync(join(work, "key"), concatBytes(publicKey.bytes, publicKey.bytes));
  const blindings = {
    onionwire: timed(() => Array.from({ length: 20 }, () => blindKey(publicKey, period))),
    stem: stem.contender("blind", join(work, "key"), 20),
  };
  report("Blinding a public key", await race(blindings), 20);
  stem.stop();
  rmSync(work, { recursive: true });
}
