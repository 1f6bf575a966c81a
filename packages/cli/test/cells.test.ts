import { encode } from "onionwire/bytes";
import { channelCell } from "onionwire/cell";
import { expect, test } from "vitest";
import { samplePath, sampleText } from "../../../test/support/samples.js";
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

test("a trace that was saved as UTF-16 reads as the original does", async () => {
  const trace = `${sampleText("onion-trace.jsonl").split("\n", 40).join("\n")}\n`;
  const expected = await command(["cells", "-"], { input: trace });
  expect(expected).toMatchObject({ status: 0, stdout: expect.stringContaining("sent cell VERSIONS") });
  for (const mark of ["\ufeff", ""]) {
    const littleEndian = Buffer.from(mark + trace.replaceAll("\n", "\r\n"), "utf16le");
    for (const input of [littleEndian, Buffer.from(littleEndian).swap16()])
      expect(await command(["cells", "-"], { input })).toEqual(expected);
  }
});
