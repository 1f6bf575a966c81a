import { join } from "node:path";
import { defineConfig } from "vitest/config";

const packages = join(import.meta.dirname, "packages");
const dist = join(import.meta.dirname, "dist");

/** These install the package, go over every export or sample, fill a heap, or simulate a network. */
const SLOW = [
  "test/{docs,fuzz,install,package,secrets}.test.ts",
  "test/{misuse,slow}/*.test.ts",
  "test/simulation/*.test.ts",
  "test/tables/command.test.ts",
];

/** These replace or reload modules, which only works on those that Vitest loads itself. */
const MOCKING = [
  "packages/cli/test/*.test.ts",
  "packages/circmgr/test/fetch-guard.test.ts",
  "packages/netdoc/test/back-ends.test.ts",
  "test/tables/resume.test.ts",
];

/** Test files take turns in two processes, which load the library once. That takes a third off the run. */
const SHARING = { isolate: false, restoreMocks: true, unstubGlobals: true };

const INSTALLED = "**/node_modules/**";

/** Loading further certificates doubles the time that Node takes to start, and these suites start it hundreds of times. */
const OFFLINE = { ONIONWIRE_BACK_END: "never", NODE_EXTRA_CA_CERTS: "" };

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
      // A larger young generation, since many suites make garbage quickly.
      execArgv: ["--max-semi-space-size=64"],
      projects: [
        project({
          name: "offline",
          include: ["packages/*/test/**/*.test.ts"],
          exclude: [...MOCKING, INSTALLED],
          ...SHARING,
          env: OFFLINE,
        }),
        // The suites that are about declarations, again, with every one compiled at its first use.
        project({
          name: "offline-compiled",
          include: [
            "packages/{bytes,cell,linkspec}/test/*.test.ts",
            "packages/maybenot/test/machine.test.ts",
            "packages/testing/test/laws.test.ts",
            "test/laws.test.ts",
          ],
          ...SHARING,
          env: { ...OFFLINE, ONIONWIRE_BACK_END: "always" },
        }),
        project({
          name: "offline-whole",
          include: ["test/**/*.test.ts"],
          exclude: ["test/tor/**", ...SLOW, ...MOCKING, INSTALLED],
          env: OFFLINE,
        }),
        project({ name: "offline-mocking", include: MOCKING, env: OFFLINE }, []),
        project({ name: "slow", include: SLOW, env: { ONIONWIRE_BACK_END: "never" } }),
        // Each file starts a network of ten processes, so one runs at a time.
        project({ name: "tor", include: ["test/tor/*.test.ts"], fileParallelism: false, testTimeout: 300_000 }),
      ],
    },
  };
});
