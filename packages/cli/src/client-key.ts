import { existsSync, readFileSync } from "node:fs";
import { type HsClientDescEncKeypair, HsError, type OnionAddress, parseClientKey } from "@onionwire/hscrypto";

/** PowerShell's `>` writes UTF-16, whose byte-order mark starts with a byte that UTF-8 never has. */
const textOf = (file: Uint8Array): string => new TextDecoder(file[0] === 0xff ? "utf-16le" : "utf-8").decode(file);

/** The key that `--client-key` gives, as a file or as text. Errors never show the argument, which may be the secret. */
export function clientKeyFrom(given: string | undefined, service: OnionAddress): HsClientDescEncKeypair | undefined {
  if (given === undefined) return undefined;
  const file = existsSync(given) ? readFileSync(given) : undefined;
  try {
    const { address, key } = parseClientKey(file ? textOf(file) : given);
    if (address && !address.equals(service))
      throw new HsError("BadKeyFile", `this client key is for another service, ${address.toString()}`);
    return key;
  } catch (error) {
    const doubt = file ? "" : "no such file, and not a client key: ";
    if (error instanceof HsError) error.message = `--client-key: ${doubt}${error.message}`;
    throw error;
  }
}
