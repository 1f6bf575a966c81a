// Lists everything that users can call, from the published declarations, with the junk that each parameter forbids.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

const root = join(import.meta.dirname, "../..");
const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** The type of each wrong value that the test passes. Whether it is wrong for a parameter is the compiler's call. */
const JUNK_TYPES = `
  import type { SigningKey } from "./dist/llcrypto/public.js";
  export declare const junk: {
    undefined: undefined; null: null; boolean: boolean; number: number; string: string; bigint: bigint;
    symbol: symbol; object: { stray: 1 }; array: symbol[]; set: Set<symbol>; function: () => symbol;
    bytes: Uint8Array<ArrayBuffer>; promise: Promise<symbol>; key: SigningKey;
  };`;

const entries = Object.entries(exports).flatMap(([name, target]) =>
  target.types ? [[name.slice(2), join(root, target.types)]] : [],
);
const junkFile = join(root, "junk.ts");
const options = { module: ts.ModuleKind.NodeNext, strict: true, types: ["node"] };
const host = ts.createCompilerHost(options);
const { readFile } = host;
host.readFile = (name) => (name === junkFile ? JUNK_TYPES : readFile(name));
const program = ts.createProgram([junkFile, ...entries.map(([, file]) => file)], options, host);
const checker = program.getTypeChecker();

const moduleOf = (file) => checker.getSymbolAtLocation(program.getSourceFile(file));
const membersOf = (type) => checker.getPropertiesOfType(type).map((each) => [each, checker.getTypeOfSymbol(each)]);
const [[, junkType]] = membersOf(checker.getTypeOfSymbol(moduleOf(junkFile)));
const junk = membersOf(junkType).map(([{ name }, type]) => [name, type]);
const isOurs = (symbol) => symbol.declarations?.some((node) => !node.getSourceFile().fileName.includes("node_modules"));
const PRIMITIVES = ["boolean", "number", "string"];

/** Whether some value of the junk's kind is allowed: any string is right where one particular string is. */
function allows(type, [kind, junkType]) {
  const bound = checker.getBaseConstraintOfType(type);
  if (type.isTypeParameter()) return !bound || allows(bound, [kind, junkType]);
  if (type.isUnion()) return type.types.some((each) => allows(each, [kind, junkType]));
  if (PRIMITIVES.includes(kind) && checker.isTypeAssignableTo(type, junkType) && !(type.flags & ts.TypeFlags.Never))
    return true;
  if (kind === "function" && type.getCallSignatures().length + type.getConstructSignatures().length > 0) return true;
  if (type.flags & (ts.TypeFlags.Substitution | ts.TypeFlags.Conditional)) return true;
  // Settings that may all be left out fit any object.
  const members = checker.getPropertiesOfType(type);
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
  const isWeak = isObject && members.every((member) => member.flags & ts.SymbolFlags.Optional);
  if (isWeak && (kind === "object" || kind === "key") && type.getCallSignatures().length === 0) return true;
  return checker.isTypeAssignableTo(junkType, type);
}

function forbiddenBy(types) {
  const kinds = junk.filter((each) => !types.some((type) => allows(type, each))).map(([kind]) => kind);
  // JavaScript programs write null for nothing, too.
  return kinds.includes("undefined") ? kinds : kinds.filter((kind) => kind !== "null");
}

function parameterOf(signatures, index) {
  const symbols = signatures.flatMap(({ parameters }) => parameters[index] ?? []);
  const types = symbols.map((symbol) => {
    const type = checker.getTypeOfSymbol(symbol);
    return symbol.valueDeclaration.dotDotDotToken ? (type.getNumberIndexType() ?? type) : type;
  });
  if (symbols.length < signatures.length) types.push(checker.getUndefinedType());
  const declaration = symbols.at(-1).valueDeclaration;
  const present = checker.getNonNullableType(types[symbols.length - 1]);
  const members = present.isClassOrInterface() && present.isClass() ? [] : membersOf(present);
  return {
    name: declaration.name.getText(),
    type: checker.typeToString(present).replace(/<.*>/s, ""),
    isOptional: forbiddenBy(types).every((kind) => kind !== "undefined"),
    forbidden: forbiddenBy(types),
    members: members
      .filter(([member]) => isOurs(member) && isOffered(member))
      .map(([member, type]) => ({
        name: member.name,
        isOptional: Boolean(member.flags & ts.SymbolFlags.Optional),
        forbidden: forbiddenBy([type]),
      })),
  };
}

function isOffered(symbol) {
  const isHidden = symbol.getJsDocTags(checker).some(({ name }) => name === "hidden" || name === "internal");
  const flags = symbol.valueDeclaration ? ts.getCombinedModifierFlags(symbol.valueDeclaration) : 0;
  return !isHidden && !(flags & ts.ModifierFlags.NonPublicAccessibilityModifier) && !symbol.name.startsWith("__");
}

function* callable(place, signatures) {
  const offered = signatures.filter(({ declaration }) => {
    const flags = declaration ? ts.getCombinedModifierFlags(declaration) : 0;
    const isHidden =
      declaration && ts.getJSDocTags(declaration).some(({ tagName }) => /hidden|internal/.test(tagName.text));
    return !isHidden && !(flags & ts.ModifierFlags.NonPublicAccessibilityModifier);
  });
  const count = Math.max(0, ...offered.map(({ parameters }) => parameters.length));
  if (count > 0) yield { ...place, parameters: Array.from({ length: count }, (_, i) => parameterOf(offered, i)) };
}

function* methodsOf(type, place, separator) {
  for (const [member, memberType] of membersOf(type)) {
    if (!isOurs(member) || !isOffered(member) || member.flags & ts.SymbolFlags.Optional) continue;
    const id = `${place.name}${separator}${member.name}`;
    yield* callable({ ...place, id, member: member.name }, memberType.getCallSignatures());
  }
}

function* callablesOf(entry, file) {
  const values = new Map(membersOf(checker.getTypeOfSymbol(moduleOf(file))).map(([{ name }, type]) => [name, type]));
  for (const exported of checker.getExportsOfModule(moduleOf(file))) {
    const { name } = exported;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const value = values.get(name);
    // An error's constructor has nothing to be wrong about.
    if (name.endsWith("Error")) continue;
    if (value) {
      yield* callable({ entry, name, id: name, kind: "call" }, value.getCallSignatures());
      yield* callable({ entry, name, id: `new ${name}`, kind: "new" }, value.getConstructSignatures());
      yield* methodsOf(value, { entry, name, kind: "static" }, ".");
    }
    const isAbstract =
      symbol.valueDeclaration && ts.getCombinedModifierFlags(symbol.valueDeclaration) & ts.ModifierFlags.Abstract;
    if (symbol.flags & ts.SymbolFlags.Class && !isAbstract)
      yield* methodsOf(checker.getDeclaredTypeOfSymbol(symbol), { entry, name, kind: "method" }, "#");
  }
}

/** Each has `entry`, `name`, `id`, `kind`, perhaps `member`, and `parameters`. */
export const callables = entries.flatMap(([entry, file]) => [...callablesOf(entry, file)]);
