// Tor's Vegas congestion control (proposal 324 §3.3): the window follows an estimate of what is queued at relays.
import type { Settings } from "./parameters.js";

/** A sample this many times the usual, or this small a part of it, means that the clock jumped or stalled. */
const CLOCK_FAULT_RATIO = 5000;

/** The congestion window of one hop, in cells. */
export class Vegas {
  window: number;
  inSlowStart = true;
  /** Smoothed, in milliseconds. */
  roundTrip: number | undefined;
  #leastRoundTrip = Infinity;
  #windowWasFull = false;
  #untilUpdate = 0;
  #untilWindowEnds = 0;
  readonly #parameters: Settings;
  readonly #path: "exit" | "onion";
  readonly #increment: number;

  constructor(parameters: Settings, path: "exit" | "onion", increment: number) {
    this.#parameters = parameters;
    this.#path = path;
    this.#increment = increment;
    this.window = Math.max(increment, parameters.parameter("cc_cwnd_init"));
  }

  /** Takes in a SENDME. `inFlight` still counts the cells that it acknowledges. */
  acknowledge(sample: number, inFlight: number, channelIsFull: boolean): void {
    const get = this.#parameters.parameter.bind(this.#parameters);
    if (this.#untilUpdate > 0) this.#untilUpdate--;
    if (this.#untilWindowEnds > 0) this.#untilWindowEnds--;
    // A coarse clock sees no time pass on a fast path, and the window must still be able to grow.
    const roundTrip = this.#measure(Math.max(sample, 0.001));
    if (roundTrip === undefined) return;

    const capacity = Math.floor((this.window * this.#leastRoundTrip) / roundTrip);
    const queued = Math.max(0, this.window - capacity);
    if (inFlight + get("cc_cwnd_full_gap") * this.#increment >= this.window) this.#windowWasFull = true;
    else if (100 * inFlight < get("cc_cwnd_full_minpct") * this.window) this.#windowWasFull = false;

    if (this.inSlowStart) this.#growQuickly(capacity, queued, channelIsFull);
    else if (this.#untilUpdate === 0) this.#adjust(capacity, queued, channelIsFull);
    this.window = Math.min(Math.max(this.window, get("cc_cwnd_min"), this.#increment), get("cc_cwnd_max"));

    const updated = this.#untilUpdate === 0;
    const ended = this.#untilWindowEnds === 0;
    if (updated) this.#untilUpdate = this.#sendmesPerUpdate;
    if (ended) this.#untilWindowEnds = this.#sendmesPerWindow;
    if (get("cc_cwnd_full_per_cwnd") === 1 ? ended : updated) this.#windowWasFull = false;
  }

  /** Slow start: the window grows with each SENDME, until a queue builds up. */
  #growQuickly(capacity: number, queued: number, channelIsFull: boolean): void {
    const get = this.#parameters.parameter.bind(this.#parameters);
    const gamma = get(`cc_vegas_gamma_${this.#path}`);
    if (queued >= gamma || channelIsFull) this.#endSlowStart(capacity + gamma);
    else if (this.#windowWasFull) {
      // RFC 3742's limited slow start.
      const cap = get(`cc_sscap_${this.#path}`);
      const growth =
        this.window <= cap
          ? Math.round((get("cc_cwnd_inc_pct_ss") * this.#increment) / 100)
          : Math.max(1, Math.round((this.#increment * cap) / (2 * this.window)));
      this.window += growth;
      if (growth * this.#sendmesPerWindow <= get("cc_cwnd_inc") * get("cc_cwnd_inc_rate")) this.inSlowStart = false;
    }
    if (this.window >= get("cc_ss_max")) this.#endSlowStart(get("cc_ss_max"));
  }

  #endSlowStart(window: number): void {
    this.window = window;
    this.inSlowStart = false;
  }

  /** The steady state: the window is moved so as to keep the queue between alpha and beta. */
  #adjust(capacity: number, queued: number, channelIsFull: boolean): void {
    const get = this.#parameters.parameter.bind(this.#parameters);
    const step = get("cc_cwnd_inc");
    const delta = get(`cc_vegas_delta_${this.#path}`);
    if (queued > delta) this.window = capacity + delta - step;
    else if (queued > get(`cc_vegas_beta_${this.#path}`) || channelIsFull) this.window -= step;
    else if (this.#windowWasFull && queued < get(`cc_vegas_alpha_${this.#path}`)) this.window += step;
  }

  get #sendmesPerWindow(): number {
    return Math.round(this.window / this.#increment);
  }

  get #sendmesPerUpdate(): number {
    return this.inSlowStart
      ? 1
      : Math.round(this.window / (this.#parameters.parameter("cc_cwnd_inc_rate") * this.#increment));
  }

  /** Smooths a sample into the round trip, and returns that. It returns nothing for a sample that cannot be believed. */
  #measure(sample: number): number | undefined {
    const get = this.#parameters.parameter.bind(this.#parameters);
    const { roundTrip = sample } = this;
    if (!this.inSlowStart && Math.max(sample / roundTrip, roundTrip / sample) > CLOCK_FAULT_RATIO) return undefined;
    const span = this.inSlowStart
      ? get("cc_ewma_ss")
      : Math.min(Math.floor((this.#sendmesPerUpdate * get("cc_ewma_cwnd_pct")) / 100), get("cc_ewma_max"));
    const count = Math.max(2, span);
    const smoothed = (2 * sample + (count - 1) * roundTrip) / (count + 1);
    this.roundTrip = smoothed;
    if (smoothed < this.#leastRoundTrip) this.#leastRoundTrip = smoothed;
    // A window stuck at its least suggests that the least round trip was a fluke.
    else if (!this.inSlowStart && this.window === get("cc_cwnd_min"))
      this.#leastRoundTrip += ((smoothed - this.#leastRoundTrip) * get("cc_rtt_reset_pct")) / 100;
    return smoothed;
  }
}
