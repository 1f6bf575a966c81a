// Web servers behind the exits and onion services of a mock network. They listen on no port.
import { generateKeyPairSync, X509Certificate } from "node:crypto";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { RsaPrivateKey } from "onionwire/llcrypto";
import { toDuplex } from "onionwire/proto/node";
import { x509For } from "../../proto/src/channel/credentials.js";

const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
const key = RsaPrivateKey.fromDer(privateKey.export({ type: "pkcs1", format: "der" }));

/** Signed by itself, for a random name. */
export const certificate = new X509Certificate(x509For(key, new Date())).toString();

/** Gives a function for `network.onBegin` or a service's `onStream`, which serves HTTPS on port 443 and else HTTP. */
export function mockWeb(handle) {
  const plain = createServer(handle);
  const secure = createSecureServer({ key: key.toPem(), cert: certificate }, handle);
  return (request) => void (request.port === 443 ? secure : plain).emit("connection", toDuplex(request.accept()));
}
