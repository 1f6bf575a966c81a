import { join } from "node:path";
import { defineConfig } from "vitest/config";

const packages = join(import.meta.dirname, "packages");

/** These install the package, go over every export or sample, or fill a heap. They take longer than all the other offline suites. */
const SLOW = [
  "test/{docs,fuzz,install,package,secrets}.test.ts",
  "test/{misuse,slow}/*.test.ts",
  "test/tables/command.test.ts",
];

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
    // The slowest test takes about 10 s, so a machine may be very busy before one fails for that.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    coverage: {
      provider: "v8",
      include: ["packages/*/src/**/*.ts"],
      exclude: ["**/{binary,generated}.ts"],
      reporter: ["text-summary", "html", "json-summary"],
      reportsDirectory: "build/coverage",
    },
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: {
          name: "offline",
          include: ["packages/*/test/**/*.test.ts", "test/**/*.test.ts"],
          exclude: ["test/tor/**", ...SLOW, "**/node_modules/**"],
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
      { extends: true, test: { name: "slow", include: SLOW, env: { ONIONWIRE_BACK_END: "never" } } },
      // Each file starts a network of ten processes, so one runs at a time.
      {
        extends: true,
        test: { name: "tor", include: ["test/tor/*.test.ts"], fileParallelism: false, testTimeout: 300_000 },
      },
    ],
  },
});
