// The table of targets. A target makes a list of parsers, which share its time. A parser has:
//   name     for reports and file names
//   seeds    a function that gives its starting inputs
//   errors   the classes that it may throw
//   run      parses bytes, and holds the result to the laws in oracles.js
//   binary   true if changes to words and lines would be wasted on it
import { controlReplies } from "./control.js";
import { captures, cells, hexDumps, keyForms, keys, values } from "./small-parsers.js";
import { directoryResponses, links, machines, messages } from "./network.js";
import { toolbox } from "./toolbox.js";
import { diffs, onion, otherDocuments, relayDocuments, statusDocuments, streams } from "./documents.js";

export const TARGETS = {
  "status-documents": statusDocuments,
  "relay-documents": relayDocuments,
  "other-documents": otherDocuments,
  streams,
  diffs,
  onion,
  cells,
  toolbox,
  keys,
  machines,
  links,
  circuits: messages,
  "directory-responses": directoryResponses,
  "other-tools": () => [captures(), keyForms(), controlReplies()],
  text: () => [...values(), hexDumps()],
};
