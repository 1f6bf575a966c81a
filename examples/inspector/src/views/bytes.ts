import { card, fill, h } from "../dom.js";
import { count, hex } from "../format.js";
import type { CellDetail } from "../model.js";
import { VirtualList } from "./virtual-list.js";

const INVITATION = "Point at a field or a byte, or use Tab and the arrow keys.";

/** A cell's fields beside its bytes. Pointing at either lights up the other. */
export function hexView({ start, bytes, fields, omittedFields }: CellDetail): HTMLElement {
  const perRow = matchMedia("(max-width: 640px)").matches ? 8 : 16;
  // Inner fields come later, so each byte ends up with the innermost field that has it.
  const owners = new Int32Array(bytes.length).fill(-1);
  fields.forEach((field, index) => owners.fill(index, field.start - start, field.end - start));
  const readout = h("p", { className: "readout muted", role: "status" }, INVITATION);
  let lit = -1;
  let cursor = -1;

  function paint(element: HTMLElement): HTMLElement {
    const offset = Number(element.dataset.offset);
    const field = fields[lit];
    element.classList.toggle("lit", field !== undefined && offset >= field.start && offset < field.end);
    element.classList.toggle("cursor", offset === start + cursor);
    return element;
  }

  function byteView(at: number, text: string): HTMLElement {
    const owner = owners[at]!;
    const element = h(
      "span",
      { className: owner < 0 ? "" : `tint-${owner % 4}`, onpointerenter: () => pointAt(at) },
      text,
    );
    element.dataset.offset = String(start + at);
    return paint(element);
  }

  const dump = new VirtualList<number>({
    label: "Bytes",
    rowHeight: 22,
    render(first) {
      const row = [...bytes.subarray(first, first + perRow)];
      const letter = (byte: number): string => (byte > 32 && byte < 127 ? String.fromCharCode(byte) : "·");
      return h(
        "div",
        "hex-row mono",
        h("span", "gutter", hex(start + first, 6)),
        h("span", `pairs of-${perRow}`, ...row.map((byte, i) => byteView(first + i, hex(byte, 2)))),
        h("span", "letters", ...row.map((byte, i) => byteView(first + i, letter(byte)))),
      );
    },
  });
  dump.show(Array.from({ length: Math.ceil(bytes.length / perRow) }, (_, row) => row * perRow));

  const buttons = fields.map(({ name, depth, value, start: from, end }, index) => {
    const show = (): void => {
      light(index, -1);
      dump.reveal(Math.floor((end - 1 - start) / perRow) + 1);
      dump.reveal(Math.floor((from - start) / perRow));
    };
    const tint = fields[index + 1]?.depth === depth + 1 ? "" : `tint-${index % 4}`;
    const button = h(
      "button",
      { className: "field", onpointerenter: show, onfocus: show },
      h("i", tint),
      h("span", {}, name),
      h("span", "mono muted", value),
    );
    button.style.paddingLeft = `${6 + 14 * depth}px`;
    return button;
  });
  const tree = h(
    "div",
    "tree",
    ...buttons,
    omittedFields > 0 && h("p", "muted", `and ${count(omittedFields, "more field")}`),
  );

  function light(index: number, byte: number): void {
    buttons[lit]?.classList.remove("lit");
    lit = index;
    cursor = byte;
    buttons[lit]?.classList.add("lit");
    dump.element.querySelectorAll<HTMLElement>("[data-offset]").forEach(paint);
    const field = fields[lit];
    const about = field && `${field.name}: ${count(field.end - field.start, "byte")} at ${field.start}`;
    const parts = [byte >= 0 && `byte ${start + byte}`, about, field?.value];
    fill(readout, parts.filter(Boolean).join(" · ") || INVITATION);
  }

  function pointAt(at: number): void {
    light(owners[at]!, at);
    const button = buttons[lit];
    if (!button) return;
    const { offsetTop: top, offsetHeight: height } = button;
    tree.scrollTop = Math.min(top, Math.max(tree.scrollTop, top + height - tree.clientHeight));
  }

  dump.element.onfocus = () => pointAt(Math.max(0, cursor));
  dump.element.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: perRow, ArrowUp: -perRow }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    pointAt(Math.max(0, Math.min(bytes.length - 1, cursor + step)));
    dump.reveal(Math.floor(cursor / perRow));
  };
  return h("div", "cell", card("", "Fields", tree), card("dump", "Bytes", dump.element, readout));
}
