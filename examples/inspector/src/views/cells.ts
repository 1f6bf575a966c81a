// A list of cells, and the chosen one's fields beside its bytes.
import { badge, fill, h } from "../dom.js";
import type { Engine } from "../engine.js";
import { count } from "../format.js";
import type { CellRow } from "../model.js";
import { hexView } from "./bytes.js";
import { problemView } from "./problem.js";
import { VirtualList } from "./virtual-list.js";

/** Shows a capture's cells. */
export function cellsView(engine: Engine, rows: readonly CellRow[]): HTMLElement {
  const detail = h("div", "stack detail");
  const about = ({ circId, start, end }: CellRow): string =>
    `circuit ${circId} · ${count(end - start, "byte")} at ${start}`;
  async function choose(index: number): Promise<void> {
    const cell = await engine.call("cell", index);
    const row = rows[index]!;
    fill(
      detail,
      h("h2", {}, row.command, h("span", "muted", about(row))),
      cell.problem && problemView(cell.problem),
      hexView(cell),
    );
  }
  const list = new VirtualList<number>({
    label: "Cells",
    rowHeight: 50,
    onSelect: (index) => void choose(index),
    render(index) {
      const row = rows[index]!;
      return h(
        "div",
        "entry",
        h("span", {}, row.command),
        row.malformed ? badge("malformed") : h("span"),
        h("small", "muted", about(row)),
      );
    },
  });
  const search = h("input", { type: "search", placeholder: "Command or circuit", ariaLabel: "Search cells" });
  search.oninput = () => {
    const words = search.value.toUpperCase().split(/\s+/);
    const matches = ({ command, circId }: CellRow): boolean =>
      words.every((word) => command.includes(word) || String(circId) === word);
    list.show([...rows.keys()].filter((index) => matches(rows[index]!)));
  };
  list.show([...rows.keys()]);
  list.select(0);
  return h("div", "split", h("aside", "card sidebar", h("div", "controls", search), list.element), detail);
}
