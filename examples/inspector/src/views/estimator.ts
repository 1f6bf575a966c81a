// How long an operation takes at any size, from the measurements in bench/samples.
import { duration, estimate, type Samples } from "../../../../bench/estimator.js";
import { plot } from "../../../../bench/plot.js";
import { card, fill, h, labelled, menu } from "../dom.js";
import { number } from "../format.js";

const machines = Object.values(
  import.meta.glob<Samples>("../../../../bench/samples/*.json", { eager: true, import: "default" }),
);
const MAX_SIZE = 1e9;
const BAD_SIZE = `The size must be a whole number from 1 to ${number(MAX_SIZE)}.`;
const TITLES: Readonly<Record<string, string>> = {
  "batch-verify": "Verifying a batch of Ed25519 signatures",
  multiscalar: "Multiscalar multiplication",
  verify: "Verifying Ed25519 signatures one by one",
  sign: "Making Ed25519 signatures",
  x25519: "X25519 key agreements",
  "scalar-add": "Adding scalars",
  "scalar-multiply": "Multiplying scalars",
  "scalar-invert": "Inverting scalars one by one",
  "point-add": "Adding points",
  "point-double": "Doubling points",
  "point-multiply": "Multiplying points by scalars",
  "base-multiply": "Multiplying the base point by scalars",
  "point-decode": "Decoding points",
};

/** Each library's time on one machine, the fastest first, beside the plot. Nothing, if it was not measured there. */
function machineView({ machine, operations }: Samples, operation: string, size: number): HTMLElement | undefined {
  const libraries = operations[operation];
  if (!libraries) return undefined;
  const estimates = Object.entries(libraries)
    .map(([library, series]) => ({ library, ...estimate(series, size) }))
    .sort((a, b) => a.seconds - b.seconds);
  const fastest = Math.min(...estimates.map(({ seconds }) => seconds));
  const rows = estimates.map(({ library, seconds, method }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, library, h("small", "muted", method)),
      h("td", "numeric", duration(seconds)),
      h("td", "numeric muted", `${(seconds / fastest).toFixed(1)}×`),
    ),
  );
  // The only markup that the page parses. It is made from the project's own measurements, never from input.
  const svg = new DOMParser().parseFromString(plot(TITLES[operation] ?? operation, libraries, size), "image/svg+xml");
  return h(
    "div",
    "estimate",
    card(
      "",
      `Time for ${number(size)}`,
      h("table", {}, h("tbody", {}, ...rows)),
      h("p", "muted", `Measured on ${machine}, not in this browser.`),
    ),
    h("section", "card plot", svg.documentElement),
  );
}

/** The cost estimator. */
export function estimatorView(): HTMLElement {
  const names = [...new Set(machines.flatMap(({ operations }) => Object.keys(operations)))];
  const operation = menu(
    names.map((name) => [name, TITLES[name] ?? name]),
    update,
  );
  const size = h("input", {
    type: "number",
    min: "1",
    max: String(MAX_SIZE),
    value: "10000",
    required: true,
    oninput: update,
  });
  const slider = h("input", { type: "range", min: "0", max: "7", step: "0.05", ariaLabel: "Size, as a power of ten" });
  slider.oninput = () => {
    const twoDigits = Number((10 ** slider.valueAsNumber).toPrecision(2));
    size.value = String(Math.round(twoDigits));
    draw();
  };
  const output = h("div", "stack");
  function draw(): void {
    if (size.validity.valid)
      fill(output, ...machines.map((each) => machineView(each, operation.value, size.valueAsNumber)));
    else fill(output, h("p", { className: "complaint", role: "alert" }, BAD_SIZE));
  }
  function update(): void {
    if (size.validity.valid) slider.valueAsNumber = Math.log10(size.valueAsNumber);
    draw();
  }
  update();
  return h(
    "div",
    "stack",
    h("div", "controls", labelled("Operation", operation), labelled("Size", size), slider),
    output,
  );
}
