// A list of cells, and the chosen one's fields beside its bytes.
import { badge, fill, h } from "../dom.js";
import type { Engine } from "../engine.js";
import { count, wordsOf } from "../format.js";
import type { CellRow } from "../model.js";
import { BytesView } from "./bytes.js";
import { problemView } from "./problem.js";
import { VirtualList } from "./virtual-list.js";

function about({ sender, circId, start, end }: CellRow): string {
  const place = `circuit ${circId} · ${count(end - start, "byte")} at ${start}`;
  return sender ? `${sender} · ${place}` : place;
}

function entryView(row: CellRow): HTMLElement {
  const mark = row.malformed ? badge("malformed") : h("span");
  return h("div", "entry", h("span", {}, row.command), mark, h("small", "muted", about(row)));
}

/** Shows a capture's cells. */
export function cellsView(engine: Engine, rows: readonly CellRow[]): HTMLElement {
  const detail = h("div", "stack detail");
  async function choose(row: CellRow): Promise<void> {
    const cell = await engine.call("cell", rows.indexOf(row));
    const heading = h("h2", {}, row.command, h("span", "muted", about(row)));
    fill(detail, heading, cell.problem && problemView(cell.problem), new BytesView(cell).element);
  }
  const list = new VirtualList<CellRow>({
    label: "Cells",
    rowHeight: 50,
    onSelect: (row) => void choose(row),
    render: entryView,
  });
  const search = h("input", { type: "search", placeholder: "Command or circuit", ariaLabel: "Search cells" });
  search.oninput = () => {
    const words = wordsOf(search.value.toUpperCase());
    const matches = ({ command, circId }: CellRow): boolean =>
      words.every((word) => command.includes(word) || String(circId) === word);
    list.show(rows.filter(matches));
  };
  list.show(rows);
  list.select(0);
  return h("div", "split", h("aside", "card sidebar", h("div", "controls", search), list.element), detail);
}
