// Random declarations. Each is a recipe, so that the same one can be built for either back end.
import fc from "fast-check";

const NUMBERS = [
  "u8",
  "u16",
  "u24",
  "u32",
  "u16le",
  "u24le",
  "u32le",
  "i8",
  "i16",
  "i24le",
  "i32",
  "i32le",
  "u64",
  "i64le",
  "f32",
  "f64le",
  "leb128",
  "sleb128",
  "quicVarint",
];
const named = (...names) => fc.constantFrom(...names).map((name) => [name]);
const length = named("u8", "u8", "u16le", "i8", "leb128", "u64");
const small = fc.nat(4);

export const { recipe } = fc.letrec((tie) => {
  const inner = tie("recipe");
  const member = fc.oneof(
    { weight: 6, arbitrary: inner },
    fc.tuple(fc.constantFrom("when", "sizedBy", "countedBy", "chosen"), inner),
    fc.tuple(fc.constantFrom("padding", "align", "checksum"), small),
  );
  return {
    recipe: fc.oneof(
      { depthSize: "small", maxDepth: 4 },
      named(...NUMBERS),
      named("utf8", "latin1", "restBytes", "cString", "handWritten", "bits", "enum"),
      fc.tuple(fc.constantFrom("fixedBytes", "fixedString"), small),
      {
        weight: 5,
        arbitrary: fc.tuple(fc.constantFrom("struct", "struct", "class"), fc.array(member, { maxLength: 5 })),
      },
      { weight: 3, arbitrary: fc.tuple(fc.constantFrom("prefixed", "counted"), length, inner) },
      fc.tuple(fc.constant("array"), small, inner),
      fc.tuple(fc.constantFrom("list", "trailing", "lazy", "embedded", "variants"), inner),
    ),
  };
});

function buildFields(b, members) {
  const fields = { first: b.u8 };
  for (const [index, [kind, argument]] of members.entries()) {
    const name = `f${index}`;
    if (kind === "sizedBy" || kind === "countedBy") fields[`${name}Length`] = b.u8;
    const special = {
      when: () => b.when(({ first }) => first % 2 === 0, build(b, argument)),
      sizedBy: () => b.sizedBy(`${name}Length`, build(b, argument)),
      countedBy: () => b.countedBy(`${name}Length`, build(b, argument)),
      chosen:
        () =>
        ({ first }) =>
          first % 2 ? b.u16 : build(b, argument),
      align: () => b.align(argument + 1),
      checksum: () => b.checksum(b.u8, (bytes) => bytes.length & 1),
    };
    fields[name] = special[kind]?.() ?? build(b, members[index]);
  }
  return fields;
}

/** Builds a recipe from the parts in `b`. */
export function build(b, [kind, ...rest]) {
  const [first] = rest;
  if (kind === "struct") return b.struct(buildFields(b, first));
  if (kind === "class") {
    class Declared {
      kind = "declared";
    }
    for (const [name, type] of Object.entries(buildFields(b, first))) b.field(type)(Declared.prototype, name);
    return Declared;
  }
  if (kind === "handWritten")
    return { takeFrom: (r) => [r.consumed, r.takeU8()], writeTo: (w, value) => w.writeU8(value?.[1]) };
  if (kind === "bits") return b.bits({ a: 3, b: 34, c: 3 });
  if (kind === "enum") return b.openEnum(b.u8, { zero: 0, one: 1 });
  if (kind === "lazy") return b.lazy(() => build(b, first));
  if (kind === "variants") return b.variants(b.u8, { none: [0], some: [1, { value: build(b, first) }] });
  return rest.length === 0 ? b[kind] : b[kind](...rest.map((each) => (Array.isArray(each) ? build(b, each) : each)));
}
