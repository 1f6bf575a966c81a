import { join } from "node:path";
import { defineConfig } from "vitest/config";

const packages = join(import.meta.dirname, "packages");
const dist = join(import.meta.dirname, "dist");

/** These install the package, go over every export or sample, or fill a heap. They take longer than all the other offline suites. */
const SLOW = [
  "test/{docs,fuzz,install,package,secrets}.test.ts",
  "test/{misuse,slow}/*.test.ts",
  "test/tables/command.test.ts",
];

/** These replace or reload modules, which only works on those that Vitest loads itself. */
const MOCKING = [
  "packages/cli/test/*.test.ts",
  "packages/circmgr/test/fetch-guard.test.ts",
  "packages/netdoc/test/back-ends.test.ts",
  "test/tables/resume.test.ts",
];

/** Gives the tests a source file's compiled form, which Node loads and runs in about half of Vitest's time. */
const builtInPlaceOfSource = {
  name: "built-in-place-of-source",
  enforce: "pre",
  async resolveId(specifier, importer, options) {
    const resolved = await this.resolve(specifier, importer, { ...options, skipSelf: true });
    const [, name, path] = /\/packages\/(\w+)\/src\/(.+)\.ts$/.exec(resolved?.id ?? "") ?? [];
    return name ? join(dist, name, `${path}.js`) : resolved;
  },
};

// `npm test` builds first, and so passes `--mode built`. Without it the tests run the source, and need no build between edits.
export default defineConfig(({ mode }) => {
  const project = (test, plugins = mode === "built" ? [builtInPlaceOfSource] : []) => ({
    extends: true,
    plugins,
    test,
  });
  return {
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
      env: { ONIONWIRE_BACK_END: "never" },
      server: { deps: { external: [/\/dist\//] } },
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
      execArgv: ["--max-semi-space-size=64"],
      projects: [
        project({
          name: "offline",
          isolate: false,
          include: ["packages/*/test/**/*.test.ts", "test/**/*.test.ts"],
          exclude: ["test/tor/**", ...SLOW, ...MOCKING, "**/node_modules/**"],
        }),
        project({ name: "offline-mocking", include: MOCKING }, []),
        // The suites that are about declarations, again, with every one compiled at its first use.
        project({
          name: "offline-compiled",
          isolate: false,
          include: [
            "packages/{bytes,cell,linkspec,testing}/test/*.test.ts",
            "packages/maybenot/test/machine.test.ts",
            "test/laws.test.ts",
          ],
          env: { ONIONWIRE_BACK_END: "always" },
        }),
        project({ name: "slow", include: SLOW }),
        // Each file starts a network of ten processes, so one runs at a time.
        project({
          name: "tor",
          include: ["test/tor/*.test.ts"],
          env: { ONIONWIRE_BACK_END: "" },
          fileParallelism: false,
          testTimeout: 300_000,
        }),
      ],
    },
  };
});
