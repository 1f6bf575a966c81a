import { encode } from "onionwire/bytes";
import { channelCell } from "onionwire/cell";
import { expect, test } from "vitest";
import { samplePath } from "../../../test/support/samples.js";
import { command } from "./command.js";

test("each certificate is described as far as it can be read", async () => {
  const { stdout } = await command(["cells", samplePath("relay-stream.bin")]);
  expect(stdout).toMatch(/^ {2}RSA_ID_X509: \d+ bytes, fingerprint [\dA-F]{40}$/m);
  expect(stdout).not.toContain("malformed");

  const body = Uint8Array.of(1);
  const certs = [99, "IDENTITY_V_SIGNING"].map((type) => ({ type, body }));
  const input = encode(channelCell({ linkVersion: 4 }), { circId: 0, command: "CERTS", certs });
  expect((await command(["cells", "-", "--link-version", "4"], { input })).stdout).toMatch(
    /^ {2}99: 1 bytes\n {2}IDENTITY_V_SIGNING: 1 bytes, malformed/m,
  );
});
