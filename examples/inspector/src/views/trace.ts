// A trace as a sequence diagram: a lane for the client and for each hop, and an arrow for each message.
import { type Choice, fill, h, labelled, menu, optionsFor } from "../dom.js";
import type { Engine } from "../engine.js";
import { count, number } from "../format.js";
import type { TraceCircuit, TraceModel, TraceRow } from "../model.js";
import { BytesView } from "./bytes.js";
import { problemView } from "./problem.js";
import { tracePlots } from "./trace-plots.js";
import { VirtualList } from "./virtual-list.js";

/** A menu with more entries than this is slow to open, and no use. */
const MAX_CHOICES = 2000;

const ALL: Choice = ["", "all"];

function describe({ name, hops, set }: TraceCircuit): string {
  const leg = set === undefined ? "" : `, a leg of set ${set}`;
  return `${name}${leg}: ${hops.join(" → ")}`;
}

/** Every circuit and channel, and each conflux set as a whole. */
function circuitChoices(circuits: readonly TraceCircuit[]): Choice[] {
  const sets = new Set(circuits.flatMap(({ set }) => set ?? []));
  return [
    ALL,
    ...Array.from(sets, (set): Choice => [`set ${set}`, `conflux set ${set}`]),
    ...circuits.map((circuit, index): Choice => [String(index), describe(circuit)]),
  ].slice(0, MAX_CHOICES);
}

function labelOf({ command, stream, dataBytes }: TraceRow): string {
  return [command, stream > 0 && `#${stream}`, dataBytes > 0 && `${dataBytes} B`].filter(Boolean).join(" ");
}

/** Shows a trace. */
export class TraceView {
  readonly element: HTMLElement;
  readonly #engine: Engine;
  readonly #model: TraceModel;
  readonly #circuitMenu: HTMLSelectElement;
  readonly #streamMenu = menu([], () => this.#showRows());
  readonly #tally = h("small", "muted tally");
  readonly #lanes = h("div", "lanes");
  readonly #plots = h("div");
  readonly #detail = h("div", "stack detail");
  readonly #list = new VirtualList<TraceRow>({
    label: "Messages",
    rowHeight: 26,
    onSelect: (row) => void this.#choose(row),
    render: (row) => this.#arrow(row),
  });
  /** The indexes of the circuits that are chosen. */
  #circuits: ReadonlySet<number> = new Set();
  #laneCount = 2;

  constructor(engine: Engine, model: TraceModel) {
    this.#engine = engine;
    this.#model = model;
    this.#circuitMenu = menu(circuitChoices(model.circuits), () => this.#showCircuits());
    const filters = [labelled("Circuit", this.#circuitMenu), labelled("Stream", this.#streamMenu)];
    const head = h("div", "step head", h("span", "numeric", "seconds"), h("span"), this.#lanes);
    const diagram = h(
      "section",
      "card diagram",
      h("div", "controls", ...filters, this.#tally),
      head,
      this.#list.element,
    );
    this.element = h("div", "stack", this.#plots, diagram, this.#detail);
    this.#showCircuits();
  }

  /** Draws the lanes, the streams, the plots and the arrows of the circuits that are chosen. */
  #showCircuits(): void {
    const { circuits, rows } = this.#model;
    const { value } = this.#circuitMenu;
    const isChosen = (index: number): boolean => ["", String(index), `set ${circuits[index]?.set}`].includes(value);
    this.#circuits = new Set([...circuits.keys()].filter(isChosen));
    const own = rows.filter(({ circuit }) => this.#circuits.has(circuit));
    this.#laneCount = 2 + own.reduce((most, { hop }) => Math.max(most, hop), 0);
    this.element.style.setProperty("--lanes", String(this.#laneCount));
    fill(this.#lanes, ...this.#laneNames().map((name) => h("span", {}, name)));
    const streams = [...new Set(own.map(({ stream }) => String(stream)))].filter((id) => id !== "0");
    const choices = streams.slice(0, MAX_CHOICES).map((id): Choice => [id, `#${id}`]);
    fill(this.#streamMenu, ...optionsFor([ALL, ...choices]));
    fill(this.#plots, tracePlots(this.#model, this.#circuits));
    this.#showRows();
  }

  /** A lane has its relay's name where the circuits that are shown agree on it. */
  #laneNames(): string[] {
    const shown = this.#model.circuits.filter((_, index) => this.#circuits.has(index));
    const hops = Array.from({ length: this.#laneCount - 1 }, (_, hop) => {
      const [name, other] = new Set(shown.flatMap((circuit) => circuit.hops[hop] ?? []));
      return name && other === undefined ? name : `hop ${hop}`;
    });
    return ["client", ...hops];
  }

  #showRows(): void {
    const { rows } = this.#model;
    const stream = Number(this.#streamMenu.value);
    const matches = (row: TraceRow): boolean => this.#circuits.has(row.circuit) && (!stream || row.stream === stream);
    const shown = rows.filter(matches);
    this.#list.show(shown);
    this.#list.select(0);
    fill(this.#tally, `${number(shown.length)} of ${count(rows.length, "message")}`);
  }

  #arrow(row: TraceRow): HTMLElement {
    const arrow = h("span", `arrow ${row.isSent ? "sent" : "received"}`, h("span", {}, labelOf(row)));
    arrow.style.width = `${(100 * (row.hop + 1)) / this.#laneCount}%`;
    const element = h(
      "div",
      `step ${this.#model.circuits[row.circuit]?.tint}`,
      h("span", "numeric muted", (row.time / 1000).toFixed(3)),
      h("span", "muted", this.#model.circuits[row.circuit]?.name),
      h("div", "lifelines", arrow),
    );
    element.ariaLabel = `${labelOf(row)} ${row.isSent ? "to" : "from"} hop ${row.hop}`;
    return element;
  }

  async #choose(row: TraceRow): Promise<void> {
    const cell = await this.#engine.call("traced", this.#model.rows.indexOf(row));
    const circuit = this.#model.circuits[row.circuit]!;
    const peer = circuit.hops[row.hop] ?? `hop ${row.hop}`;
    const ranges = cell.redacted.map(([start, end]) => `${start} to ${end - 1}`).join(", ");
    fill(
      this.#detail,
      h("h2", {}, row.command, h("span", "muted", `${row.isSent ? "to" : "from"} ${peer}, on ${circuit.name}`)),
      ranges !== "" && h("p", "muted", `The trace leaves out bytes ${ranges}, which are shown as zeros.`),
      cell.problem && problemView(cell.problem),
      new BytesView(cell).element,
    );
  }
}
