// A list of documents, and the one that is chosen from it.
import { badge, card, fill, h, menu } from "../dom.js";
import type { Engine } from "../engine.js";
import { count, number } from "../format.js";
import type { DocumentRow, Judgement, Status } from "../model.js";
import { fieldsView } from "./fields.js";
import { problemView } from "./problem.js";
import { relaysView } from "./relays.js";
import { VirtualList } from "./virtual-list.js";

const MAX_CHECKS = 200;

function verdictView({ status, summary, hint, checks }: Judgement): HTMLElement {
  const items = checks
    .slice(0, MAX_CHECKS)
    .map(({ name, subject, nickname, status: outcome, detail }) =>
      h(
        "li",
        {},
        badge(outcome),
        h("div", {}, nickname ?? name, subject && h("small", "mono muted", subject), detail && h("small", {}, detail)),
      ),
    );
  return h(
    "section",
    `card verdict ${status}`,
    h("p", "headline", badge(status), h("span", {}, summary)),
    hint && h("p", "muted", hint),
    items.length > 0 && h("ul", "checks", ...items),
    checks.length > MAX_CHECKS && h("p", "muted", `and ${count(checks.length - MAX_CHECKS, "more check")}`),
  );
}

/** Shows documents. Their verdicts come later, and again whenever the trust changes. */
export function documentsView(
  engine: Engine,
  rows: readonly DocumentRow[],
): { element: HTMLElement; showStatuses(statuses: Status[]): Promise<void> } {
  const detail = h("div", "stack detail");
  const verdict = h("div");
  let statuses: Status[] | undefined;
  let chosen = Math.max(
    0,
    rows.findIndex(({ type }) => type === "consensus"),
  );

  async function showVerdict(): Promise<void> {
    if (!statuses) return fill(verdict, h("p", "card muted", "Checking signatures…"));
    const index = chosen;
    const judgement = await engine.call("judgement", index);
    if (index === chosen) fill(verdict, verdictView(judgement));
  }

  async function choose(index: number): Promise<void> {
    chosen = index;
    const [{ fields, relays, problems }] = await Promise.all([engine.call("document", index), showVerdict()]);
    if (index !== chosen) return;
    const { type, title, place } = rows[index]!;
    const readable = fields !== undefined;
    fill(
      detail,
      h("h2", {}, type, h("span", "muted", readable ? title : place)),
      readable && verdict,
      ...problems.map(problemView),
      relays && relaysView(relays, (relay) => engine.call("relay", index, relay)),
      readable && card("", "Fields", fieldsView(fields)),
    );
  }

  const list = new VirtualList<number>({
    label: "Documents",
    rowHeight: 50,
    onSelect: (index) => void choose(index),
    render(index) {
      const { type, title, place } = rows[index]!;
      const status = statuses?.[index];
      return h(
        "div",
        "entry",
        h("span", {}, title),
        status ? badge(status) : h("span"),
        h("small", "muted", `${type} · ${place}`),
      );
    },
  });
  const search = h("input", { type: "search", placeholder: "Search documents", ariaLabel: "Search documents" });
  const only = Object.assign(
    menu([["", "all"]], () => filter()),
    { ariaLabel: "Verdict" },
  );
  const tally = h("small", "muted tally");
  const haystacks = rows.map(({ type, title, place }) => `${type} ${title} ${place}`.toLowerCase());

  function filter(keepPlace = false): void {
    const words = search.value.toLowerCase().split(/\s+/);
    const matches = [...rows.keys()].filter(
      (index) =>
        (!only.value || statuses?.[index] === only.value) && words.every((word) => haystacks[index]!.includes(word)),
    );
    list.show(matches, { keepPlace });
    fill(tally, `${number(matches.length)} of ${count(rows.length, "document")}`);
  }
  search.oninput = () => filter();
  filter();
  list.select(chosen);

  const sidebar = h("aside", "card sidebar", h("div", "controls", search, only, tally), list.element);
  return {
    element: rows.length > 1 ? h("div", "split", sidebar, detail) : detail,
    showStatuses(given) {
      statuses = given;
      const counts = new Map<string, number>();
      for (const status of given) counts.set(status, (counts.get(status) ?? 0) + 1);
      const kept = counts.has(only.value) ? only.value : "";
      const options = Array.from(counts, ([value, total]) => h("option", { value }, `${number(total)} ${value}`));
      fill(only, h("option", { value: "" }, "all"), ...options);
      only.value = kept;
      filter(true);
      return showVerdict();
    },
  };
}
