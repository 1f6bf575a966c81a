// Installs, generates, compiles and gathers the packages into dist/. Does nothing if no source has changed.
// Reports on standard error only, since `npm start` and `npm pack` own standard output.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative, sep } from "node:path";

process.chdir(join(import.meta.dirname, ".."));
const packages = readdirSync("packages");
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function filesUnder(path) {
  if (!existsSync(path)) return [];
  return statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesUnder(join(path, name))) : [path];
}

/** Runs `work` unless `output` exists and the inputs are as they were when it last finished. */
async function step(name, inputs, output, work) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  const stamp = `node_modules/.onionwire-${name}`;
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  console.error(`onionwire: ${name}`);
  await work();
  writeFileSync(stamp, digest);
}

/** A member that is marked so in a declaration file. The packages see each other's, and users see none. */
const INTERNAL_MEMBER = /^ {4}\/\*\* @internal[^]*?\*\/[^]*?;\n(?= {4}[^\s}]|})/gm;

/** Copies each package's output to dist/NAME, with the workspace's specifiers made relative. */
function gather() {
  rmSync("dist", { recursive: true, force: true });
  for (const name of packages) {
    const built = join("packages", name, "dist");
    for (const file of filesUnder(built)) {
      const inside = file.slice(built.length);
      if (!existsSync(join("packages", name, "src", inside.replace(/(\.js|\.d\.ts)$/, ".ts")))) continue;
      const target = join("dist", name, inside);
      const up = posix.relative(dirname(target).replaceAll(sep, "/"), "dist");
      mkdirSync(dirname(target), { recursive: true });
      const text = readFileSync(file, "utf8");
      writeFileSync(
        target,
        (file.endsWith(".d.ts") ? text.replace(INTERNAL_MEMBER, "") : text).replace(
          /"@onionwire\/(\w+)(\/node)?"/g,
          (_, other, node) => `"${up}/${other}/${node ? "node/public" : "index"}.js"`,
        ),
      );
    }
  }
}

const BEYOND_CORE =
  /^(decorators|field-decorator|fields|struct|struct-layout|struct-fill|variants|layout|bits|stream|address|explain)\.js/;

/** A chunk for each package. The curve shares one with what it needs of bytes, which leaves out the decorators. */
function chunkOf(id) {
  const [name, ...rest] = relative("dist", id).split(sep);
  const file = rest.join("/");
  if (name === "cli" || /(public|index|-worker|formats\/parquet)\.js$/.test(file)) return null;
  // The command writes all its output through these, and should not load the documents for that.
  if (name === "tables" && rest[0] === "text") return "text";
  if (rest[0] === "node") return `${name}-node`;
  if (name === "bytes") return BEYOND_CORE.test(file) ? "bytes" : "core";
  return name === "llcrypto" ? "core" : name;
}

/**
 * Node takes about 30 ms longer to `import` these than to `require` them: it scans CommonJS for the names that it
 * exports, and runs every getter of a built-in module, which loads still others.
 */
function withQuickImports(code) {
  const commonJs = (name) => `process.getBuiltinModule("node:module").createRequire(import.meta.url)(${name})`;
  const binding = (names) => `const ${names.replaceAll(" as ", ": ")} =`;
  return code
    .replace(/^import ("reflect-metadata\/lite");/m, (_, name) => `${commonJs(name)};`)
    .replace(/^import (\{.*\}) from ("commander");/m, (_, names, name) => `${binding(names)} ${commonJs(name)};`)
    .replace(
      /^import (\{.*\}) from ("node:.+");/gm,
      (_, names, name) => `${binding(names)} process.getBuiltinModule(${name});`,
    );
}

/** Node spends longer loading many small modules than verifying a signature, so it gets a few large ones. */
async function bundleForNode() {
  const { build } = await import("rolldown");
  const input = {};
  for (const file of filesUnder("dist").filter((path) => /[\\/](public|main|\w+-worker)\.js$/.test(path))) {
    const [, name, ...rest] = file.slice(0, -3).split(sep);
    input[rest.at(-1).endsWith("-worker") ? rest.at(-1) : [name, ...rest.slice(0, -1)].join("-")] = file;
  }
  await build({
    input,
    platform: "node", // One character outside ASCII doubles the time that Node takes to load a file.
    plugins: [
      { name: "quick-imports", renderChunk: withQuickImports },
      {
        name: "ascii",
        renderChunk: (code) =>
          code.replace(/[^\0-\x7f]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`),
      },
    ],
    preserveEntrySignatures: "allow-extension",
    external: /^(?![.#/]|dist|[A-Z]:)/,
    output: {
      dir: "dist/node",
      chunkFileNames: "shared-[name].js",
      comments: false,
      minify: false,
      codeSplitting: { groups: [{ name: chunkOf, debugName: "packages" }], includeDependenciesRecursively: false },
    },
  });
}

const manifests = ["package.json", "pnpm-lock.yaml", ...packages.map((name) => `packages/${name}/package.json`)];
await step("install", manifests, "node_modules/.pnpm", () =>
  run("npx --yes pnpm@10.34.9 install --frozen-lockfile --ignore-scripts --reporter=append-only --loglevel=error"),
);
for (const [name, output] of [
  ["bytes", "sites/generated.ts"],
  ["llcrypto", "curve/binary.ts"],
  ["proto", "crypto/binary.ts"],
]) {
  const generator = `packages/${name}/generator`;
  const inputs = [generator, "packages/llcrypto/generator/wat.ts", "tsconfig.base.json"];
  await step(`generate-${name}`, inputs, `packages/${name}/src/${output}`, () => {
    run(`node node_modules/typescript/bin/tsc -p ${generator}`);
    run(`node --import tsx ${generator}/main.ts`);
  });
}
const sources = packages.flatMap((name) => [`packages/${name}/src`, `packages/${name}/tsconfig.json`]);
await step("compile", [...manifests, ...sources, "tsconfig.base.json", "scripts/build.js"], "dist/node", async () => {
  run(`node node_modules/typescript/bin/tsc -b ${packages.map((name) => `packages/${name}`).join(" ")}`);
  gather();
  await bundleForNode();
});

/** The packages whose code is in the page, and whose licences must go with it. */
const IN_THE_PAGE = ["@noble/ciphers", "@noble/hashes", "reflect-metadata"];
const page = ["src", "public", "index.html", "vite.config.ts"].map((name) => `examples/inspector/${name}`);
// Compiling empties dist/, so the page is also built again whenever the library is.
await step(
  "inspector",
  [...page, "samples", "bench/samples", "bench/estimator.ts", "bench/plot.ts"],
  "dist/inspector",
  () => {
    run(
      "node node_modules/vite/bin/vite.js build examples/inspector --outDir ../../dist/inspector --emptyOutDir --logLevel warn",
    );
    const licences = IN_THE_PAGE.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
    writeFileSync("dist/inspector/LICENSES.txt", licences.join("\n\n"));
  },
);
