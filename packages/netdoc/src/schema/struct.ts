// Declares a document without decorator syntax. The declarations are the decorators themselves, so there is one engine.
import { be, type FieldDecorator, type Loosened, namedMembers } from "@onionwire/bytes";
import { declared, invalidDeclaration, must } from "../error.js";
import { declarations } from "./declarations.js";
import type { UncheckedDecorator } from "./decorators.js";

/** The fields of a {@link struct}, in the document's order: each is what would decorate it, such as `item(...)`. */
export type DocumentFields = Readonly<Record<string, (...args: never[]) => void>>;

/** What a declaration parses to. */
export type FieldValue<Declaration> = Declaration extends FieldDecorator<infer T> ? T : unknown;

/** What a {@link struct} of these fields parses to. A field that may be absent is optional. */
export type DocumentValue<Declaration> = Loosened<
  { -readonly [Name in keyof Declaration]: FieldValue<Declaration[Name]> },
  never
>;

const aDeclaration = /* @__PURE__ */ be.satisfying('a declaration, such as item("keyword", word)', (value) =>
  declarations.made(value),
);

/**
 * A class of documents, or of one item, declared without decorators:
 * `struct({ name: item("service", word), ports: item.many("port", port) })`. It goes wherever a decorated class does.
 * Extend it to give it a name and methods, such as `validate` or `checkSignatures`.
 */
export function struct<Declaration extends DocumentFields>(fields: Declaration): new () => DocumentValue<Declaration> {
  const members = namedMembers(must(fields, be.record, "fields"), "fields", invalidDeclaration);
  if (members.length === 0) throw invalidDeclaration("a struct needs fields");
  // oxlint-disable-next-line typescript/no-extraneous-class -- Its fields are declared below.
  class Document {}
  for (const [name, declaration] of members) {
    // `aDeclaration` passes only this package's decorators.
    const decorate = declared(declaration, aDeclaration, `fields.${name}`) as UncheckedDecorator;
    decorate(Document.prototype, name);
  }
  // Parsing gives its instances the fields that were just declared.
  return Document as new () => DocumentValue<Declaration>;
}
