// Bar charts of relays. A pale bar counts them all, and the solid part those that match the search.
import { card, fill, h } from "../dom.js";
import { count, number } from "../format.js";
import type { RelayRow } from "../model.js";

const MAX_FLAG_BARS = 16;
const MAX_VERSION_BARS = 12;

/** The bar, and the search term, for relays whose version is not one of tor's. */
export const OTHER_SERIES = "other";

/** A plot that can be told which relays match. */
export interface Chart {
  element: HTMLElement;
  show(matches: readonly RelayRow[]): void;
}

/** How one chart sorts relays into bars. */
interface Grouping {
  title: string;
  groupsOf(relay: RelayRow): readonly string[];
  /** The groups to draw, in order, given them all from the largest to the smallest. */
  arrange(groups: string[]): string[];
  /** Search terms start with this, if a group can be searched for. */
  prefix?: string;
}

/** The bars of bandwidth. Each ends just below its `end`. */
const BANDS = [
  { label: "under 10", end: 10 },
  { label: "10 – 100", end: 100 },
  { label: "100 – 1k", end: 1000 },
  { label: "1k – 3k", end: 3000 },
  { label: "3k – 10k", end: 10_000 },
  { label: "10k – 30k", end: 30_000 },
  { label: "30k – 100k", end: 100_000 },
  { label: "100k and up", end: Infinity },
];
const NO_BAND = "not given";

function bandOf({ bandwidth }: RelayRow): string {
  const band = BANDS.find(({ end }) => bandwidth !== undefined && bandwidth < end);
  return band?.label ?? NO_BAND;
}

const newestFirst = (a: string, b: string): number => b.localeCompare(a, "en", { numeric: true });

const GROUPINGS: readonly Grouping[] = [
  {
    title: "Flags",
    prefix: "flag:",
    groupsOf: ({ flags }) => flags,
    arrange: (groups) => groups.slice(0, MAX_FLAG_BARS),
  },
  {
    title: "Versions",
    prefix: "version:",
    groupsOf: ({ version, series }) => [series ? version : OTHER_SERIES],
    arrange: (groups) => groups.slice(0, MAX_VERSION_BARS).sort(newestFirst),
  },
  {
    title: "Bandwidth weight, about kB/s",
    groupsOf: (relay) => [bandOf(relay)],
    arrange(groups) {
      const bands = BANDS.map(({ label }) => label).reverse();
      return groups.includes(NO_BAND) ? [...bands, NO_BAND] : bands;
    },
  },
];

/** How many relays each group has. */
function tally(relays: readonly RelayRow[], grouping: Grouping): Map<string, number> {
  const counts = new Map<string, number>();
  for (const relay of relays)
    for (const group of grouping.groupsOf(relay)) counts.set(group, (counts.get(group) ?? 0) + 1);
  return counts;
}

function chart(relays: readonly RelayRow[], grouping: Grouping, onPick: (term: string) => void): Chart {
  const totals = tally(relays, grouping);
  const ranked = [...totals].sort((a, b) => b[1] - a[1]);
  const groups = grouping.arrange(ranked.map(([group]) => group));
  const width = (value = 0): string => `${(100 * value) / (ranked[0]?.[1] ?? 1)}%`;
  const bars = groups.map((group) => {
    const all = h("span", "all");
    const part = h("span", "part");
    const figure = h("span", "numeric");
    all.style.width = width(totals.get(group));
    const content = [h("span", {}, group), h("span", "track", all, part), figure];
    const { prefix } = grouping;
    // A version may have remarks after it, and a search term is one word.
    const [word = ""] = group.split(" ", 1);
    const element = prefix
      ? h("button", { className: "bar", onclick: () => onPick(prefix + word) }, ...content)
      : h("div", "bar", ...content);
    return { group, part, figure, element };
  });
  const rest = ranked.filter(([group]) => !groups.includes(group)).length;
  const footnote = rest > 0 && h("small", "muted", `and ${count(rest, "rarer one")}`);
  return {
    element: card("chart", grouping.title, ...bars.map(({ element }) => element), footnote),
    show(matches) {
      const counts = tally(matches, grouping);
      for (const { group, part, figure } of bars) {
        part.style.width = width(counts.get(group));
        fill(figure, number(counts.get(group) ?? 0));
      }
    },
  };
}

/** Flags, versions and bandwidth. A click on a bar gives its search term to `onPick`. */
export function relayCharts(relays: readonly RelayRow[], onPick: (term: string) => void): Chart {
  const charts = GROUPINGS.map((grouping) => chart(relays, grouping, onPick));
  return {
    element: h("div", "charts", ...charts.map(({ element }) => element)),
    show: (matches) => charts.forEach((each) => each.show(matches)),
  };
}
