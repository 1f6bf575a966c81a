// Proves to tor that we may control it (control-spec §3.5, §3.21, §3.24).
import { createHmac } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { be, type BytesLike, equalBytes, type Kind, quote, toHex, utf8Bytes } from "@onionwire/bytes";
import { randomBytes } from "@onionwire/llcrypto";
import { ControlError, isRefusal, must } from "./error.js";
import type { Reply } from "./replies.js";
import { parseArguments } from "./syntax.js";

/** A way to authenticate. */
export type AuthenticationMethod = "none" | "password" | "safe-cookie" | "cookie";

/** What to authenticate with. With none of these, tor says where its cookie is. */
export interface Credentials {
  /** For `HashedControlPassword`. */
  password?: string | undefined;
  /** The cookie's 32 bytes. */
  cookie?: BytesLike | undefined;
  /** Where the cookie is, if not where tor says, as when tor is in a container. */
  cookieFile?: string | undefined;
  /** Use only this method. Default: none if tor needs none, a password if there is one, and else the safe cookie. */
  method?: AuthenticationMethod | undefined;
}

/** What PROTOCOLINFO calls each method. */
const NAMES: Readonly<Record<AuthenticationMethod, string>> = {
  none: "NULL",
  password: "HASHEDPASSWORD",
  "safe-cookie": "SAFECOOKIE",
  cookie: "COOKIE",
};
const COOKIE_BYTES = 32;
const NONCE_BYTES = 32;

/** What the members of {@link Credentials} must be. */
export const CREDENTIALS: Readonly<Record<keyof Credentials, Kind>> = {
  password: be.string,
  cookie: be.bytes,
  cookieFile: be.string,
  method: be.oneOf(...Object.keys(NAMES)),
};

/** Sends a command, and gives its reply if that is a success. */
type Request = (line: string) => Promise<Reply>;

const failed = (message: string, details?: { status?: number | undefined; cause?: unknown }): ControlError =>
  new ControlError("AuthenticationFailed", message, details);

/** The named values of the line that starts with `keyword`. */
function valuesAfter(keyword: string, { lines }: Reply): Map<string, string> {
  const line = lines.find(({ text }) => text.startsWith(`${keyword} `));
  return parseArguments(line?.text ?? "").values;
}

/** The first method that tor offers and that the credentials allow. */
function chooseMethod(offered: readonly string[], { password, method }: Credentials): AuthenticationMethod {
  const wanted: AuthenticationMethod[] = method ? [method] : ["none", "password", "safe-cookie", "cookie"];
  const chosen = wanted.find(
    (each) => offered.includes(NAMES[each]) && (each !== "password" || password !== undefined),
  );
  if (chosen) return chosen;
  if (offered.includes(NAMES.password) && password === undefined)
    throw failed("tor wants a password; give it as the option password");
  throw failed(`tor offers only ${quote(offered.join())}`);
}

async function readCookie(path: string | undefined): Promise<Uint8Array> {
  if (path === undefined) throw failed("tor did not say where its cookie is; give the option cookieFile");
  try {
    // Looked at first, since reading a pipe or a device might never end.
    const status = await stat(path);
    if (status.isFile() && status.size === COOKIE_BYTES) return await readFile(path);
  } catch (cause) {
    // The file system's errors have a code.
    const { code } = cause as NodeJS.ErrnoException;
    const advice =
      code === "EACCES" ? "join tor's group, with CookieAuthFileGroupReadable 1" : "give the option cookieFile";
    throw failed(`cannot read tor's cookie at ${quote(path)} (${code}); ${advice}`, { cause });
  }
  throw failed(`${quote(path)} is not a cookie of ${COOKIE_BYTES} bytes`);
}

/** The cookie that was given, or else the one in the file that was given, or else in the file that tor `named`. */
async function cookieFor(
  method: AuthenticationMethod,
  named: string | undefined,
  given: Credentials,
): Promise<Uint8Array> {
  if (given.cookie) return must(given.cookie, be.bytes, "options.cookie");
  // The plain method hands the file over, so an impostor could name any secret of 32 bytes.
  if (method === "cookie" && !given.cookieFile && !/cookie/i.test(basename(named ?? "cookie")))
    throw failed(
      "the peer asks for a file that is not called a cookie; if it is one, give it as the option cookieFile",
    );
  return readCookie(given.cookieFile ?? named);
}

/** Each side shows that it knows the cookie, tor first, and neither sends it. */
async function safeCookieProof(request: Request, cookie: Uint8Array): Promise<Uint8Array> {
  const nonce = randomBytes(NONCE_BYTES);
  const challenge = await request(`AUTHCHALLENGE SAFECOOKIE ${toHex(nonce)}`);
  const values = valuesAfter("AUTHCHALLENGE", challenge);
  const bytesOf = (key: string): Uint8Array => Buffer.from(values.get(key) ?? "", "hex");
  const proof = (direction: string): Uint8Array =>
    createHmac("sha256", `Tor safe cookie authentication ${direction} hash`)
      .update(cookie)
      .update(nonce)
      .update(bytesOf("SERVERNONCE"))
      .digest();
  if (!equalBytes(proof("server-to-controller"), bytesOf("SERVERHASH")))
    throw failed("the peer does not know the cookie; it is another tor's, or the peer is not tor");
  return proof("controller-to-server");
}

/** What AUTHENTICATE is to carry under a method. `cookiePath` is where tor says that its cookie is. */
async function secretFor(
  method: AuthenticationMethod,
  cookiePath: string | undefined,
  credentials: Credentials,
  request: Request,
): Promise<Uint8Array> {
  if (method === "none") return new Uint8Array(0);
  if (method === "password") return utf8Bytes(credentials.password ?? "");
  const cookie = await cookieFor(method, cookiePath, credentials);
  return method === "cookie" ? cookie : safeCookieProof(request, cookie);
}

/** Authenticates a new connection, and returns the method that was used. Throws `AuthenticationFailed`. */
export async function authenticate(request: Request, credentials: Credentials): Promise<AuthenticationMethod> {
  const offer = valuesAfter("AUTH", await request("PROTOCOLINFO 1"));
  const method = chooseMethod(offer.get("METHODS")?.split(",") ?? [], credentials);
  const secret = await secretFor(method, offer.get("COOKIEFILE"), credentials, request);
  try {
    await request(`AUTHENTICATE ${toHex(secret)}`.trim());
  } catch (error) {
    if (!isRefusal(error)) throw error;
    // Its words are left out, since a peer could put what it was sent in them.
    throw failed(`tor refused the ${method === "password" ? "password" : "cookie"}`, { status: error.status });
  }
  return method;
}
