// What passes between a framework and the tunnel that it watches.
import type { Timer } from "./definition.js";
import { badArgument } from "./error.js";

/**
 * Something that happened on the tunnel. `NormalSent` and `PaddingSent` are for packets as they are queued, and
 * `TunnelSent` for any packet as it leaves. `TunnelRecv` is for any packet as it arrives, and `NormalRecv` or
 * `PaddingRecv` follows once its kind is known. `machine` is that of the action that caused the event.
 */
export type TriggerEvent =
  | { readonly type: "NormalRecv" | "PaddingRecv" | "TunnelRecv" | "NormalSent" | "TunnelSent" | "BlockingEnd" }
  | { readonly type: "PaddingSent" | "BlockingBegin" | "TimerBegin" | "TimerEnd"; readonly machine: number };

/**
 * Something for the caller to do, on behalf of the machine with that index. Times are in milliseconds, and at most a
 * day. A machine has one action timer, so `SendPadding` and `BlockOutgoing` displace whichever it has pending.
 */
export type TriggerAction =
  | { type: "Cancel"; machine: number; timer: Timer }
  | {
      type: "SendPadding";
      machine: number;
      /** After this long, queue one padding packet and report `PaddingSent`. */
      timeout: number;
      /** The packet passes blocking that has `bypass` too. */
      bypass: boolean;
      /** A packet that is already queued may go in its place. `PaddingSent` is still reported. */
      replace: boolean;
    }
  | {
      type: "BlockOutgoing";
      machine: number;
      /** After this long, hold all outgoing packets and report `BlockingBegin`. */
      timeout: number;
      /** After this long blocked, let them go and report `BlockingEnd`. */
      duration: number;
      /** Padding that has `bypass` may pass. */
      bypass: boolean;
      /** Takes the place of blocking under way. Otherwise, whichever ends later holds. */
      replace: boolean;
    }
  | {
      type: "UpdateTimer";
      machine: number;
      /** Report `TimerBegin` if this sets or changes the internal timer, and `TimerEnd` when it runs out. */
      duration: number;
      /** Takes the place of a running timer. Otherwise, whichever ends later holds. */
      replace: boolean;
    };

/** Each type of event, and whether it has a `machine`. */
const NAMES_A_MACHINE = new Map<unknown, boolean>([
  ["NormalRecv", false],
  ["PaddingRecv", false],
  ["TunnelRecv", false],
  ["NormalSent", false],
  ["TunnelSent", false],
  ["BlockingEnd", false],
  ["PaddingSent", true],
  ["BlockingBegin", true],
  ["TimerBegin", true],
  ["TimerEnd", true],
]);

const isIndex = (value: unknown): boolean => typeof value === "number" && Number.isInteger(value) && value >= 0;

/** Throws `InvalidArgument` unless this is a list of events. Plain JavaScript can pass anything in their place. */
export function checkEvents(events: readonly ({ type?: unknown; machine?: unknown } | undefined)[]): void {
  const list: unknown = events;
  if (!Array.isArray(list)) throw badArgument(["events"], "an array", events);
  for (let i = 0; i < events.length; i++) {
    const event = events[i];
    const namesMachine = NAMES_A_MACHINE.get(event?.type);
    if (namesMachine === undefined)
      throw badArgument(["events", i, "type"], `one of ${[...NAMES_A_MACHINE.keys()].join(", ")}`, event?.type);
    if (namesMachine && !isIndex(event?.machine))
      throw badArgument(["events", i, "machine"], "a machine's index", event?.machine);
  }
}

/** Throws `InvalidArgument` unless this is a finite number. */
export function checkTime(now: number): void {
  if (!Number.isFinite(now)) throw badArgument(["now"], "a time in milliseconds", now);
}
