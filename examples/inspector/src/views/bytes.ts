// A cell's fields beside its bytes. Pointing at either lights up the other.
import { card, fill, h } from "../dom.js";
import { count, hex } from "../format.js";
import type { CellDetail, CellField } from "../model.js";
import { VirtualList } from "./virtual-list.js";

const INVITATION = "Point at a field or a byte, or use Tab and the arrow keys.";
/** As the index of a field or a byte. */
const NONE = -1;

const letterFor = (byte: number): string => (byte > 32 && byte < 127 ? String.fromCharCode(byte) : "·");

/** The class that colours a field, of the four that take turns. */
const tintOf = (field: number): string => (field === NONE ? "" : `tint-${field % 4}`);

/** For each byte, the index of the innermost field that has it. */
function ownersOf({ start, bytes, fields }: CellDetail): Int32Array {
  const owners = new Int32Array(bytes.length).fill(NONE);
  // Inner fields come later, and so win.
  fields.forEach((field, index) => owners.fill(index, field.start - start, field.end - start));
  return owners;
}

/** Shows one cell. A byte's index counts from the cell's start, and its offset from that of the capture. */
export class BytesView {
  readonly element: HTMLElement;
  readonly #cell: CellDetail;
  readonly #owners: Int32Array;
  readonly #perRow = matchMedia("(max-width: 640px)").matches ? 8 : 16;
  readonly #readout = h("p", { className: "readout muted", role: "status" }, INVITATION);
  /** Its items are the indexes of each row's first byte. */
  readonly #dump = new VirtualList<number>({ label: "Bytes", rowHeight: 22, render: (first) => this.#row(first) });
  readonly #buttons: HTMLElement[];
  readonly #tree: HTMLElement;
  #litField = NONE;
  #litByte = NONE;

  constructor(cell: CellDetail) {
    this.#cell = cell;
    this.#owners = ownersOf(cell);
    const rowCount = Math.ceil(cell.bytes.length / this.#perRow);
    this.#dump.show(Array.from({ length: rowCount }, (_, row) => row * this.#perRow));
    this.#dump.element.onfocus = () => this.#pointAtByte(Math.max(0, this.#litByte));
    this.#dump.element.onkeydown = (event) => this.#onKey(event);
    this.#buttons = cell.fields.map((field, index) => this.#button(field, index));
    const more = cell.omittedFields > 0 && h("p", "muted", `and ${count(cell.omittedFields, "more field")}`);
    this.#tree = h("div", "tree", ...this.#buttons, more);
    const dump = card("dump", "Bytes", this.#dump.element, this.#readout);
    this.element = h("div", "cell", card("", "Fields", this.#tree), dump);
  }

  #row(first: number): HTMLElement {
    const bytes = [...this.#cell.bytes.subarray(first, first + this.#perRow)];
    return h(
      "div",
      "hex-row mono",
      h("span", "gutter", hex(this.#cell.start + first, 6)),
      h("span", `pairs of-${this.#perRow}`, ...bytes.map((byte, i) => this.#byte(first + i, hex(byte, 2)))),
      h("span", "letters", ...bytes.map((byte, i) => this.#byte(first + i, letterFor(byte)))),
    );
  }

  #byte(index: number, text: string): HTMLElement {
    const className = tintOf(this.#owners[index]!);
    const element = h("span", { className, onpointerenter: () => this.#pointAtByte(index) }, text);
    element.dataset.offset = String(this.#cell.start + index);
    this.#paint(element);
    return element;
  }

  #button(field: CellField, index: number): HTMLElement {
    const show = (): void => this.#pointAtField(field, index);
    const hasParts = this.#cell.fields[index + 1]?.depth === field.depth + 1;
    const button = h(
      "button",
      { className: "field", onpointerenter: show, onfocus: show },
      h("i", hasParts ? "" : tintOf(index)),
      h("span", {}, field.name),
      h("span", "mono muted", field.value),
    );
    button.style.paddingLeft = `${6 + 14 * field.depth}px`;
    return button;
  }

  /** Marks a byte's element if it is in the field that is lit, or is itself pointed at. */
  #paint(element: HTMLElement): void {
    const offset = Number(element.dataset.offset);
    const field = this.#cell.fields[this.#litField];
    element.classList.toggle("lit", field !== undefined && offset >= field.start && offset < field.end);
    element.classList.toggle("cursor", offset === this.#cell.start + this.#litByte);
  }

  #light(fieldIndex: number, byteIndex: number): void {
    this.#buttons[this.#litField]?.classList.remove("lit");
    this.#litField = fieldIndex;
    this.#litByte = byteIndex;
    this.#buttons[fieldIndex]?.classList.add("lit");
    for (const element of this.#dump.element.querySelectorAll<HTMLElement>("[data-offset]")) this.#paint(element);
    const field = this.#cell.fields[fieldIndex];
    const about = field && `${field.name}: ${count(field.end - field.start, "byte")} at ${field.start}`;
    const parts = [byteIndex !== NONE && `byte ${this.#cell.start + byteIndex}`, about, field?.value];
    fill(this.#readout, parts.filter(Boolean).join(" · ") || INVITATION);
  }

  #rowOf(byteIndex: number): number {
    return Math.floor(byteIndex / this.#perRow);
  }

  /** Lights a field, and scrolls to as much of it as fits, from its start on. */
  #pointAtField({ start, end }: CellField, index: number): void {
    this.#light(index, NONE);
    this.#dump.reveal(this.#rowOf(end - 1 - this.#cell.start) + 1);
    this.#dump.reveal(this.#rowOf(start - this.#cell.start));
  }

  /** Lights a byte and its field, and scrolls the tree to that field. */
  #pointAtByte(index: number): void {
    this.#light(this.#owners[index]!, index);
    const button = this.#buttons[this.#litField];
    if (!button) return;
    const tree = this.#tree;
    const { offsetTop: top, offsetHeight: height } = button;
    tree.scrollTop = Math.min(top, Math.max(tree.scrollTop, top + height - tree.clientHeight));
  }

  #onKey(event: KeyboardEvent): void {
    const step = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: this.#perRow, ArrowUp: -this.#perRow }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    this.#pointAtByte(Math.max(0, Math.min(this.#cell.bytes.length - 1, this.#litByte + step)));
    this.#dump.reveal(this.#rowOf(this.#litByte));
  }
}
