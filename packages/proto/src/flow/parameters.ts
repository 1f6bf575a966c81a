/** The consensus parameters that circuits use, with the values that hold where a consensus is silent. */
export const DEFAULTS = {
  circwindow: 1000,
  cc_alg: 2,
  cc_cwnd_full_gap: 4,
  cc_cwnd_full_minpct: 25,
  cc_cwnd_full_per_cwnd: 1,
  cc_cwnd_init: 124,
  cc_cwnd_inc_pct_ss: 50,
  cc_cwnd_inc: 31,
  cc_cwnd_inc_rate: 1,
  cc_cwnd_min: 31,
  cc_cwnd_max: 2 ** 31 - 1,
  cc_ewma_cwnd_pct: 50,
  cc_ewma_max: 10,
  cc_ewma_ss: 2,
  cc_rtt_reset_pct: 100,
  cc_sendme_inc: 31,
  cc_ss_max: 5000,
  cc_sscap_exit: 600,
  cc_sscap_onion: 475,
  cc_vegas_alpha_exit: 186,
  cc_vegas_beta_exit: 248,
  cc_vegas_gamma_exit: 186,
  cc_vegas_delta_exit: 310,
  cc_vegas_alpha_onion: 186,
  cc_vegas_beta_onion: 372,
  cc_vegas_gamma_onion: 248,
  cc_vegas_delta_onion: 434,
  cc_xoff_client: 500,
  cc_xoff_exit: 500,
};

/** Where circuits get their settings. A verified `Consensus` is one. */
export interface NetworkParameters {
  /** The value of a consensus parameter, or undefined for its default. */
  parameter(name: string): number | undefined;
}

/** The parameters with their defaults filled in. */
export interface Settings {
  parameter(name: keyof typeof DEFAULTS): number;
}

export const settingsFrom = (given: NetworkParameters | undefined): Settings => ({
  parameter: (name) => given?.parameter(name) ?? DEFAULTS[name],
});
