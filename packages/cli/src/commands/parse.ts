import { contentOf, type NetdocLimits } from "@onionwire/netdoc";
import { countOne, type Document, documentsIn, placeOf, summarize, tally } from "../documents.js";
import type { Output } from "../output.js";

export interface ParseOptions extends NetdocLimits {
  json?: boolean;
}

export async function parse(paths: string[], options: ParseOptions, out: Output): Promise<void> {
  const counts = new Map<string, number>();
  let total = 0;
  for await (const found of documentsIn(paths, options, out)) {
    const document = contentOf<Document>(found.document as Document);
    const { annotations, warnings } = found;
    total++;
    countOne(counts, found.type);
    if (options.json) {
      const notes = {
        annotations: annotations.length > 0 ? annotations : undefined,
        warnings: warnings.length > 0 ? warnings.map(({ message }) => message) : undefined,
      };
      out.json(Object.assign({ type: found.type }, document, notes));
    } else {
      out.line(`${placeOf(found)}: ${found.type} ${summarize(document)}`);
    }
  }
  if (total > 1 && !options.json) out.line(tally(counts));
}
