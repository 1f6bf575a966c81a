// Value types for bytes, in an argument or an object.
import { be, scanBase64, scanHex, toBase64, toHex } from "@onionwire/bytes";
import { declared } from "../error.js";
import type { NetdocObject } from "../schema/item-reader.js";
import { objectType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import { scanned, type Scanner } from "./scanned.js";
import { sampleText } from "./text.js";

/** Hex as Tor's documents write it. */
export const upperHex = (bytes: Uint8Array): string => toHex(bytes).toUpperCase();

function bytesType(
  name: string,
  scanner: Scanner<Uint8Array>,
  format: (bytes: Uint8Array) => string,
  length?: number,
): ValueType<Uint8Array> {
  declared(length, be.optional(be.count), "length");
  return scanned(
    length === undefined ? name : `${length} bytes in ${name}`,
    (bytes, start, end) => {
      const value = scanner(bytes, start, end);
      return length === undefined || value?.length === length ? value : undefined;
    },
    format,
    (choices) => choices.bytes(length ?? choices.integer(1, 40)),
  );
}

/** Bytes in hex of either case, written in upper case. */
export function hexBytes(length?: number): ValueType<Uint8Array> {
  return bytesType("hex", scanHex, upperHex, length);
}

/** Bytes in base64, padded or not. They are written unpadded unless `padded` is set. */
export function base64Bytes(length?: number, options?: { padded?: boolean }): ValueType<Uint8Array> {
  const settings = declared(options, be.options({ padded: be.boolean }), "options");
  return bytesType("base64", scanBase64, (bytes) => toBase64(bytes, settings), length);
}

/** An object's bytes, under one of the labels. The first is the one written. */
export function objectBytes(label: string, ...others: readonly string[]): ValueType<Uint8Array> {
  return objectType({
    labels: [label, ...others],
    expected: "bytes",
    parse: (data) => data,
    format: (data) => data,
    sample: (choices) => choices.bytes(choices.integer(0, 128)),
  });
}

/** An object under any label. */
export const anyObject: ValueType<NetdocObject> = {
  takes: "object",
  read: (item) => item.object(),
  write: (out, { label, data }) => out.object(label, data),
  sample: (choices) => ({ label: sampleText(choices, "AZ", 1, 8), data: choices.bytes(choices.integer(0, 64)) }),
};
