import type { Class } from "../schema/declarations.js";
import type { Prepared } from "../schema/parse.js";
import { AuthorityCert } from "./authority-cert.js";
import { Consensus } from "./consensus.js";
import { Microdescriptor } from "./microdescriptor.js";
import { ServerDescriptor } from "./server-descriptor.js";

/** Tor's documents, by the name in their `type`. */
export interface DocumentTypes {
  consensus: Consensus;
  "authority-cert": AuthorityCert;
  microdescriptor: Microdescriptor;
  "server-descriptor": ServerDescriptor;
}

export const DOCUMENT_CLASSES: readonly Class[] = [Consensus, AuthorityCert, Microdescriptor, ServerDescriptor];

/** Tells apart the classes that start with the same keyword. */
export function chooseType(candidates: readonly Class[], _prepared: Prepared): Class | undefined {
  return candidates[0];
}
