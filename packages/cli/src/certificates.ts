import { readArchive } from "@onionwire/archive";
import { type AuthorityCert, NetdocError, type Unverified } from "@onionwire/netdoc";
import { about, displayName } from "./output.js";

/** The certificates in the paths that `--certs` names. Other documents there are passed over, as in a DataDirectory. */
export async function certificatesIn(paths: readonly string[]): Promise<Unverified<AuthorityCert>[]> {
  const certs: Unverified<AuthorityCert>[] = [];
  for (const path of paths) {
    const before = certs.length;
    for await (const result of readArchive(path)) {
      if (result.error) await about(result.path, () => Promise.reject(result.error));
      if (result.type === "authority-cert") certs.push(result.document);
    }
    if (certs.length === before)
      throw new NetdocError(
        "WrongDocumentType",
        `${displayName(path)}: --certs needs authority certificates, and there are none here`,
      );
  }
  return certs;
}
