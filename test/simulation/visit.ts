// What passes over one connection: a request, and an answer that depends on every byte of it.
import type { TorClient } from "onionwire/circmgr";
import type { DataStream } from "onionwire/proto";
import type { Dice } from "./dice.js";
import { MINUTE } from "./time.js";

const REQUEST_BYTES = 600;
const PORTS = [443, 443, 443, 443, 443, 443, 443, 80, 80, 22];
const ISOLATION_TOKENS = ["mail", "news", "chat", undefined];
/** How long a visitor waits for more of an answer. Opening the stream has the client's own default limit. */
const PATIENCE = 2 * MINUTE;

/** The request, repeated to the length that its first two bytes give. */
const answerTo = (request: Buffer): Buffer => Buffer.alloc(request.readUInt16BE(), request);

async function read(stream: DataStream, most: number): Promise<Buffer> {
  let received = Buffer.alloc(0);
  while (received.length < most) {
    const bytes = await stream.read({ timeout: PATIENCE });
    if (!bytes) break;
    received = Buffer.concat([received, bytes]);
  }
  return received;
}

/** The destination's side. */
export async function serveVisit(stream: DataStream): Promise<void> {
  await stream.write(answerTo(await read(stream, REQUEST_BYTES)));
  stream.close();
}

/** Connects once, with default settings, and throws unless the right answer and a clean end come back. */
export async function visit(client: TorClient, dice: Dice, onOpen: () => void): Promise<void> {
  const request = Buffer.from(dice.bytes(REQUEST_BYTES));
  request.writeUInt16BE(Math.min(dice.logNormal(8000, 1), 0xffff));
  const stream = await client.connect("example.com", dice.pick(PORTS), { isolation: dice.pick(ISOLATION_TOKENS) });
  onOpen();
  try {
    await stream.write(request, { timeout: PATIENCE });
    const answer = await read(stream, Infinity);
    if (!answer.equals(answerTo(request))) throw new Error(`a wrong answer, of ${answer.length} bytes`);
  } finally {
    stream.close();
  }
}
