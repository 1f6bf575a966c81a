// Runs test files against changed sources. Nothing is written: a change is made as vitest loads the file.
import { join } from "node:path";
import { Writable } from "node:stream";
import { createVitest } from "vitest/node";
import configure from "../../vitest.config.js";
import { watch } from "./watchdog.js";

const config = configure({ mode: "test" });
const absolute = (path) => join(process.cwd(), path).replaceAll("\\", "/");

/** One vitest serves every run, so that only a changed file is compiled again. Each run gets a thread of its own. */
export async function startRunner() {
  let changed = new Map();
  const changing = { name: "changing", enforce: "pre", load: (id) => changed.get(id.split("?")[0]) };
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  // The probes come first, since the suites' own set-up already loads the library.
  const setupFiles = ["scripts/mutation/record-probes.js", ...config.test.setupFiles];
  const vitest = await createVitest(
    "test",
    // No test times out: the watchdog tells a hang from a slow machine.
    {
      config: false,
      watch: false,
      bail: 1,
      pool: "threads",
      maxWorkers: 1,
      testTimeout: 0,
      setupFiles,
      reporters: [{}],
    },
    { oxc: config.oxc, resolve: config.resolve, plugins: [changing] },
    { stdout: silence, stderr: silence },
  );
  await vitest.standalone();

  return {
    /** Loads these texts, by path, in place of the sources from now on. */
    use(texts) {
      const earlier = changed;
      changed = new Map(texts.map(([path, text]) => [absolute(path), text]));
      for (const path of [...earlier.keys(), ...changed.keys()]) vitest.invalidateFile(path);
    },

    /** Runs a test file, or some of its tests, and says what failed first, if anything did. */
    async run(path, { testIds, mostProcessorTime = 600_000 } = {}) {
      const stopWatching = watch(mostProcessorTime);
      const specification = vitest.getRootProject().createSpecification(absolute(path), { testIds });
      const { testModules, unhandledErrors } = await vitest.runTestSpecifications([specification]);
      const hang = stopWatching();
      if (hang) return { failure: `${path} ${hang}` };

      const module = testModules.find(({ moduleId }) => moduleId === absolute(path));
      const [failed] = module.children.allTests("failed");
      if (failed) return { failure: failed.fullName };
      const [error] = [...module.errors(), ...unhandledErrors];
      if (error || module.state() === "failed") return { failure: `${path} as a whole: ${error?.message}` };
      return { module };
    },

    close: () => vitest.close(),
  };
}
