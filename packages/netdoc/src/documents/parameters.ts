// Network parameters, with the defaults and bounds of param-spec.
const MAX = 2 ** 31 - 1;

/** For each parameter that is known here: its default, least and greatest value. */
export const NETWORK_PARAMETERS = {
  bwweightscale: [10_000, 1, MAX],
  circwindow: [1000, 100, 1000],
  CircuitPriorityHalflifeMsec: [30_000, 1, MAX],
  ExtendByEd25519ID: [0, 0, 1],
  min_paths_for_circs_pct: [60, 25, 95],
  "onion-key-rotation-days": [28, 1, 90],
  "onion-key-grace-period-days": [7, 1, 90],
  sendme_accept_min_version: [0, 0, 255],
  sendme_emit_min_version: [0, 0, 255],
  "use-family-lists": [1, 0, 1],
  "use-family-ids": [1, 0, 1],

  cbtdisabled: [0, 0, 1],
  cbtnummodes: [10, 1, 20],
  cbtrecentcount: [20, 3, 1000],
  cbtmaxtimeouts: [18, 3, 10_000],
  cbtmincircs: [100, 1, 10_000],
  cbtquantile: [80, 10, 99],
  cbtclosequantile: [99, 10, 99],
  cbtmintimeout: [10, 10, MAX],
  cbtinitialtimeout: [60_000, 10, MAX],
  cbttestfreq: [10, 1, MAX],
  cbtlearntimeout: [180, 10, 60_000],
  cbtmaxopencircs: [10, 0, 14],

  cc_alg: [2, 0, 2],
  cc_cwnd_full_gap: [4, 0, 32_767],
  cc_cwnd_full_minpct: [25, 0, 100],
  cc_cwnd_full_per_cwnd: [1, 0, 1],
  cc_cwnd_init: [124, 31, 10_000],
  cc_cwnd_inc_pct_ss: [50, 1, 500],
  cc_cwnd_inc: [31, 1, 1000],
  cc_cwnd_inc_rate: [1, 1, 250],
  cc_cwnd_min: [31, 31, 1000],
  cc_cwnd_max: [MAX, 500, MAX],
  cc_ewma_cwnd_pct: [50, 1, 255],
  cc_ewma_max: [10, 2, MAX],
  cc_ewma_ss: [2, 2, MAX],
  cc_rtt_reset_pct: [100, 0, 100],
  cc_sendme_inc: [31, 1, 254],
  cc_ss_max: [5000, 500, MAX],
  cc_sscap_exit: [600, 100, MAX],
  cc_sscap_onion: [475, 100, MAX],
  cc_vegas_alpha_exit: [186, 0, 1000],
  cc_vegas_beta_exit: [248, 0, 1000],
  cc_vegas_gamma_exit: [186, 0, 1000],
  cc_vegas_delta_exit: [310, 0, 1000],
  cc_vegas_alpha_onion: [186, 0, 1000],
  cc_vegas_beta_onion: [372, 0, 1000],
  cc_vegas_gamma_onion: [248, 0, 1000],
  cc_vegas_delta_onion: [434, 0, 1000],
  cc_xoff_client: [500, 1, 10_000],
  cc_xoff_exit: [500, 1, 10_000],
  cc_xon_rate: [500, 1, 5000],
  cc_xon_change_pct: [25, 1, 99],
  cc_xon_ewma_cnt: [2, 2, 100],

  "guard-lifetime-days": [120, 1, 3650],
  "guard-confirmed-min-lifetime-days": [60, 1, 3650],
  "guard-remove-unlisted-guards-after-days": [20, 1, 3650],
  "guard-max-sample-size": [60, 1, MAX],
  "guard-min-filtered-sample-size": [20, 1, MAX],
  "guard-n-primary-guards": [3, 1, MAX],
  "guard-n-primary-guards-to-use": [1, 1, MAX],
  "guard-n-primary-dir-guards-to-use": [3, 1, MAX],

  nf_ito_low: [1500, 0, 60_000],
  nf_ito_high: [9500, 0, 60_000],
  nf_ito_low_reduced: [9000, 0, 60_000],
  nf_ito_high_reduced: [14_000, 0, 60_000],
  nf_conntimeout_clients: [1800, 60, 86_400],

  hsdir_interval: [1440, 30, 14_400],
  hsdir_n_replicas: [2, 1, 16],
  hsdir_spread_fetch: [3, 1, 128],
  hsdir_spread_store: [4, 1, 128],
  HSV3MaxDescriptorSize: [50_000, 1, MAX],
  hs_intro_min_introduce2: [16_384, 0, MAX],
  hs_intro_max_introduce2: [32_768, 0, MAX],
  hs_intro_min_lifetime: [64_800, 0, MAX],
  hs_intro_max_lifetime: [86_400, 0, MAX],
  hs_intro_num_extra: [2, 0, 128],
  hs_service_max_rdv_failures: [2, 1, 10],
  HiddenServiceEnableIntroDoSDefense: [0, 0, 1],
  HiddenServiceEnableIntroDoSBurstPerSec: [200, 0, MAX],
  HiddenServiceEnableIntroDoSRatePerSec: [25, 0, MAX],
} satisfies Record<string, ParameterBounds>;

// Every consensus reads this one table.
for (const bounds of Object.values(Object.freeze(NETWORK_PARAMETERS))) Object.freeze(bounds);

/** A parameter's default, least and greatest value. */
export type ParameterBounds = readonly [fallback: number, min: number, max: number];

/** The name of a parameter whose default and bounds are known. */
export type ParameterName = keyof typeof NETWORK_PARAMETERS;
