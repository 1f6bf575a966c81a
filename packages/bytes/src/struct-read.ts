// Reads a struct by closures. compile/read.ts generates code that does the same.
import { needingAlso, within } from "./error.js";
import type { Fields, FixedField, StructField, StructLayout } from "./plan.js";
import type { Reader } from "./reader.js";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** A struct's value before any field is read: a new instance of its class, or a plain object. */
export function newValue({ type, preset }: StructLayout): Fields {
  // The instance is filled in by the names of the fields that its class declared.
  if (type) return new type() as Fields;
  return preset.type === undefined ? {} : { type: preset.type };
}

/** Adds a field's name to an error on its way out, and what the later fields need to its deficit. */
export function inField(error: unknown, field: StructField): unknown {
  return within(needingAlso(error, field.minLengthAfter), field.name);
}

/** Passes the fixed fields from `first` on that are all there, and returns the index of the one that is not. */
export function skipWholeFields(r: Reader, fields: readonly StructField[], first: number): number {
  let index = first;
  for (;;) {
    const { minLength } = fields[index]!;
    if (minLength > r.end - r.position) return index;
    r.position += minLength;
    index++;
  }
}

/** The general way: one field at a time, with an eye for an observer and for checksums. */
function readEach(r: Reader, layout: StructLayout): Fields {
  const value = newValue(layout);
  const starts: number[] = [];
  r.descend();
  for (const field of layout.fields) {
    const { name, part, dependence, anchor } = field;
    starts.push(r.position);
    const covered = dependence?.covers ? r.source.subarray(starts[anchor], r.position) : NOTHING;
    try {
      const member = r.watch(name, part ? part.read : () => dependence.read(r, value, covered));
      if (field.isStored) value[name] = member;
      if (dependence?.covers || dependence?.holder) r.observer?.filledIn?.(value, dependence.holder?.path ?? [name]);
    } catch (error) {
      throw inField(error, field);
    }
  }
  r.depthLeft++;
  return value;
}

/** For a struct whose fields are all fixed, and all there. Nothing can fail. */
function readRecord(r: Reader, layout: StructLayout, fields: readonly FixedField[]): Fields {
  const { source } = r;
  const value = newValue(layout);
  const end = r.position + layout.minLength;
  for (let index = 0; index < fields.length; index++) {
    const field = fields[index]!;
    if (field.isStored) field.store(value, field.name, field.readAt(source, end - field.runLength));
  }
  r.position = end;
  return value;
}

/** Reads a struct in the quickest way that its layout and the reader allow. */
export function readStruct(r: Reader, layout: StructLayout): Fields {
  if (r.observer || layout.hasChecksum) return readEach(r, layout);
  const { fields, fixedFields } = layout;
  if (fixedFields && layout.minLength <= r.end - r.position && r.depthLeft >= 1)
    return readRecord(r, layout, fixedFields);
  const value = newValue(layout);
  let index = 0;
  r.descend();
  try {
    for (; index < fields.length; index++) {
      const { name, part, dependence, runLength, isStored, readAt, store } = fields[index]!;
      let member: unknown;
      if (!part) member = dependence.read(r, value, NOTHING);
      else if (!readAt || runLength > r.end - r.position) member = part.read(r);
      else {
        member = readAt(r.source, r.position);
        r.position += part.minLength;
      }
      if (isStored) store(value, name, member);
    }
  } catch (error) {
    throw inField(error, fields[index]!);
  }
  r.depthLeft++;
  return value;
}
