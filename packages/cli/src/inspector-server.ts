// Serves the inspector's page, and the files that it is to open, to this machine alone.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";

/** A file for the page to open. */
export interface GivenFile {
  readonly name: string;
  readonly content: Uint8Array;
}

/** Where the build puts the page. */
const PAGE = new URL("../inspector/", import.meta.url);
const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};
/** What the Host header must be. A site whose name has been pointed at this machine sends its own name. */
const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost)(?::\d+)?$/;
const HEADERS = {
  // A worker takes its policy from the header alone. The page's own tag says the same.
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "no-referrer",
  "Cache-Control": "no-store",
};

/** Everything that is served, by path. It is all read beforehand, so no request can name a file on disk. */
function contentsOf(given: readonly GivenFile[]): Map<string, Uint8Array> {
  const assets = readdirSync(new URL("assets/", PAGE)).map((name) => `assets/${name}`);
  const contents = new Map<string, Uint8Array>();
  for (const path of ["index.html", "icon.svg", ...assets]) contents.set(path, readFileSync(new URL(path, PAGE)));
  const files = given.map(({ name, content }) => ({ name, base64: Buffer.from(content).toString("base64") }));
  return contents.set("files.js", Buffer.from(`export const files = ${JSON.stringify(files)};\n`));
}

/** Serves until the process ends, and resolves to the page's address. Port 0 is any that is free. */
export async function serveInspector(files: readonly GivenFile[], port: number): Promise<string> {
  const contents = contentsOf(files);
  // Other users of this machine, and other pages in the browser, can reach the port but cannot guess this.
  const prefix = `/${randomBytes(16).toString("base64url")}/`;

  function answer({ method, headers, url = "" }: IncomingMessage, response: ServerResponse): void {
    const path = url.slice(prefix.length).replace(/\?.*/s, "") || "index.html";
    const content = url.startsWith(prefix) ? contents.get(path) : undefined;
    if (!LOOPBACK_HOST.test(headers.host ?? "")) response.writeHead(403).end();
    else if (method !== "GET" && method !== "HEAD") response.writeHead(405, { Allow: "GET, HEAD" }).end();
    else if (!content) response.writeHead(404).end();
    else response.writeHead(200, { ...HEADERS, "Content-Type": TYPES[extname(path)] ?? "text/plain" }).end(content);
  }

  const server = createServer(answer).listen(port, "127.0.0.1");
  await once(server, "listening");
  // Only a server on a pipe, or one that is not listening, has another kind of address.
  const address = server.address() as AddressInfo;
  const query = files.length > 0 ? "?files" : "";
  return `http://127.0.0.1:${address.port}${prefix}${query}`;
}
