// A directory cache in memory, with the sample network's documents and consensuses for any hour.
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import * as netdoc from "@onionwire/netdoc";
import { expect } from "vitest";
import { authorityKeys, later, published } from "../../netdoc/test/keys.js";

const { AuthorityCert, Consensus, Microdescriptor, ServerDescriptor, originOf, parseNetdoc, parseNetdocs } = netdoc;
export const sample = (name) => readFileSync(`samples/${name}`);
export const facts = JSON.parse(sample("facts.json"));
export const content = (document) => document.dangerouslyAssumeValid?.() ?? document;
export const bytesOf = (documents) => Buffer.concat(documents.map((document) => originOf(document).bytes));
export const consensusOf = (bytes) => content(parseNetdoc(Consensus, bytes));
export const microdescs = parseNetdocs(Microdescriptor, sample("microdescs"));
export const descriptors = parseNetdocs(ServerDescriptor, sample("server-descriptors")).map(content);
export const HOUR = 3_600_000;
export const failure = (text, code = "DirectoryFailed") => ({ code, message: expect.stringMatching(text) });

/** A directory cache. Tests change its fields, or answer for it in `intercept` with a body, a status, "silence", or `{ raw, hang }`. */
export function cache(fields = {}) {
  const state = {
    ns: sample("consensus"),
    micro: sample("consensus-microdesc"),
    certs: parseNetdocs(AuthorityCert, sample("certs")).map(content),
    descriptors: [...microdescs, ...descriptors],
    intercept: (_path, _base) => undefined,
    paths: [],
    requests: [],
    streams: 0,
    mostStreams: 0,
    ...fields,
    async open() {
      state.mostStreams = Math.max(state.mostStreams, ++state.streams);
      const { readable, writable } = new TransformStream(
        {
          transform(chunk, controller) {
            const request = Buffer.from(chunk).toString();
            const path = request.split(" ")[1];
            state.paths.push(path);
            state.requests.push(request);
            stream.path = path;
            const body = state.intercept(path, /From-Consensus: (\w+)/.exec(request)?.[1]) ?? answer(path);
            if (body === "silence") return;
            if (body.raw) {
              controller.enqueue(body.raw);
              return body.hang ? undefined : controller.terminate();
            }
            const status = typeof body === "number" ? body : body.length > 0 ? 200 : 404;
            controller.enqueue(Buffer.from(`HTTP/1.0 ${status} Words\r\nContent-Encoding: deflate\r\n\r\n`));
            if (status === 200) controller.enqueue(deflateSync(body));
            controller.terminate();
          },
        },
        undefined,
        { highWaterMark: 4 },
      );
      const stream = { readable, writable, path: "", close: () => void state.streams-- };
      return stream;
    },
  };
  function answer(path) {
    if (path.includes("status-vote")) return path.endsWith("microdesc") ? state.micro : state.ns;
    if (path.includes("/keys/fp/")) return bytesOf(state.certs.filter((cert) => path.includes(cert.fingerprint)));
    if (path.includes("/keys/")) return bytesOf(state.certs.filter((cert) => path.includes(cert.signingKey.identity)));
    if (path === "/tor/server/all") return bytesOf(state.descriptors.filter(({ signature }) => signature));
    const asked = new Set(path.slice(path.indexOf("/d/") + 3).split(path.includes("/micro/") ? "-" : "+"));
    return bytesOf(state.descriptors.filter(({ digest }) => asked.has(digest.toBase64()) || asked.has(digest.toHex())));
  }
  return state;
}

export const authority = await authorityKeys(later(1000));
export const template = consensusOf(sample("consensus-microdesc"));
export const hourly = (hour, { relays = template.relays, keys = authority } = {}) => {
  const times = { validAfter: later(hour), freshUntil: later(hour + 1), validUntil: later(hour + 3) };
  const authorities = [{ ...template.authorities[0], fingerprint: keys.fingerprint }];
  return netdoc.signConsensus({ ...template, ...times, authorities, relays }, [keys]);
};
export const hourOf = (directory) => (directory.consensus.validAfter - published) / HOUR;

/** Moves a clock on until a promise settles. */
export async function run(clock, promise, step = 250) {
  let isSettled = false;
  const result = promise.finally(() => (isSettled = true));
  result.catch(() => {});
  await clock.advance(0);
  for (let steps = 0; !isSettled; steps++) {
    if (steps > 20_000) throw new Error("stuck");
    await clock.advance(step);
  }
  return result;
}
