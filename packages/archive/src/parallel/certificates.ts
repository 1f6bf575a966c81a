import { AuthorityCert, NetdocError, parseNetdoc, type Unverified } from "@onionwire/netdoc";

/** Far more than all the certificates that the public authorities have ever had. */
export const MAX_CERTIFICATES = 4096;

/** A certificate as text, which can be sent to a thread without the buffer that it was read from. */
export const certificateText = (bytes: Uint8Array): string => Buffer.from(bytes).toString("latin1");

/** One thread's parsed form of a list of certificates that only grows. */
export class CertificateCache {
  readonly #parsed: (Unverified<AuthorityCert> | undefined)[] = [];

  /** The certificates in `texts`. One that is malformed is left out; it is reported where it was found. */
  of(texts: readonly string[]): Unverified<AuthorityCert>[] {
    for (const text of texts.slice(this.#parsed.length)) this.#parsed.push(tryParse(text));
    return this.#parsed.slice(0, texts.length).filter((certificate) => certificate !== undefined);
  }
}

function tryParse(text: string): Unverified<AuthorityCert> | undefined {
  try {
    return parseNetdoc(AuthorityCert, Buffer.from(text, "latin1"));
  } catch (error) {
    if (error instanceof NetdocError) return undefined;
    throw error;
  }
}
