import { HOUR, MINUTE } from "./time.js";

/** Something that happens to the client. */
export interface Event {
  /** By the time that the machine has been awake. */
  readonly at: number;
  readonly kind: "restart" | "slow link" | "suspend" | "change of network";
  /** For a change of network, how long there is none. */
  readonly lasts: number;
}

export interface Scenario {
  readonly relays: number;
  /** How long the machine is awake. Suspends come on top. */
  readonly length: number;
  /** The mean time from one connection to the next. */
  readonly interval: number;
  readonly events: readonly Event[];
}

/** The restart comes early, as it would hide whatever had grown before it. */
export const WEEK: Scenario = {
  relays: 8000,
  length: 168 * HOUR,
  interval: 5 * MINUTE,
  events: [
    { at: 9 * HOUR, kind: "restart", lasts: 0 },
    { at: 30 * HOUR, kind: "slow link", lasts: 8 * HOUR },
    { at: 52 * HOUR, kind: "suspend", lasts: 9 * HOUR },
    { at: 70 * HOUR, kind: "change of network", lasts: 2 * MINUTE },
    { at: 95 * HOUR, kind: "suspend", lasts: 40 * HOUR },
    { at: 120 * HOUR, kind: "change of network", lasts: 20 * MINUTE },
    { at: 140 * HOUR, kind: "change of network", lasts: 0 },
  ],
};

/** The same events, close together, on a smaller network. */
export const SHORT: Scenario = {
  relays: 300,
  length: 6 * HOUR,
  interval: 8 * MINUTE,
  events: [
    { at: 15 * MINUTE, kind: "restart", lasts: 0 },
    { at: 30 * MINUTE, kind: "slow link", lasts: 150 * MINUTE },
    { at: 200 * MINUTE, kind: "suspend", lasts: 9 * HOUR },
    { at: 230 * MINUTE, kind: "change of network", lasts: 2 * MINUTE },
    { at: 260 * MINUTE, kind: "suspend", lasts: 40 * HOUR },
    { at: 290 * MINUTE, kind: "change of network", lasts: 20 * MINUTE },
    { at: 330 * MINUTE, kind: "change of network", lasts: 0 },
  ],
};
