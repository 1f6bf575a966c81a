import { join } from "node:path";
import { defineConfig } from "vitest/config";

const packages = join(import.meta.dirname, "packages");

export default defineConfig({
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  resolve: {
    alias: [
      { find: /^@onionwire\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
      { find: /^@?onionwire\/(\w+)(\/node)?$/, replacement: `${packages}/$1/src$2/public.ts` },
      { find: "#workers", replacement: `${packages}/llcrypto/src/workers/node.ts` },
      { find: "#platform", replacement: `${packages}/llcrypto/src/platform/node.ts` },
    ],
  },
  test: {
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 60_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: {
          name: "offline",
          include: ["packages/*/test/**/*.test.ts", "test/**/*.test.ts"],
          exclude: ["test/tor/**", "**/node_modules/**"],
          env: { ONIONWIRE_BACK_END: "never" },
        },
      },
      // The suites that are about declarations, again, with every one compiled at its first use.
      {
        extends: true,
        test: {
          name: "compiled",
          include: ["packages/{bytes,cell,linkspec,maybenot,testing}/test/*.test.ts", "test/{laws,examples}.test.ts"],
          env: { ONIONWIRE_BACK_END: "always" },
        },
      },
      // Each file starts a network of ten processes, so one runs at a time.
      {
        extends: true,
        test: { name: "tor", include: ["test/tor/*.test.ts"], fileParallelism: false, testTimeout: 180_000 },
      },
    ],
  },
});
