// Values that real documents have, and that no example made from a declaration has. They widen their columns.

const FRACTION = 0.5;
const FRACTIONS = new Map([["name", FRACTION]]);
const NOISY_COUNT = { parameters: FRACTIONS };
const WITH_HEADER = { header: new Map([["name", "text"]]) };

const STATISTICS = {
  dirreqV2Share: FRACTION,
  dirreqV3Share: FRACTION,
  cellProcessedCells: [FRACTION],
  cellQueuedCells: [FRACTION],
  hidservRendRelayedCells: NOISY_COUNT,
  hidservDirOnionsSeen: NOISY_COUNT,
  hidservRendV3RelayedCells: NOISY_COUNT,
  hidservDirV3OnionsSeen: NOISY_COUNT,
};

/** Part of a row, by the name of its table. */
export const RARE_VALUES: ReadonlyMap<string, object> = new Map(
  Object.entries({
    statuses: { flagThresholds: FRACTIONS },
    relays: { stats: FRACTIONS },
    "extra-info": STATISTICS,
    "bridge-extra-info": STATISTICS,
    "consensus-diff": { edits: [{ last: "end" }] },
    "bandwidth-file": WITH_HEADER,
    "fallback-list": WITH_HEADER,
  }),
);
