// Addresses in the curve core's memory. At run time they are plain numbers; the compiler knows what each one holds.
// Arithmetic on one gives a bare number, which no operation takes, so an address is only ever derived here.

declare const holds: unique symbol;
declare const measures: unique symbol;

/** The address of a field element: nine limbs of 32 bits. */
export type FieldAddress = number & { readonly [holds]: "element" };
/** The address of a point in any of its forms: a row of four field elements. */
export type PointAddress = number & { readonly [holds]: "point" };
/** The address of a scalar: 32 little-endian bytes. */
export type ScalarAddress = number & { readonly [holds]: "scalar" };
/** The address of an encoding, a digest or other plain bytes. */
export type BytesAddress = number & { readonly [holds]: "bytes" };

/** How many bytes the value at such an address takes. Allocating by it gives the address its type. */
export type SizeOf<Address> = number & { readonly [measures]: Address };

export const FE = 36 as SizeOf<FieldAddress>;
export const POINT = 144 as SizeOf<PointAddress>;
export const SCALAR = 32 as SizeOf<ScalarAddress>;
export const BYTE = 1 as SizeOf<BytesAddress>;

/** One of a point's four elements. generator/point.ts says what they are in each form. */
export const partOf = (p: PointAddress, index: 0 | 1 | 2 | 3): FieldAddress => (p + index * FE) as FieldAddress;

// The coordinates of a point in the extended form.
export const xOf = (p: PointAddress): FieldAddress => partOf(p, 0);
export const yOf = (p: PointAddress): FieldAddress => partOf(p, 1);
export const zOf = (p: PointAddress): FieldAddress => partOf(p, 2);
export const tOf = (p: PointAddress): FieldAddress => partOf(p, 3);

// The value at an index in a row of its kind.
export const elementAt = (row: FieldAddress, index: number): FieldAddress => (row + index * FE) as FieldAddress;
export const pointAt = (row: PointAddress, index: number): PointAddress => (row + index * POINT) as PointAddress;
export const scalarAt = (row: ScalarAddress, index: number): ScalarAddress => (row + index * SCALAR) as ScalarAddress;
export const bytesAt = (row: BytesAddress, index: number): BytesAddress => (row + index) as BytesAddress;

/** The 32 bytes at an offset, taken as a scalar: the S of a signature, or the start of an expanded key. */
export const scalarIn = (bytes: BytesAddress, offset: number): ScalarAddress => (bytes + offset) as ScalarAddress;
