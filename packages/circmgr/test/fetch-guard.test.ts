// torFetch takes the global fetch when it is loaded, so this has a file of its own.
import { expect, test, vi } from "vitest";

test("a global fetch that ignores dispatchers is never given a request", async () => {
  const replacement = vi.fn(async () => new Response());
  vi.stubGlobal("fetch", replacement);
  const { torFetch } = await import("../src/node/fetch.js");
  const client = { connect: vi.fn() };
  await expect(torFetch(client)("http://a.test/")).rejects.toThrow("would go outside Tor");
  expect(replacement.mock.calls.map(([url]) => url)).toEqual([expect.stringMatching(/^http:..x{300}\.invalid/)]);
});
