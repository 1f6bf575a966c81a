// The options that several commands take. Each call makes a new one, which a command may then adjust.
import { Option } from "commander";
import { collect, collectFingerprint, collectHostAndPort, integerIn, parseTime } from "./arguments.js";

/** Near the longest string that V8 can make. */
const MAX_DOCUMENT_BYTES = 500_000_000;
const MAX_JOBS = 256;
const MAX_TIMEOUT_SECONDS = 86_400;

export const json = (each: string): Option => new Option("--json", `write a line of JSON for each ${each}`);

export function at(byDefault = "now"): Option {
  const help = `the time to check at, or "published" for each document's own (default: ${byDefault})`;
  return new Option("--at <time>", help).argParser(parseTime);
}

export function authority(): Option {
  const help = "trust this authority instead of the public ones; repeatable";
  return new Option("--authority <fingerprint>", help).argParser(collectFingerprint);
}

export function certs(): Option {
  const help = "the authorities' certificates, in a file, folder or archive; repeatable";
  return new Option("--certs <path>", help).argParser(collect);
}

export const clientKey = (): Option =>
  new Option("--client-key <key|file>", "an authorized client's secret key, or its .auth_private file");

export function sizeLimit(): Option {
  const help = "refuse larger documents (default: 64 MiB)";
  return new Option("--max-document-bytes <n>", help).argParser(integerIn(1, MAX_DOCUMENT_BYTES));
}

export const jobs = (): Option =>
  new Option("--jobs <n>", "how many threads to use (default: one for each core)").argParser(integerIn(1, MAX_JOBS));

export const from = (): Option =>
  new Option("--from <host:orport>", "a relay to get the directory from; repeatable").argParser(collectHostAndPort);

export function timeout(): Option {
  const help = "give up on a step that takes longer (default: only on one that stalls)";
  return new Option("--timeout <seconds>", help).argParser(integerIn(1, MAX_TIMEOUT_SECONDS));
}

export const trace = (): Option =>
  new Option("--trace <file>", "record every cell and decrypted message, without keys");

export const traceData = (): Option => new Option("--trace-data", "keep what the streams carry in the trace, too");
