// The relay table, with plots that follow its search.
import type { Json } from "onionwire/bytes";
import { card, fill, h } from "../dom.js";
import { count, number, wordsOf } from "../format.js";
import type { RelayRow } from "../model.js";
import { type Chart, OTHER_SERIES, relayCharts } from "./charts.js";
import { fieldsView } from "./fields.js";
import { VirtualList } from "./virtual-list.js";

interface Column {
  title: string;
  className: string;
  text(relay: RelayRow): string;
  /** What it sorts by. */
  key(relay: RelayRow): string | number;
  largestFirst?: boolean;
}

/** The column that the table is first sorted by. */
const BANDWIDTH: Column = {
  title: "Bandwidth",
  className: "numeric",
  text: (r) => (r.bandwidth === undefined ? "" : number(r.bandwidth)),
  key: (r) => r.bandwidth ?? -1,
  largestFirst: true,
};

const COLUMNS: readonly Column[] = [
  { title: "Nickname", className: "nickname", text: (r) => r.nickname, key: (r) => r.nickname.toLowerCase() },
  { title: "Fingerprint", className: "mono muted", text: (r) => r.fingerprint, key: (r) => r.fingerprint },
  { title: "Address", className: "mono", text: (r) => r.address, key: (r) => r.addressOrder },
  { title: "Version", className: "", text: (r) => r.version, key: (r) => r.versionOrder, largestFirst: true },
  BANDWIDTH,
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
/** What a search looks through. Each term has a space on both sides. */
function haystackOf({ nickname, fingerprint, address, version, series = OTHER_SERIES, flags }: RelayRow): string {
  const terms = [`version:${version}`, `version:${series}`, ...flags.map((flag) => `flag:${flag}`)];
  return `${nickname} ${fingerprint} ${address} ${terms.join(" ")} `.toLowerCase();
}

function sorted(relays: readonly RelayRow[], column: Column, isDescending: boolean): RelayRow[] {
  const sign = isDescending ? -1 : 1;
  const keyed = relays.map((relay) => ({ relay, key: column.key(relay) }));
  keyed.sort((a, b) => sign * (Number(a.key > b.key) - Number(a.key < b.key)));
  return keyed.map(({ relay }) => relay);
}

const rowView = (relay: RelayRow): HTMLElement =>
  h("div", "relay", ...COLUMNS.map((column) => h("span", column.className, column.text(relay))));

/** Shows relays. */
export class RelaysView {
  readonly element: HTMLElement;
  readonly #relays: readonly RelayRow[];
  readonly #haystacks: readonly string[];
  readonly #list: VirtualList<RelayRow>;
  readonly #charts: Chart;
  readonly #search = h("input", {
    type: "search",
    ariaLabel: "Search relays",
    placeholder: "Nickname, fingerprint, address, flag:Exit, version:0.4.8",
    oninput: () => this.#filter(),
  });
  readonly #tally = h("span", { className: "muted tally", role: "status" });
  readonly #heads = new Map(COLUMNS.map((column) => [column, h("button", { onclick: () => this.#sortBy(column) })]));
  #sorted: readonly RelayRow[] = [];
  #sortColumn: Column | undefined;
  #isDescending = false;

  /** `fieldsOf` gives the rest of what is known about a relay. */
  constructor(relays: readonly RelayRow[], fieldsOf: (index: number) => Promise<Json>) {
    this.#relays = relays;
    this.#haystacks = relays.map(haystackOf);
    const chosen = h("div", "chosen-relay");
    async function choose({ index, nickname }: RelayRow): Promise<void> {
      const fields = await fieldsOf(index);
      fill(chosen, h("h3", {}, nickname), fieldsView(fields));
    }
    this.#list = new VirtualList({
      label: "Relays",
      rowHeight: 28,
      render: rowView,
      onSelect: (relay) => void choose(relay),
    });
    this.#charts = relayCharts(relays, (term) => this.#toggleTerm(term));
    this.#sortBy(BANDWIDTH);

    const head = h("div", "relay head", ...this.#heads.values());
    const table = h("div", "table", h("div", {}, head, this.#list.element));
    const controls = h("div", "controls", this.#search, this.#tally);
    this.element = h("div", "stack", this.#charts.element, card("relays", "Relays", controls, table, chosen));
  }

  /** Adds a term to the search, or takes it out if it is there. */
  #toggleTerm(term: string): void {
    const words = wordsOf(this.#search.value);
    const toggled = words.includes(term) ? words.filter((word) => word !== term) : [...words, term];
    this.#search.value = toggled.join(" ");
    this.#filter();
  }

  #filter(): void {
    const needles = wordsOf(this.#search.value.toLowerCase()).map(needleOf);
    const matches = this.#sorted.filter(({ index }) =>
      needles.every((needle) => this.#haystacks[index]!.includes(needle)),
    );
    this.#list.show(matches);
    this.#charts.show(matches);
    const total = count(this.#relays.length, "relay");
    fill(this.#tally, needles.length > 0 ? `${number(matches.length)} of ${total}` : total);
  }

  /** Sorts by a column, or the other way round if the table is sorted by it already. */
  #sortBy(column: Column): void {
    this.#isDescending = column === this.#sortColumn ? !this.#isDescending : (column.largestFirst ?? false);
    this.#sortColumn = column;
    this.#sorted = sorted(this.#relays, column, this.#isDescending);
    const arrow = this.#isDescending ? " ↓" : " ↑";
    for (const [other, head] of this.#heads) {
      fill(head, other.title, other === column && arrow);
      head.ariaPressed = String(other === column);
    }
    this.#filter();
  }
}
