import { readContent } from "@onionwire/archive";
import { type Json, StreamDecoder, toJson } from "@onionwire/bytes";
import { channelCell, channelStream, type LinkVersion } from "@onionwire/cell";
import { about, type Output } from "../output.js";

export interface CellsOptions {
  linkVersion?: LinkVersion;
  json?: boolean;
}

export async function cells(path: string, { linkVersion, json }: CellsOptions, out: Output): Promise<void> {
  await about(path, async () => {
    const decoder = new StreamDecoder(linkVersion ? channelCell({ linkVersion }) : channelStream());
    decoder.feed(await readContent(path), (cell) => {
      if (json) return out.json(cell);
      const { command, circId, ...fields } = cell;
      out.line(`${command} circId=${circId}`);
      for (const [name, value] of Object.entries(toJson(fields) as Record<string, Json>))
        out.line(`  ${name}: ${JSON.stringify(value)}`);
    });
    decoder.end();
  });
}
