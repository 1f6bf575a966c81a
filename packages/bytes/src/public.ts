/**
 * Reading and writing binary formats, by hand or by declaration.
 * @module onionwire/bytes
 */
export { type IpAddress, Ipv4Address, Ipv6Address, parseIpAddress, SocketAddress } from "./address.js";
export { array, constant, counted, list, mapped, type Mapping, prefixed, terminated, trailing } from "./combinators.js";
export type { FieldCheck, FieldDecorator } from "./decorators.js";
export { BytesError, type BytesErrorCode, type BytesErrorDetails } from "./error.js";
export { explain, type FieldSpan } from "./explain.js";
export type { Done } from "./kinds.js";
export { type Json, toJson } from "./json.js";
export { fixedBytes, type IntegerCodec, restBytes, u8, u16, u32, u64, u128, utf8 } from "./primitives.js";
export { fromBase32, fromBase64, fromHex, toBase32, toBase64, toHex } from "./radix.js";
export { type ByteType, type Choices, type Codec, codecOf, type Readable, type Writable } from "./readable.js";
export { type Cursor, decode, type FieldObserver, Reader, type ReaderOptions } from "./reader.js";
export { type ByteSource, decoderTransform, decodeStream, StreamDecoder, type StreamOptions } from "./stream.js";
export { field } from "./struct.js";
export { concatBytes, equalBytes, escapeControls } from "./text.js";
export type { BytesLike } from "./values.js";
export { flags, openEnum, taggedUnion, type UnionOptions } from "./variants.js";
export { encode, Writer } from "./writer.js";
