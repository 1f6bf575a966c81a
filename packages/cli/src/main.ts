#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Argument, Command, CommanderError, Option } from "commander";
import { collectPorts, integerIn, parseFingerprint, parsePort, parseUrl } from "./arguments.js";
import type { ExportFlags } from "./commands/export.js";
import type { Fetchable } from "./commands/fetch.js";
import type { NetworkOptions } from "./network.js";
import { Output, UsageError, withoutKeys } from "./output.js";
import {
  at,
  authority,
  certs,
  clientKey,
  from,
  jobs,
  json,
  sizeLimit,
  timeout,
  trace,
  traceData,
} from "./shared-options.js";

const out = new Output();

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as head, is not a failure.
    const hasReaderLeft = error.code === "EPIPE";
    if (!hasReaderLeft && stream === process.stdout)
      process.stderr.write(`onionwire: cannot write the output: ${error.message}\n`);
    process.exit(hasReaderLeft ? undefined : 1);
  });
}

// The package's own manifest, as seen from dist/node.
const manifest = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
const { version } = JSON.parse(manifest) as { version: string };
const program = new Command("onionwire")
  .description("Read and check Tor's directory documents and cells, and fetch through a Tor network.")
  .version(version)
  .configureOutput({ outputError: (text, write) => write(withoutKeys(text)) })
  .showHelpAfterError("(add --help for usage)")
  .addHelpText(
    "after",
    "\nExit status: 0 when all is well, 1 when any input is invalid or fails verification, 2 for wrong usage.",
  )
  .exitOverride();

const PATHS = ["[path...]", "files, folders or archives; - is standard input"] as const;

// Each command is loaded when it is run, so that none pays for another's code.
program
  .command("parse")
  .description("summarize documents, or convert them to JSON; signatures are not checked")
  .argument(...PATHS)
  .addOption(json("document"))
  .option("--relays", "write a line for each relay instead")
  .addOption(sizeLimit())
  .action(async (paths: string[], options: object) => (await import("./commands/parse.js")).parse(paths, options, out));

program
  .command("verify")
  .description("check documents' signatures and validity times")
  .argument(...PATHS)
  .addOption(certs())
  .addOption(authority())
  .addOption(at())
  .option("--strict", "fail on any document or signature that could not be checked, too")
  .option("--batch", "check Ed25519 signatures in batches: faster, under the ZIP-215 rule instead of Tor's")
  .addOption(jobs())
  .addOption(json("document"))
  .addOption(sizeLimit())
  .action(async (paths: string[], options: object) =>
    (await import("./commands/verify.js")).verify(paths, options, out),
  );

program
  .command("export")
  .description("write documents as tables, for DuckDB, Spark or pandas; run it again to carry on")
  .argument(...PATHS)
  .requiredOption("--out <dir>", "the folder to write to, which other runs may share")
  .addOption(
    new Option("--format <format>", "the kind of file").choices(["parquet", "csv", "jsonl"]).default("parquet"),
  )
  .addOption(jobs())
  .option("--verify", "add each document's verdict, and send those that fail to the table errors")
  .addOption(certs().implies({ verify: true }))
  .addOption(authority().implies({ verify: true }))
  .addOption(at('"published"').implies({ verify: true }))
  .addOption(sizeLimit())
  .action(async (paths: string[], options: ExportFlags) =>
    (await import("./commands/export.js")).exportCommand(paths, options, out),
  );

program
  .command("cells")
  .description("decode a trace, or one direction of a channel, or both")
  .argument("<file>", 'a trace, or the bytes inside TLS: raw, as hex, or from "Follow Stream"; - is standard input')
  .option("--link-version <n>", "3, 4 or 5; without it, the stream must start with VERSIONS", integerIn(3, 5))
  .option(
    "--relay [format]",
    "decode relay bodies, which must be plaintext: 0 (tor1, the default) or 1 (CGO)",
    integerIn(0, 1),
  )
  .option("--bytes", "show which bytes belong to which field")
  .addOption(json("cell"))
  .action(async (path: string, options: object) => (await import("./commands/cells.js")).cells(path, options, out));

program
  .command("onion")
  .description("explain an onion address, and open its descriptor")
  .argument("<address>", "an onion address, or a URL with one")
  .option("--descriptor <file>", "the service's descriptor, to verify and decrypt")
  .addOption(clientKey())
  .addOption(at())
  .option("--period-minutes <n>", "the length of a time period (default: 1440)", integerIn(1, 1_000_000))
  .option("--json", "write JSON")
  .action(async (address: string, options: object) =>
    (await import("./commands/onion.js")).onion(address, options, out),
  );

program
  .command("key")
  .description("name a key's form, show its public key and onion address, or convert it")
  .argument(
    "<file>",
    "a key of tor's, Arti's or OpenSSH's, an ADD_ONION blob, PKCS#8, SPKI or JWK; - is standard input",
  )
  .addOption(
    new Option("--to <form>", "write the key in this form, with its secret").choices([
      "tor",
      "add-onion",
      "openssh",
      "pkcs8",
      "jwk",
    ]),
  )
  .addOption(new Option("--json", "write JSON, with no secret").conflicts("to"))
  .action(async (path: string, options: object) => (await import("./commands/key.js")).key(path, options, out));

program
  .command("inspect")
  .description("serve a page that shows documents, cells and traces, on loopback, and print its address")
  .argument("[files...]", "files for the page to open; - is standard input")
  .option("--port <port>", "listen on this port, and not on any that is free", parsePort)
  .action(async (paths: string[], options: object) =>
    (await import("./commands/inspect.js")).inspect(paths, options, out),
  );

const diff = program.command("diff").description("apply or make a consensus diff, to standard output");
diff
  .command("apply")
  .description("apply a diff, checking both of its digests")
  .argument("<base>")
  .argument("<diff>")
  .action(async (base: string, other: string) => (await import("./commands/diff.js")).diff("apply", base, other, out));
diff
  .command("make")
  .description("make the diff from one consensus to another")
  .argument("<base>")
  .argument("<target>")
  .action(async (base: string, other: string) => (await import("./commands/diff.js")).diff("make", base, other, out));

program
  .command("fetch")
  .description("download directory documents from a relay, verify them, and write them to standard output")
  .addArgument(
    new Argument("<what>").choices(["consensus", "consensus-microdesc", "certs", "microdescs", "descriptors"]),
  )
  .addOption(from().makeOptionMandatory())
  .addOption(authority())
  .addOption(timeout())
  .addOption(trace())
  .addOption(traceData())
  .action(async (what: Fetchable, options: NetworkOptions) =>
    (await import("./commands/fetch.js")).fetch(what, options, out),
  );

program
  .command("get")
  .description("download a URL through an exit or from an onion service; this does not make you anonymous")
  .argument("<url>", "an http or https URL", parseUrl)
  .addOption(from())
  .option("--fallbacks <file>", "a list of such relays: tor's fallback_dirs.inc or Arti's fallback_dirs.rs")
  .option("--cache <dir>", "keep the directory and the guards here; later runs need no --from")
  .addOption(authority())
  .option("--reachable-ports <ports>", "connect only to relays on these ports, such as 80,443", collectPorts)
  .option("--allow-local", "let the exit be asked for localhost and private addresses")
  .option("--private-network", "allow relays on one subnet, exits to private addresses, and short time periods")
  .option("--conflux", "reach the exit by two linked circuits")
  .addOption(clientKey())
  .option("--first-hop <fingerprint>", "enter by this relay alone", parseFingerprint)
  .addOption(timeout())
  .addOption(trace())
  .addOption(traceData())
  .option("--verbose", "report progress and circuits on standard error")
  .action(async (url: URL, options: NetworkOptions) => (await import("./commands/get.js")).get(url, options, out));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UsageError) {
    out.warn(`error: ${error.message}`);
    process.exitCode = 2;
  } else if (error instanceof Error && "code" in error) {
    // Our errors and the system's have a code. Any other is a bug, and shows its stack.
    out.fail(error.message);
  } else {
    throw error;
  }
} finally {
  out.clearProgress();
  out.flush();
}
