// Which link version a capture is in. It sets the width of circuit ids, so a wrong guess turns every cell to garbage.
import { Reader } from "@onionwire/bytes";
import { channelCell, type LinkVersion } from "./channel/codec.js";

const VERSIONS = 7;
/** NETINFO, and the cells of variable length that can come before it. */
const HANDSHAKE_COMMANDS = [8, 128, 129, 130, 131, 132];
const OPENING = /* @__PURE__ */ channelCell({ linkVersion: 3, accept: ["VERSIONS", "VPADDING", "AUTHORIZE"] });

/** Whether a direction starts as a channel does. */
export function opensChannel(bytes: Uint8Array): boolean {
  return bytes[0] === 0 && bytes[1] === 0 && bytes[2] === VERSIONS;
}

/** The versions that a direction offers, highest first, and the bytes after that. Nothing if it does not start so. */
function offerIn(bytes: Uint8Array): { versions: LinkVersion[]; rest: Uint8Array } | undefined {
  const r = Reader.from(bytes);
  try {
    let cell = r.extract(OPENING);
    while (cell.command !== "VERSIONS") cell = r.extract(OPENING);
    const { versions } = cell;
    return { versions: ([5, 4, 3] as const).filter((version) => versions.includes(version)), rest: r.takeRest() };
  } catch {
    return undefined;
  }
}

/** The handshake goes on with circuit id 0 and one of a few commands, which fits only one width. */
function continuesIn(version: LinkVersion, rest: Uint8Array): boolean {
  const width = version === 3 ? 2 : 4;
  return rest.subarray(0, width).every((byte) => byte === 0) && HANDSHAKE_COMMANDS.includes(rest[width] ?? 0);
}

/** A link version, and whether the capture shows it. Versions 4 and 5 frame cells alike, so either stands for both. */
export interface FoundVersion {
  readonly version: LinkVersion | undefined;
  readonly isGuess: boolean;
}

/** The highest version that both directions offer or, given one direction, that its next cell fits. */
export function findLinkVersion(directions: readonly Uint8Array[]): FoundVersion {
  const offers = directions.map(offerIn).filter((offer) => offer !== undefined);
  const [first, second] = offers;
  if (!first) return { version: undefined, isGuess: false };
  if (second) return { version: first.versions.find((version) => second.versions.includes(version)), isGuess: false };
  const shown = first.versions.find((version) => continuesIn(version, first.rest));
  const isOpen = first.rest.length > 0 && first.versions.length > 1 && first.versions.includes(3);
  return { version: shown ?? first.versions[0], isGuess: shown === undefined && isOpen };
}
