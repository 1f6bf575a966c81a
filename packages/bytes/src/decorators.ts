// Field decorators that work under both legacy and standard decorator modes, with their storage.
import type { Encodable } from "./writer.js";

import "reflect-metadata/lite";

// Compilers create `context.metadata` only if this symbol exists, and esbuild falls back on this very name.
const wellKnown: object & { metadata?: symbol } = Symbol;
wellKnown.metadata ??= Symbol.for("Symbol.metadata");
const METADATA: symbol = wellKnown.metadata;

/** Resolves to `unknown` when a field's type is the one its declaration produces, and else to a readable complaint. */
export type FieldCheck<Declared, Produced> = [Declared, Produced] extends [Encodable<Produced>, Declared]
  ? unknown
  : { fieldTypeMustBe: Produced };

/** Decorates a public instance field of type `T`, under legacy or standard decorators. */
export interface FieldDecorator<T> {
  /** Under `experimentalDecorators`. The owner is what is refused, so that the compiler's message names both types. */
  <Owner extends object, Key extends keyof Owner & string>(
    prototype: Owner & FieldCheck<Owner[Key], T>,
    key: Key,
  ): void;
  /** Under standard decorators. */
  <Owner, Value>(
    value: undefined,
    context: ClassFieldDecoratorContext<Owner, Value> & { name: string; static: false; private: false } & FieldCheck<
        Value,
        T
      >,
  ): void;
}

/** The field being decorated. */
export interface FieldSite {
  readonly name: string;
  /** `Class.field`, or just the field under standard decorators, which do not reveal the class. */
  readonly label: string;
  /** Only tsc with `emitDecoratorMetadata` records this. */
  readonly designType: unknown;
}

/** The field declarations of one kind (struct or netdoc), by class. */
export class Declarations<Entry extends { readonly name: string }> {
  readonly #key = Symbol("onionwire declarations");
  readonly #fail: (message: string) => Error;
  readonly #decorators = new WeakSet<object>();

  constructor(fail: (message: string) => Error) {
    this.#fail = fail;
  }

  /** `declare` sees the entries that precede the field, so that it can refuse an impossible one at once. */
  decorator<T>(declare: (site: FieldSite, earlier: readonly Entry[]) => Entry): FieldDecorator<T> {
    const decorate = (target: object | undefined, context: string | ClassFieldDecoratorContext): void => {
      const { holder, site } = this.#locate(target, context);
      const { name, label } = site;
      const own = this.#own(holder);
      if (own.some((entry) => entry.name === name)) throw this.#fail(`${label} is declared twice`);
      const visible = this.#merge(chain(holder));
      const overridden = visible.findIndex((entry) => entry.name === name);
      const entry = declare(site, overridden < 0 ? visible : visible.slice(0, overridden));
      Reflect.defineMetadata(this.#key, [...own, entry], holder);
    };
    this.#decorators.add(decorate);
    return decorate;
  }

  /** The field that a decorator's arguments stand for, and the object on which its class keeps declarations. */
  #locate(
    target: object | undefined,
    context: string | ClassFieldDecoratorContext,
  ): { holder: object; site: FieldSite } {
    const isLegacy = typeof context !== "object";
    const name = isLegacy ? context : context.name;
    const isStaticOrPrivate = isLegacy ? typeof target === "function" : context.static || context.private;
    if (typeof name !== "string" || isStaticOrPrivate)
      throw this.#fail(`${String(name)}: only public instance fields can be declared`);
    const holder = isLegacy ? target : context.metadata;
    if (!holder) throw this.#fail(`${name}: this compiler gives decorators no metadata; use TypeScript 5.2 or later`);
    const label = isLegacy ? `${holder.constructor.name}.${name}` : name;
    const designType: unknown = isLegacy ? Reflect.getOwnMetadata("design:type", holder, name) : undefined;
    return { holder, site: { name, label, designType } };
  }

  /** Whether a value came from {@link decorator}. */
  made(value: unknown): boolean {
    return typeof value === "function" && this.#decorators.has(value);
  }

  /** A class's entries, its ancestors' first. A redeclared field keeps its place. Ancestors may use the other mode. */
  of(type: { prototype: object }): Entry[] {
    return this.#merge(
      chain(type.prototype).flatMap((prototype) => {
        const metadata: unknown = Object.getOwnPropertyDescriptor(prototype.constructor, METADATA)?.value;
        return metadata ? [prototype, metadata] : [prototype];
      }),
    );
  }

  #own(holder: object): Entry[] {
    // Metadata is untyped, but only `decorator` stores any under this key.
    return (Reflect.getOwnMetadata(this.#key, holder) as Entry[] | undefined) ?? [];
  }

  #merge(holders: object[]): Entry[] {
    const entries = holders.flatMap((holder) => this.#own(holder));
    // A map keeps the first place of a name, and its last value.
    const byName = new Map(entries.map((entry) => [entry.name, entry]));
    return [...byName.values()];
  }
}

/** An object and its prototypes, the most distant first. */
function chain(object: object | null): object[] {
  return object ? [...chain(Reflect.getPrototypeOf(object)), object] : [];
}
