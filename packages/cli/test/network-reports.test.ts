// What `get` and `fetch` say about a download, and about why it failed.
import { HsClientDescEncKeypair } from "onionwire/hscrypto";
import { expect, test } from "vitest";
import { mockNetwork } from "../../circmgr/test/mock-network.js";
import { mockOnionService } from "../../circmgr/test/mock-onion.js";
import { mockWeb } from "../../circmgr/test/mock-web.js";
import { pattern } from "../../proto/test/network.js";
import { command, useNetwork } from "./command.js";

const failure = (text) => ({ status: 1, stdout: "", stderr: expect.stringContaining(text) });

function onionSite() {
  const network = mockNetwork();
  const service = mockOnionService(network, { onStream: mockWeb((_request, response) => response.end("the page")) });
  const flags = useNetwork(network);
  return { service, get: (...more) => command(["get", `http://${service.address}/`, ...flags, ...more]) };
}

test.each([[["get", "http://a.test/"]], [["fetch", "certs"]]])(
  "%j fails with the reason alone when its only relay has no address",
  async (args) => {
    expect(await command([...args, "--from", "lost.test:1"])).toMatchObject({
      status: 1,
      stderr: "--from: no such host\n",
    });
  },
);

test("--verbose names the onion service as a circuit's last hop", async () => {
  expect(await onionSite().get("--verbose")).toMatchObject({
    status: 0,
    stdout: "the page",
    stderr: expect.stringMatching(/^circuit (relay\d, )+onion service: /m),
  });
});

test("a restricted service is a reason to give --client-key", async () => {
  const { service, get } = onionSite();
  service.descriptor = { authorizedClients: [HsClientDescEncKeypair.fromBytes(pattern(32)).publicKey] };
  expect(await get()).toMatchObject(failure("; give one with --client-key"));
});

test("the lack of a path is a reason to give --private-network", async () => {
  const closed = { policy: "reject 1-65535" };
  const get = ["get", "http://a.test/", ...useNetwork(mockNetwork({ changes: { 5: closed, 6: closed, 7: closed } }))];
  expect(await command(get)).toMatchObject(failure("; on a private network, add --private-network"));
});

test("a reply that breaks off is kept as far as it came, and fails", async () => {
  const network = mockNetwork();
  network.onBegin = mockWeb(({ socket }) => socket.end("HTTP/1.1 200 OK\r\nContent-Length: 8\r\n\r\nthe"));
  expect(await command(["get", "http://a.test/", ...useNetwork(network)])).toMatchObject({
    status: 1,
    stdout: "the",
    stderr: "the reply broke off after 3 bytes: aborted\n",
  });
});
