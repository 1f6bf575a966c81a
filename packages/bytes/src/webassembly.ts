// Compiles the project's own WebAssembly, wherever and whenever the platform allows that.

/** A module that has been compiled, or is to be. It throws the error that `fail` makes if that is not possible. */
export type ModuleSource = () => WebAssembly.Module;

function isWorkerd(): boolean {
  const host: { navigator?: { userAgent?: string } } = globalThis;
  return host.navigator?.userAgent === "Cloudflare-Workers";
}

function whyNot(): string {
  if (typeof WebAssembly === "undefined") return "this JavaScript engine has none, or runs with --jitless";
  if (isWorkerd()) return "workerd compiles it only at start-up, with a compatibility date of 2025-06-01 or later";
  return "it was refused; a Content Security Policy must allow 'wasm-unsafe-eval'";
}

/** Compiles on first use, and only once, since each refusal is reported by a CSP. `what` names what needs it. */
export function lazyModule(
  what: string,
  binary: () => Uint8Array,
  fail: (message: string, options: ErrorOptions) => Error,
): ModuleSource {
  let result: { module: WebAssembly.Module } | { cause: unknown } | undefined;
  function compile(): NonNullable<typeof result> {
    try {
      // A copy, since WebAssembly's types refuse a view whose buffer might be shared.
      return { module: new WebAssembly.Module(binary().slice()) };
    } catch (cause) {
      return { cause };
    }
  }
  // workerd forbids compiling once requests are being served, so there it cannot wait.
  if (isWorkerd()) result = compile();
  return () => {
    result ??= compile();
    if ("module" in result) return result.module;
    throw fail(`${what} needs WebAssembly, but ${whyNot()}`, result);
  };
}
