import { h } from "../dom.js";

/** Rows kept beyond each edge, so that a fast scroll shows no gap. */
const SPARE_ROWS = 8;
/** The height to draw for, in pixels, while the list is not yet in the page. */
const DEFAULT_HEIGHT = 600;

let lastId = 0;

/** Settings of a {@link VirtualList}. */
export interface ListOptions<T> {
  label: string;
  /** In pixels. */
  rowHeight: number;
  render(item: T): HTMLElement;
  /** Makes it a list box, in which a click or the arrow keys select. */
  onSelect?(item: T): void;
}

/** A scrolling list that has elements only for the rows in sight. */
export class VirtualList<T> {
  readonly element: HTMLElement;
  readonly #options: ListOptions<T>;
  readonly #content = h("div", "rows");
  readonly #rows = new Map<number, HTMLElement>();
  readonly #id: string;
  #items: readonly T[] = [];
  #selected: T | undefined;

  constructor(options: ListOptions<T>) {
    this.#options = options;
    lastId++;
    this.#id = `list-${lastId}`;
    const role = "onSelect" in options ? "listbox" : "group";
    this.element = h("div", { className: "list", tabIndex: 0, role, ariaLabel: options.label }, this.#content);
    this.element.onscroll = () => this.#draw();
    if (role === "listbox") this.element.onkeydown = (event) => this.#onKey(event);
    // Drawing inside the observer could add a scroll bar, and so resize the list again.
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(this.element);
  }

  /** Replaces the items, and scrolls to the top unless told to keep the place. */
  show(items: readonly T[], { keepPlace = false } = {}): void {
    this.#items = items;
    this.#rows.clear();
    this.#content.replaceChildren();
    this.#content.style.height = `${items.length * this.#options.rowHeight}px`;
    if (!keepPlace) this.element.scrollTop = 0;
    this.#draw();
  }

  /** Selects the item at an index, as a click does, and scrolls to it. */
  select(index: number): void {
    this.#selected = this.#items[index];
    this.reveal(index);
    if (this.#selected !== undefined) this.#options.onSelect?.(this.#selected);
  }

  /** Scrolls no further than it takes to show a row. */
  reveal(index: number): void {
    const { rowHeight } = this.#options;
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(index * rowHeight, Math.max(scrollTop, (index + 1) * rowHeight - clientHeight));
    this.#draw();
  }

  #onKey(event: KeyboardEvent): void {
    const page = Math.floor(this.element.clientHeight / this.#options.rowHeight);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const current = this.#items.findIndex((item) => item === this.#selected);
    this.select(Math.max(0, Math.min(this.#items.length - 1, current + step)));
  }

  /** Removes the rows that have left the sight, and makes those that have come into it. */
  #draw(): void {
    const { rowHeight } = this.#options;
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / rowHeight) - SPARE_ROWS);
    const end = Math.min(
      this.#items.length,
      Math.ceil((scrollTop + (clientHeight || DEFAULT_HEIGHT)) / rowHeight) + SPARE_ROWS,
    );
    for (const [index, row] of this.#rows) {
      if (index >= first && index < end) continue;
      row.remove();
      this.#rows.delete(index);
    }
    this.element.removeAttribute("aria-activedescendant");
    // From the last row up, so that the elements are in the order of the items.
    let next: HTMLElement | null = null;
    for (let index = end - 1; index >= first; index--) {
      const row: HTMLElement = this.#rows.get(index) ?? this.#content.insertBefore(this.#make(index), next);
      const selected = this.#items[index] === this.#selected;
      if (row.role) row.ariaSelected = String(selected);
      if (selected) this.element.setAttribute("aria-activedescendant", row.id);
      next = row;
    }
  }

  #make(index: number): HTMLElement {
    const row = this.#options.render(this.#items[index]!);
    row.style.top = `${index * this.#options.rowHeight}px`;
    row.style.height = `${this.#options.rowHeight}px`;
    if (this.element.role === "listbox") {
      Object.assign(row, { role: "option", ariaPosInSet: index + 1, ariaSetSize: this.#items.length });
      row.id = `${this.#id}-${index}`;
      row.onclick = () => this.select(index);
    }
    this.#rows.set(index, row);
    return row;
  }
}
