// Finds the codec of a class with `@field` declarations, without importing the code that makes one.

type Compiler = (type: new () => object) => object | undefined;

let compileDeclared: Compiler | undefined;

/** The first `@field` installs the compiler, so that a program that only uses Reader does not bundle it. */
export function installCompiler(compiler: Compiler): void {
  compileDeclared = compiler;
}

/** The codec of a class with `@field` declarations, or nothing for any other value. */
export function declaredCodec(type: unknown): object | undefined {
  // The compiler constructs only a function that has declarations, and so is a class.
  return typeof type === "function" ? compileDeclared?.(type as new () => object) : undefined;
}

/** Whether a value is a class with `@field` declarations. */
export function isDeclared(type: unknown): boolean {
  return declaredCodec(type) !== undefined;
}
