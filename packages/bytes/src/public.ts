/**
 * Reading and writing binary formats, by hand or by declaration.
 * @module onionwire/bytes
 */
export { type IpAddress, Ipv4Address, Ipv6Address, parseIpAddress, SocketAddress } from "./address.js";
export { bits } from "./bits.js";
export type { Choices } from "./choices.js";
export { constant, lazy, mapped, type Mapping, trailing } from "./combinators.js";
export { type CodeGeneration, setCodeGeneration } from "./compile/generate.js";
export { decode } from "./decode.js";
export type { FieldCheck, FieldDecorator } from "./decorators.js";
export { flags, openEnum } from "./enums.js";
export { BytesError, type BytesErrorCode, type BytesErrorDetails } from "./error.js";
export { explain, type FieldSpan } from "./explain.js";
export { field } from "./field-decorator.js";
export { checksum, countedBy, type DependentField, sizedBy, when } from "./fields.js";
export { type Json, toJson } from "./json.js";
export type { Done } from "./kinds.js";
export { align, compressible, embedded, type Filler, magic, padding, type PointerFormat } from "./layout.js";
export type { LengthType } from "./lengths.js";
export { array, counted, list } from "./lists.js";
export type { Cursor } from "./message.js";
export { f32, f32le, f64, f64le, i8, i16, i16le, i24, i24le, i32, i32le, i64, i64le } from "./numbers.js";
export { type IntegerCodec, u8, u16, u16le, u24, u24le, u32, u32le, u64, u64le, u128 } from "./numbers.js";
export { fixedBytes, latin1, restBytes, utf8 } from "./primitives.js";
export { fromBase32, fromBase64, fromHex, toBase32, toBase64, toHex } from "./radix.js";
export { type ByteType, type Readable, Reader } from "./reader.js";
export type { FieldObserver, ReaderOptions } from "./reader-options.js";
export { cString, fixedString, prefixed, sized, terminated } from "./regions.js";
export { type ByteSource, decoderTransform, decodeStream, StreamDecoder, type StreamOptions } from "./stream.js";
export { type HoldersIn, type Infer, type Loosened, struct, type StructFields, type StructValue } from "./struct.js";
export type { FieldType } from "./struct-layout.js";
export { concatBytes, equalBytes, escapeControls } from "./text.js";
export type { BytesLike } from "./values.js";
export {
  taggedUnion,
  type UnionOptions,
  type UnknownVariant,
  type VariantCase,
  variants,
  type VariantValue,
} from "./variants.js";
export { bigLeb128, bigQuicVarint, leb128, quicVarint, sleb128 } from "./varints.js";
export { type Codec, codecOf, type Encodable, encode, type Writable, Writer } from "./writer.js";
