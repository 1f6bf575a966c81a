// Finds the exports and their members that have no doc comment.
import ts from "typescript";

const isOurs = (declaration) => /\/packages\/\w+\/src\//.test(declaration.getSourceFile().fileName);

const isHidden = (declaration) =>
  ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
  (declaration.name && ts.isPrivateIdentifier(declaration.name)) ||
  ts.getJSDocTags(declaration).some(({ tagName }) => ["internal", "hidden"].includes(tagName.text));

/** A member such as `type` or `command`, whose one value names its class, has nothing more to say. */
function isTag(declaration) {
  const literal = declaration.initializer ?? declaration.type?.literal;
  return (
    ["type", "command", "kind", "name"].includes(declaration.name?.getText()) && literal && ts.isStringLiteral(literal)
  );
}

/** The members of a class or an interface, with the static and the inherited ones. */
function membersOf(symbol, checker) {
  if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) return [];
  const statics = symbol.flags & ts.SymbolFlags.Class ? checker.getTypeOfSymbol(symbol).getProperties() : [];
  return [...checker.getDeclaredTypeOfSymbol(symbol).getProperties(), ...statics];
}

/** What users can reach from the entry points, and has no doc comment of its own or from what it implements. */
export function undocumented(program, entryPoints) {
  const checker = program.getTypeChecker();
  const exported = entryPoints
    .flatMap((path) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))))
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));
  const faults = new Map();
  for (const symbol of exported.flatMap((each) => [each, ...membersOf(each, checker)])) {
    const node = symbol.declarations?.[0];
    if (!node || !isOurs(node) || isHidden(node) || isTag(node)) continue;
    if (symbol.getDocumentationComment(checker).length === 0)
      faults.set(node, { node, message: `${node.name?.getText() ?? symbol.name} is public, and needs a doc comment` });
  }
  return [...faults.values()];
}
