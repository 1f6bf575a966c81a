// When code cannot be compiled, the cause is told truly.
import { afterEach, expect, test, vi } from "vitest";
import { Code } from "../src/compile/generate.js";
import { lazyModule } from "../src/webassembly.js";

afterEach(() => {
  vi.unstubAllGlobals();
});

test.each([
  ["WebAssembly", undefined, "this JavaScript engine has none"],
  ["navigator", { userAgent: "Cloudflare-Workers" }, "workerd compiles it only at start-up"],
  ["navigator", { userAgent: "Mozilla/5.0" }, "it was refused; a Content Security Policy must allow"],
])("where %s is %o, a module that does not compile gets advice for that platform", (name, value, advice) => {
  vi.stubGlobal(name, value);
  const source = lazyModule(
    "Ed25519",
    () => new Uint8Array(0),
    (message, options) => new Error(message, options),
  );
  expect(source).toThrow(`Ed25519 needs WebAssembly, but ${advice}`);
});

test("a fault in generated code is not mistaken for a platform that forbids it", () => {
  const code = new Code();
  code.add("return (;");
  expect(() => code.finish("r")).toThrow(SyntaxError);
});
