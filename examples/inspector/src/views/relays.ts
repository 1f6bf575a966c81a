// The relay table, with plots that follow its search.
import type { Json } from "onionwire/bytes";
import { card, fill, h } from "../dom.js";
import { count, number } from "../format.js";
import type { RelayRow } from "../model.js";
import { relayCharts } from "./charts.js";
import { fieldsView } from "./fields.js";
import { VirtualList } from "./virtual-list.js";

interface Column {
  title: string;
  className: string;
  text(relay: RelayRow): string;
  key(relay: RelayRow): string | number;
  largestFirst?: boolean;
}

const COLUMNS: readonly Column[] = [
  { title: "Nickname", className: "nickname", text: (r) => r.nickname, key: (r) => r.nickname.toLowerCase() },
  { title: "Fingerprint", className: "mono muted", text: (r) => r.fingerprint, key: (r) => r.fingerprint },
  { title: "Address", className: "mono", text: (r) => r.address, key: (r) => r.addressOrder },
  { title: "Version", className: "", text: (r) => r.version, key: (r) => r.versionOrder, largestFirst: true },
  {
    title: "Bandwidth",
    className: "numeric",
    text: (r) => (r.bandwidth === undefined ? "" : number(r.bandwidth)),
    key: (r) => r.bandwidth ?? -1,
    largestFirst: true,
  },
  {
    title: "Flags",
    className: "muted",
    text: (r) => r.flags.join(" "),
    key: (r) => r.flags.length,
    largestFirst: true,
  },
];

/** A term with a prefix must match whole, so that `flag:Exit` does not find BadExit. */
const needleOf = (word: string): string => (/^(?:flag|version):/.test(word) ? ` ${word} ` : word.replace(/^\$/, ""));
const haystackOf = ({ nickname, fingerprint, address, version, series, flags }: RelayRow): string =>
  [nickname, fingerprint, address, `version:${version} version:${series}`, ...flags.map((flag) => `flag:${flag}`), ""]
    .join(" ")
    .toLowerCase();

/** Shows relays. `fieldsOf` gives the rest of what is known about one. */
export function relaysView(relays: readonly RelayRow[], fieldsOf: (index: number) => Promise<Json>): HTMLElement {
  const haystacks = relays.map(haystackOf);
  const search = h("input", {
    type: "search",
    ariaLabel: "Search relays",
    placeholder: "Nickname, fingerprint, address, flag:Exit, version:0.4.8",
    oninput: filter,
  });
  const tally = h("span", { className: "muted tally", role: "status" });
  const chosen = h("div", "chosen-relay");
  const list = new VirtualList<RelayRow>({
    label: "Relays",
    rowHeight: 28,
    render: (relay) => h("div", "relay", ...COLUMNS.map((column) => h("span", column.className, column.text(relay)))),
    onSelect: ({ index, nickname }) =>
      void fieldsOf(index).then((fields) => fill(chosen, h("h3", {}, nickname), fieldsView(fields))),
  });
  const charts = relayCharts(relays, (term) => {
    const words = search.value.split(/\s+/).filter(Boolean);
    search.value = (words.includes(term) ? words.filter((word) => word !== term) : [...words, term]).join(" ");
    filter();
  });
  const heads = COLUMNS.map((column) => h("button", { onclick: () => sortBy(column) }));
  let sorted = relays;
  let order: { column: Column; descending: boolean } | undefined;

  function filter(): void {
    const needles = search.value.toLowerCase().split(/\s+/).filter(Boolean).map(needleOf);
    const matches = sorted.filter(({ index }) => needles.every((needle) => haystacks[index]!.includes(needle)));
    list.show(matches);
    charts.show(matches);
    fill(tally, `${needles.length > 0 ? `${number(matches.length)} of ` : ""}${count(relays.length, "relay")}`);
  }

  function sortBy(column: Column): void {
    const descending = order?.column === column ? !order.descending : (column.largestFirst ?? false);
    order = { column, descending };
    const keys = relays.map((relay) => column.key(relay));
    const sign = descending ? -1 : 1;
    const isAfter = (a: RelayRow, b: RelayRow): number => Number(keys[a.index]! > keys[b.index]!);
    sorted = relays.toSorted((a, b) => sign * (isAfter(a, b) - isAfter(b, a)));
    COLUMNS.forEach((other, i) => {
      fill(heads[i]!, other.title, other === column && (descending ? " ↓" : " ↑"));
      heads[i]!.ariaPressed = String(other === column);
    });
    filter();
  }
  sortBy(COLUMNS.find(({ title }) => title === "Bandwidth")!);

  const table = h("div", "table", h("div", {}, h("div", "relay head", ...heads), list.element));
  return h(
    "div",
    "stack",
    charts.element,
    card("relays", "Relays", h("div", "controls", search, tally), table, chosen),
  );
}
