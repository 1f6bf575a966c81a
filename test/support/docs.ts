import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { cliPath, root } from "./samples.js";

export const PAGES = [
  "README.md",
  "CHANGELOG.md",
  "CONTRIBUTING.md",
  "SECURITY.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const run = (command, args, env) => promisify(execFile)(command, args, { cwd: root, env: { ...process.env, ...env } });

/** A sample that reads the variable RELAY runs in the tor suite, against the private network. */
export function samplesIn(page) {
  return Array.from(
    readFileSync(join(root, page), "utf8").matchAll(/^```(ts|console)\n([^]*?)^```/gm),
    ([, kind, code], i) => ({
      name: `${page.replace(/^docs\/|\.md$/g, "")}-${i + 1}`,
      kind,
      code,
      needsNetwork: /(\$|env\.)(RELAY|CONTROL_PORT)\b/.test(code),
    }),
  );
}

export async function compileSamples(samples, folder) {
  const dir = join(root, "build", folder);
  rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  for (const { name, kind, code } of samples) if (kind === "ts") writeFileSync(join(dir, `${name}.ts`), code);
  const compilerOptions = {
    target: "es2022",
    module: "nodenext",
    lib: ["esnext", "dom"],
    types: ["node"],
    strict: true,
    skipLibCheck: true,
  };
  writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  expect(
    (await run(process.execPath, ["node_modules/typescript/bin/tsc", "-p", dir]).catch((error) => error)).stdout,
  ).toBe("");
}

const patternOf = (line) => line.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replaceAll("\\.\\.\\.", ".*");

/** A program must print what its `// → ` comments promise, and nothing else. */
export function expectPromisedOutput(code, stdout) {
  const promised = Array.from(code.matchAll(/\/\/ → (.*)/g), (match) => `${patternOf(match[1])}\n`);
  expect(promised.length).toBeGreaterThan(0);
  expect(stdout).toMatch(new RegExp(`^${promised.join("")}$`));
}

export async function runSample({ name, kind, code }, folder, env = {}) {
  if (kind === "ts") {
    const { stdout } = await run(process.execPath, [join("build", folder, `${name}.js`)], {
      ...env,
      NO_COLOR: "1",
      FORCE_COLOR: undefined,
    });
    return expectPromisedOutput(code, stdout);
  }
  for (const step of code.split(/^\$ /m).slice(1)) {
    const [command, ...lines] = step.replaceAll("\\\n", "").trimEnd().split("\n");
    const { stdout } = await run(
      "sh",
      ["-c", `onionwire() { "${process.execPath}" "${cliPath}" "$@"; }; { ${command}; } 2>&1; true`],
      env,
    );
    expect(lines.length).toBeGreaterThan(0);
    for (const line of lines) expect(stdout).toMatch(new RegExp(`^${patternOf(line)}$`, "m"));
  }
}
