// The files of tor's DataDirectory that are not documents, by name (tor(1), FILES).

/** Why a file in a folder or a tar was passed over: it may hold a secret, it is tor's but no document, or it is an empty cache. */
export type SkipReason = "key" | "other" | "empty";

/** These are never opened. The last is Arti's. */
const KEY_FILE =
  /^(?:secret_\w+_key\w*(?:\.old)?|\w*ed25519_\w+_(?:key|cert)\w*|(?:authority|legacy)_(?:identity|signing)_key|private_key|client_keys|\w+_auth_cookie|.*\.(?:auth|auth_private|secret_family_key|public_family_id)|.*\.(?:ed25519|x25519)\w*_(?:private|public))$/;
const KEY_FOLDER = /^(?:keys|keystore|authorized_clients)$/;
const OTHER_FILE =
  /^(?:lock|(?:sr-)?state(?:\.\d+)?|(?:hashed-)?fingerprint(?:-ed25519)?|key-pinning-journal|router-stability|approved-routers|bridgelines|hostname|my-consensus-\w+|consensus-transparency-\w+|unparseable-desc|onionwire-guards\.json|(?:cached-|unverified-|state).*\.tmp)$/;
const OTHER_FOLDER = /^(?:stats|pt_state|unparseable-descs)$/;
const CACHE = /^(?:(?:cached|unverified)-[a-z-]+(?:\.new)?|v3-status-votes|networkstatus-bridges)$/;

/** Whether a file is one of tor's caches. tor keeps documents in it, and leaves it empty when it has none. */
export const isCacheName = (name: string): boolean => CACHE.test(name);

/** Whether a folder with these entries is a DataDirectory. */
export function isDataDirectory(names: readonly string[]): boolean {
  const hasLock = names.includes("lock");
  const hasState = names.includes("state");
  const hasCache = names.some((name) => name.startsWith("cached-"));
  return hasCache ? hasLock || hasState : hasLock && hasState;
}

/** Why a file of this name is passed over, wherever it lies. Nothing, if it is to be read. */
export function reasonToSkipFile(name: string): SkipReason | undefined {
  if (KEY_FILE.test(name)) return "key";
  return OTHER_FILE.test(name) ? "other" : undefined;
}

/** The same for a folder. It holds only inside a DataDirectory, since anyone may keep documents in a folder called `stats`. */
export function reasonToSkipFolder(name: string): SkipReason | undefined {
  if (KEY_FOLDER.test(name)) return "key";
  return OTHER_FOLDER.test(name) ? "other" : undefined;
}
