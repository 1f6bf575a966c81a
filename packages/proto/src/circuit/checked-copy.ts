import { quoteUnlessSecret } from "@onionwire/bytes";
import { CELL_BODY_BYTES, decodeRelayCell, type RelayFormat, type RelayMessage, writeRelayCell } from "@onionwire/cell";
import { asProtoError } from "../error.js";

/** Refuses a message that does not fit a cell while its sender can still be told. Returns a copy of it. */
export function checkedCopy<Message extends RelayMessage>(message: Message, format: RelayFormat): Message {
  try {
    const body = new Uint8Array(CELL_BODY_BYTES);
    writeRelayCell(body, message, format);
    // A message decodes with the command that it was written with.
    return decodeRelayCell(body, { format }) as Message;
  } catch (error) {
    throw asProtoError(error, "InvalidArgument", `cannot send ${quoteUnlessSecret(message.command)}`);
  }
}
