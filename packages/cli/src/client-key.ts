import { existsSync, readFileSync } from "node:fs";
import { type HsClientDescEncKeypair, HsError, type OnionAddress, parseClientKey } from "@onionwire/hscrypto";

/** The key that `--client-key` gives, as a file or as text. Errors never show the argument, which may be the secret. */
export function clientKeyFrom(given: string | undefined, service: OnionAddress): HsClientDescEncKeypair | undefined {
  if (given === undefined) return undefined;
  const file = existsSync(given) ? readFileSync(given) : undefined;
  try {
    const { address, key } = parseClientKey(
      file ? new TextDecoder(file[0] === 0xff ? "utf-16le" : "utf-8").decode(file) : given,
    );
    if (address && !address.equals(service))
      throw new HsError("BadKeyFile", `this client key is for another service, ${address.toString()}`);
    return key;
  } catch (error) {
    if (error instanceof HsError)
      error.message = `--client-key: ${file ? "" : "no such file, and not a client key: "}${error.message}`;
    throw error;
  }
}
