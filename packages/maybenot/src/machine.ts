import {
  aReader,
  aWriter,
  be,
  BytesError,
  type Choices,
  decode,
  encode,
  type Reader,
  within,
  type Writer,
} from "@onionwire/bytes";
import type { MachineDefinition, State } from "./definition.js";
import { decoding, tooLarge, unwrap, wrap } from "./envelope.js";
import { badArgument, MaybenotError, must } from "./error.js";
import { exampleDefinition } from "./example.js";
import { machineLayout } from "./layout.js";
import { checkDefinition } from "./validate.js";

const DEFAULT_MAX_MACHINE_BYTES = 2 ** 20;

/** Options of {@link Machine.parse} and {@link Machine.from}. */
export interface MachineOptions {
  /** The most bytes that the machine may take, uncompressed. Default: 1 MiB, the most that other implementations read. */
  maxBytes?: number;
}

function maxBytesOf(options: MachineOptions | undefined): number {
  must(options, be.optional(be.record), "options");
  const maxBytes = options?.maxBytes ?? DEFAULT_MAX_MACHINE_BYTES;
  if (typeof maxBytes !== "number" || !(maxBytes >= 0)) throw badArgument(["maxBytes"], "0 or more", maxBytes);
  return maxBytes;
}

/**
 * A valid Maybenot machine. It is deeply frozen, so any number of frameworks can share it. As a Readable, it is the
 * uncompressed bytes inside a machine string.
 */
export class Machine {
  /** The length of a machine with one empty state. */
  static readonly minLength = 35;
  /** The states, with defaults filled in, and each constant as a `Uniform` from 0 to 0 with a `start`. */
  readonly states: readonly State[];
  /** Padding that is exempt from both padding fractions. */
  readonly allowedPaddingPackets: bigint;
  /** The most that this machine's padding may be of it and normal packets together, or 0 for no limit. */
  readonly maxPaddingFraction: number;
  /** Blocking that is exempt from both blocking fractions. */
  readonly allowedBlockedMicroseconds: bigint;
  /** The share of time blocked at which this machine stops blocking, or 0 for no limit. */
  readonly maxBlockingFraction: number;

  private constructor(definition: unknown) {
    const checked = checkDefinition(definition);
    this.states = checked.states;
    this.allowedPaddingPackets = checked.allowedPaddingPackets;
    this.maxPaddingFraction = checked.maxPaddingFraction;
    this.allowedBlockedMicroseconds = checked.allowedBlockedMicroseconds;
    this.maxBlockingFraction = checked.maxBlockingFraction;
    Object.freeze(this);
  }

  /** Checks and copies a machine written as plain objects. Throws {@link MaybenotError}. */
  static from(definition: MachineDefinition, options?: MachineOptions): Machine {
    const maxBytes = maxBytesOf(options);
    const machine = new Machine(definition);
    if (encode(machineLayout, machine).length > maxBytes) throw tooLarge(maxBytes);
    return machine;
  }

  /** Reads a version 2 machine string, ignoring white space around it. Throws {@link MaybenotError}. */
  static parse(text: string, options?: MachineOptions): Machine {
    const bytes = unwrap(text, maxBytesOf(options));
    return new Machine(decoding("of the inflated machine", () => decode(machineLayout, bytes)));
  }

  /** Reads a machine's uncompressed bytes. The result does not alias them. Throws `BytesError`. */
  static takeFrom(r: Reader): Machine {
    must(r, aReader, "r");
    const offset = r.consumed;
    const definition = machineLayout.takeFrom(r);
    try {
      return new Machine(definition);
    } catch (error) {
      if (!(error instanceof MaybenotError)) throw error;
      // A Readable's errors are the byte layer's, so the path is rebuilt on one of those.
      const restated: unknown = new BytesError("InvalidMessage", error.reason, { offset });
      throw error.path.reduceRight((inner, step) => within(inner, step), restated);
    }
  }

  /** A small valid machine, for `onionwire/testing`. */
  static sample(choices: Choices): Machine {
    must(choices, be.choices, "choices");
    return new Machine(exampleDefinition(choices));
  }

  /** Writes the uncompressed bytes. Unlike the string, they are the same in every implementation. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w");
    machineLayout.writeTo(w, this);
  }

  /** The version 2 machine string. */
  toString(): string {
    return wrap(encode(machineLayout, this));
  }

  /** The version 2 machine string. */
  toJSON(): string {
    return this.toString();
  }
}
