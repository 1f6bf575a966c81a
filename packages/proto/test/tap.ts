// Reads and rewrites the cells on a wire of network.ts.
import { concatBytes, encode, Reader } from "onionwire/bytes";
import { channelCell } from "onionwire/cell";

const [beforeVersions, afterVersions] = [3, 5].map((linkVersion) => channelCell({ linkVersion }));

export const cellBytes = (cell) => encode(cell.command === "VERSIONS" ? beforeVersions : afterVersions, cell);

/**
 * Collects the cells that one end writes from now on. `edit` may change a cell, or return a list of cells to send in
 * its place.
 */
export function tap(end, edit = (_cell): unknown => undefined) {
  const seen = [];
  let codec = end.written === 0 ? beforeVersions : afterVersions;
  end.tamper = (bytes) => {
    const sent: Uint8Array[] = [];
    for (const reader = Reader.from(bytes); reader.remaining > 0; codec = afterVersions) {
      const cell = reader.extract(codec);
      seen.push(cell);
      const edited = edit(cell);
      sent.push(...(Array.isArray(edited) ? edited : [cell]).map(cellBytes));
    }
    return concatBytes(...sent);
  };
  return seen;
}

/** An edit for {@link tap} that is given only one kind of cell. */
export const onCell = (command, edit) => (cell) => (cell.command === command ? edit(cell) : undefined);

export const flipped = (bytes, at) => bytes.with(at, bytes.at(at) ^ 1);
