// Bar charts of relays. A pale bar counts them all, and the solid part those that match the search.
import { card, fill, h } from "../dom.js";
import { count, number } from "../format.js";
import type { RelayRow } from "../model.js";

const MAX_BARS = 16;

/** A plot that can be told which relays match. */
export interface Chart {
  element: HTMLElement;
  show(matches: readonly RelayRow[]): void;
}

interface Grouping {
  title: string;
  groupsOf(relay: RelayRow): readonly string[];
  /** The groups to draw, in order, given them all from the largest to the smallest. */
  arrange(groups: string[]): string[];
  /** Search terms start with this, if a group can be searched for. */
  prefix?: string;
}

const BANDS = ["under 10", "10 – 100", "100 – 1k", "1k – 3k", "3k – 10k", "10k – 30k", "30k – 100k", "100k and up"];
const BAND_ENDS = [10, 100, 1000, 3000, 10_000, 30_000, 100_000, Infinity];

const GROUPINGS: readonly Grouping[] = [
  { title: "Flags", prefix: "flag:", groupsOf: ({ flags }) => flags, arrange: (groups) => groups.slice(0, MAX_BARS) },
  {
    title: "Versions",
    prefix: "version:",
    groupsOf: ({ version, series }) => [series === "other" ? series : version],
    arrange: (groups) => groups.slice(0, 12).sort((a, b) => b.localeCompare(a, "en", { numeric: true })),
  },
  {
    title: "Bandwidth weight, about kB/s",
    groupsOf: ({ bandwidth }) => [
      bandwidth === undefined ? "not given" : BANDS[BAND_ENDS.findIndex((end) => bandwidth < end)]!,
    ],
    arrange: (groups) => [...BANDS.toReversed(), ...groups.filter((group) => group === "not given")],
  },
];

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
    const element = prefix
      ? h("button", { className: "bar", onclick: () => onPick(prefix + group.split(" ", 1)[0]!) }, ...content)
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
