// From a parsed value to what the Parquet writer takes for its column.
import { equalBytes, Ipv4Address, isBytes, JSON_EXTRAS, SocketAddress, toHex, toJson } from "@onionwire/bytes";
import type { PublicBytes } from "@onionwire/llcrypto";
import type { Fields, Shape } from "../schema/shape.js";
import { hasJsonForm } from "../text/json.js";
import { printsAsHex } from "../text/sink.js";

/** Makes the cell for a value, which is neither `undefined` nor `null`. */
export type Converter = (value: NonNullable<unknown>) => unknown;

/** The same for a member of a list, a map or a struct, which may be missing. */
type MemberConverter = (value: unknown) => unknown;

/** A relay is in many documents of one file. Its text is made once, and the writer then hashes it once. */
class TextForms {
  readonly #addresses = new Map<number, string>();
  readonly #digests = new Map<number, { bytes: Uint8Array; text: string }>();

  ofAddress(address: Ipv4Address): string {
    // A signed key stays a small integer.
    const key = address.value | 0;
    let text = this.#addresses.get(key);
    if (text === undefined) {
      text = address.toString();
      this.#addresses.set(key, text);
    }
    return text;
  }

  ofDigest({ bytes }: PublicBytes): string {
    // Any four bytes of a digest tell nearly all apart.
    const key = (bytes[4]! << 24) | (bytes[5]! << 16) | (bytes[6]! << 8) | bytes[7]!;
    const known = this.#digests.get(key);
    if (known && equalBytes(known.bytes, bytes)) return known.text;
    const text = toHex(bytes).toUpperCase();
    this.#digests.set(key, { bytes, text });
    return text;
  }
}

/** The converters of one file. */
export class Converters {
  /** Set when a value, or a part of one, did not fit. The caller clears it. */
  hasMisfit = false;
  readonly #texts = new TextForms();

  /** The converter to a shape. What does not fit becomes null. */
  to(shape: Shape): Converter {
    switch (shape.kind) {
      case "text":
        return this.#toText();
      case "integer":
        return this.#toInteger();
      case "number":
      case "boolean":
        return (value) => (typeof plain(value) === shape.kind ? plain(value) : this.#misfit());
      case "time":
        return (value) => (value instanceof Date ? value.getTime() : this.#misfit());
      case "list":
        return this.#once(this.#toList(this.#orNull(shape.element)));
      case "map":
        return this.#toMap(this.#orNull(shape.element));
      case "struct":
        return this.#toStruct(shape.fields);
      default:
        return this.#once(toJson);
    }
  }

  /** Notes that a value does not fit, and gives the null that stands for it. */
  #misfit(): undefined {
    this.hasMisfit = true;
    return undefined;
  }

  #orNull(shape: Shape): MemberConverter {
    const convert = this.to(shape);
    return (value) => (value === undefined || value === null ? undefined : convert(value));
  }

  /** Converts each value that documents share only once. */
  #once(convert: Converter): Converter {
    const known = new Map<unknown, unknown>();
    return (value) => {
      let converted = known.get(value);
      if (converted !== undefined) return converted;
      converted = convert(value);
      if (!this.hasMisfit && Object.isFrozen(value)) known.set(value, converted);
      return converted;
    };
  }

  #toText(): Converter {
    const other = this.#once((value) => {
      const form = toJson(value);
      return typeof form === "string" ? form : this.#misfit();
    });
    return (value) => {
      if (typeof value === "string") return value;
      if (value instanceof Ipv4Address) return this.#texts.ofAddress(value);
      if (value instanceof SocketAddress) return value.toString();
      return printsAsHex(value) ? this.#texts.ofDigest(value) : other(value);
    };
  }

  #toInteger(): Converter {
    // Ports and bandwidths repeat, and each new bigint would live until the file is written.
    const known = new Map<unknown, bigint>();
    return (value) => {
      const number = plain(value);
      let cell = known.get(number);
      if (cell !== undefined) return cell;
      if (typeof number !== "number" || !Number.isSafeInteger(number)) return this.#misfit();
      cell = BigInt(number);
      known.set(number, cell);
      return cell;
    };
  }

  #toList(element: MemberConverter): Converter {
    return (value) => {
      const list = Array.isArray(value) ? value : plain(value);
      if (Array.isArray(list)) return list.map(element);
      return list instanceof Set ? Array.from(list, element) : this.#misfit();
    };
  }

  #toMap(element: MemberConverter): Converter {
    return (map) =>
      map instanceof Map
        ? Array.from(map, ([key, value]) => ({ key: String(key), value: element(value) }))
        : this.#misfit();
  }

  #toStruct(fields: Fields): Converter {
    const converters = new Map(Array.from(fields, ([name, shape]) => [name, this.#orNull(shape)]));
    return (value) => {
      if (typeof value !== "object" || isBytes(value) || hasJsonForm(value)) return this.#misfit();
      if (JSON_EXTRAS in value) this.#misfit();
      const struct: Record<string, unknown> = {};
      for (const [name, member] of Object.entries(value)) {
        const convert = converters.get(name);
        if (convert) struct[name] = convert(member);
        else if (member !== undefined) this.#misfit();
      }
      return struct;
    };
  }
}

/** One step towards a value's JSON form. */
function plain(value: unknown): unknown {
  return typeof value === "object" && value !== null && hasJsonForm(value) ? value.toJSON() : value;
}
