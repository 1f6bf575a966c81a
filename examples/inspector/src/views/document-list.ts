import { badge, type Choice, fill, h, menu, optionsFor } from "../dom.js";
import { count, number, wordsOf } from "../format.js";
import type { DocumentRow, Status } from "../model.js";
import { VirtualList } from "./virtual-list.js";

const ALL: Choice = ["", "all"];

/** A list of documents, which can be searched and narrowed to one status. */
export class DocumentList {
  readonly element: HTMLElement;
  readonly #rows: readonly DocumentRow[];
  /** What a search looks through, for each row. */
  readonly #haystacks: readonly string[];
  /** Its items are indexes of rows. */
  readonly #list: VirtualList<number>;
  readonly #search = h("input", { type: "search", placeholder: "Search documents", ariaLabel: "Search documents" });
  readonly #statusMenu = menu([ALL], () => this.#filter());
  readonly #tally = h("small", "muted tally");
  #statuses: readonly Status[] = [];

  constructor(rows: readonly DocumentRow[], onSelect: (index: number) => void) {
    this.#rows = rows;
    this.#haystacks = rows.map(({ type, title, place }) => `${type} ${title} ${place}`.toLowerCase());
    this.#list = new VirtualList({
      label: "Documents",
      rowHeight: 50,
      onSelect,
      render: (index) => this.#entry(index),
    });
    this.#search.oninput = () => this.#filter();
    this.#statusMenu.ariaLabel = "Verdict";
    const controls = h("div", "controls", this.#search, this.#statusMenu, this.#tally);
    this.element = h("aside", "card sidebar", controls, this.#list.element);
    this.#filter();
  }

  /** Selects the document at this place among those that are shown. */
  select(place: number): void {
    this.#list.select(place);
  }

  /** Marks each document with its status, and offers in the menu those that occur. */
  showStatuses(statuses: readonly Status[]): void {
    this.#statuses = statuses;
    const counts = new Map<string, number>();
    for (const status of statuses) counts.set(status, (counts.get(status) ?? 0) + 1);
    const kept = counts.has(this.#statusMenu.value) ? this.#statusMenu.value : "";
    const choices = Array.from(counts, ([status, total]): Choice => [status, `${number(total)} ${status}`]);
    fill(this.#statusMenu, ...optionsFor([ALL, ...choices]));
    this.#statusMenu.value = kept;
    this.#filter({ keepPlace: true });
  }

  #entry(index: number): HTMLElement {
    const { type, title, place } = this.#rows[index]!;
    const status = this.#statuses[index];
    const mark = status ? badge(status) : h("span");
    return h("div", "entry", h("span", {}, title), mark, h("small", "muted", `${type} · ${place}`));
  }

  #filter({ keepPlace = false } = {}): void {
    const words = wordsOf(this.#search.value.toLowerCase());
    const status = this.#statusMenu.value;
    const matches: number[] = [];
    for (const [index, haystack] of this.#haystacks.entries()) {
      if (status && this.#statuses[index] !== status) continue;
      if (words.every((word) => haystack.includes(word))) matches.push(index);
    }
    this.#list.show(matches, { keepPlace });
    fill(this.#tally, `${number(matches.length)} of ${count(this.#rows.length, "document")}`);
  }
}
