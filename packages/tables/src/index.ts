export * from "./public.js";

// Shared with the command, but not offered to users.
export { sourceOfEntries } from "./part-writer.js";
export { JsonWriter } from "./text/json.js";
export { TextSink } from "./text/sink.js";
