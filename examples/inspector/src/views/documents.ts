// A list of documents, and the one that is chosen from it.
import { card, fill, h } from "../dom.js";
import type { Engine } from "../engine.js";
import type { DocumentRow, Status } from "../model.js";
import { DocumentList } from "./document-list.js";
import { fieldsView } from "./fields.js";
import { problemView } from "./problem.js";
import { RelaysView } from "./relays.js";
import { verdictView } from "./verdict.js";

/** Shows documents. Their verdicts come later, and again whenever the trust changes. */
export class DocumentsView {
  readonly element: HTMLElement;
  readonly #engine: Engine;
  readonly #rows: readonly DocumentRow[];
  readonly #list: DocumentList;
  readonly #detail = h("div", "stack detail");
  readonly #verdict = h("div");
  /** The index of the document that is shown. An answer about any other has come too late. */
  #chosen = 0;
  #areChecked = false;

  constructor(engine: Engine, rows: readonly DocumentRow[]) {
    this.#engine = engine;
    this.#rows = rows;
    this.#list = new DocumentList(rows, (index) => void this.#choose(index));
    // Beside a consensus, the other documents are usually there to support it.
    const consensus = rows.findIndex(({ type }) => type === "consensus");
    this.#list.select(Math.max(0, consensus));
    this.element = rows.length > 1 ? h("div", "split", this.#list.element, this.#detail) : this.#detail;
  }

  /** Takes every document's status, and resolves when the chosen one's verdict is shown. */
  showStatuses(statuses: readonly Status[]): Promise<void> {
    this.#areChecked = true;
    this.#list.showStatuses(statuses);
    return this.#showVerdict();
  }

  async #showVerdict(): Promise<void> {
    if (!this.#areChecked) return fill(this.#verdict, h("p", "card muted", "Checking signatures…"));
    const index = this.#chosen;
    const judgement = await this.#engine.call("judgement", index);
    if (index === this.#chosen) fill(this.#verdict, verdictView(judgement));
  }

  async #choose(index: number): Promise<void> {
    this.#chosen = index;
    const [{ fields, relays, problems }] = await Promise.all([
      this.#engine.call("document", index),
      this.#showVerdict(),
    ]);
    if (index !== this.#chosen) return;
    const { type, title, place } = this.#rows[index]!;
    const isReadable = fields !== undefined;
    fill(
      this.#detail,
      h("h2", {}, type, h("span", "muted", isReadable ? title : place)),
      isReadable && this.#verdict,
      ...problems.map(problemView),
      relays && new RelaysView(relays, (relay) => this.#engine.call("relay", index, relay)).element,
      isReadable && card("", "Fields", fieldsView(fields)),
    );
  }
}
