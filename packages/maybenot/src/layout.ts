// A version 2 machine as bytes. What is read here has yet to be validated, and what is written has been.
import type { Codec } from "@onionwire/bytes";
import { bigVarint, bool, enumeration, f32, f64, option, sequence, struct, union, varint } from "./bincode.js";
import {
  ACTION_FIELDS,
  type CheckedDefinition,
  DIST_PARAMETERS,
  EVENTS,
  MAX_STATES,
  OPERATIONS,
  TIMERS,
  type Transition,
} from "./definition.js";
import { keysOf } from "./tables.js";

/** The two targets that are no state's index. */
const END = 2 ** 32 - 1;
const SIGNAL = END - 1;

const dist = union(keysOf(DIST_PARAMETERS), (type) => {
  const names = [...Object.keys(DIST_PARAMETERS[type]), "start", "max"];
  return names.map((name) => [name, name === "trials" ? varint : f64]);
});

const ACTION_TYPES = {
  timer: enumeration(TIMERS),
  bypass: bool,
  replace: bool,
  timeout: dist,
  duration: dist,
  limit: option(dist),
};
const action = union(keysOf(ACTION_FIELDS), (type) => ACTION_FIELDS[type].map((name) => [name, ACTION_TYPES[name]]));

const counter = option(
  struct([
    ["operation", enumeration(OPERATIONS)],
    ["value", option(dist)],
    ["copy", bool],
  ]),
);

const counters = struct([
  ["a", counter],
  ["b", counter],
]);

const target: Codec<Transition["to"]> = {
  minLength: 1,
  takeFrom(r) {
    const to = varint.takeFrom(r);
    if (to === END) return "end";
    return to === SIGNAL ? "signal" : to;
  },
  writeTo(w, to) {
    if (to === "end") varint.writeTo(w, END);
    else if (to === "signal") varint.writeTo(w, SIGNAL);
    else varint.writeTo(w, to);
  },
};

const transition = struct([
  ["to", target],
  ["probability", f32],
]);
// Targets are distinct, so a list holds at most every state, the end and the signal.
const transitions = option(sequence(transition, MAX_STATES + 2));

const state = struct([
  ["action", option(action)],
  ["counters", counters],
  ["transitions", struct(EVENTS.map((event) => [event, transitions]))],
]);

/** A whole machine, uncompressed. */
export const machineLayout = struct<CheckedDefinition>([
  ["allowedPaddingPackets", bigVarint],
  ["maxPaddingFraction", f64],
  ["allowedBlockedMicroseconds", bigVarint],
  ["maxBlockingFraction", f64],
  ["states", sequence(state, MAX_STATES)],
]);
