// The page: what is open, and which view shows it.
import { byId, fill, h, optionsFor } from "./dom.js";
import { Engine } from "./engine.js";
import { clip, count } from "./format.js";
import { givenFiles } from "./given-files.js";
import type { DocumentRow, Opened, ReadSettings } from "./model.js";
import { SAMPLES, STARTERS } from "./sample-names.js";
import { onUserInput } from "./user-input.js";
import { CellSettings } from "./views/cell-settings.js";
import { cellsView } from "./views/cells.js";
import { DocumentsView } from "./views/documents.js";
import { estimatorView } from "./views/estimator.js";
import { problemView } from "./views/problem.js";
import { TraceView } from "./views/trace.js";
import { TrustPanel } from "./views/trust.js";

/** What the rows of each kind of input are called. */
const NOUNS = { documents: "document", cells: "cell", trace: "message" };

const result = byId("result", HTMLElement);
const status = byId("status", HTMLElement);
const settings = byId("settings", HTMLElement);
const samples = byId("samples", HTMLSelectElement);
const readAs = byId("read-as", HTMLSelectElement);
const trust = new TrustPanel();
const cellSettings = new CellSettings(reread);

let files: File[] = [];
let engine: Engine | undefined;

function setBusy(text: string, busy: boolean): void {
  fill(status, text);
  result.ariaBusy = String(busy);
}

function readSettings(): ReadSettings {
  const { value } = readAs;
  return { ...cellSettings.value, readAs: value === "documents" || value === "cells" ? value : "auto" };
}

function nameOfInput(): string {
  const [first, second] = files;
  return first && !second ? clip(first.name, 60) : count(files.length, "file");
}

/** Reads the files in a new worker, and abandons whatever the last one was doing. */
async function read(): Promise<void> {
  engine?.stop();
  trust.onChange = undefined;
  const name = nameOfInput();
  setBusy(`Reading ${name}…`, true);
  function showFailure(message: string): void {
    fill(settings);
    fill(result, problemView({ code: "Unreadable", message, excerpt: [] }));
    setBusy(name, false);
  }
  const current = new Engine((text) => fill(status, text), showFailure);
  engine = current;
  const opened = await current.call("open", files, readSettings());
  await show(current, opened, `${name}: ${count(opened.rows.length, NOUNS[opened.kind])}`);
}

async function show(current: Engine, opened: Opened, summary: string): Promise<void> {
  const problem = opened.problem && problemView(opened.problem);
  const panel = { documents: trust.element, cells: cellSettings.element, trace: undefined }[opened.kind];
  // A panel that is put in again would lose the focus.
  if (!panel?.isConnected) fill(settings, panel);
  if (opened.kind === "documents") return showDocuments(current, opened.rows, problem, summary);
  if (opened.rows.length === 0) fill(result, problem);
  else if (opened.kind === "cells") fill(result, problem, cellsView(current, opened.rows));
  else fill(result, problem, new TraceView(current, opened).element);
  setBusy(summary, false);
}

/** Shows documents at once, and checks them now and whenever the trust changes. */
async function showDocuments(
  current: Engine,
  rows: DocumentRow[],
  problem: HTMLElement | undefined,
  summary: string,
): Promise<void> {
  const view = new DocumentsView(current, rows);
  fill(result, problem, view.element);
  const verify = async (): Promise<void> => {
    setBusy("Checking signatures…", true);
    const checked = await current.call("verify", trust.value);
    if (!checked) return;
    trust.showSupport(checked.support);
    await view.showStatuses(checked.statuses);
    setBusy(summary, false);
  };
  trust.onChange = () => void verify();
  await verify();
}

function reread(): void {
  if (files.length > 0) void read();
}

/** Opens the user's files, or the sample of this name, with the controls set afresh. */
function open(chosen: File[], sample = ""): void {
  if (chosen.length === 0) return;
  files = chosen;
  samples.value = sample;
  readAs.value = "auto";
  cellSettings.value = sample === "relay-cells" ? { linkVersion: 5, relayFormat: 0 } : {};
  if (!sample) trust.leaveSample();
  if (location.hash === "#estimate") location.hash = "#inspect";
  reread();
}

async function openSample(name: string): Promise<void> {
  setBusy("Loading the sample…", true);
  const { sampleFile } = await import("./samples.js");
  const support = name === "extra-infos" ? ["certs", "server-descriptors"] : ["certs"];
  trust.enterSample(support.map(sampleFile));
  open([sampleFile(name)], name);
}

function offerSamples(): void {
  samples.append(...optionsFor(Object.entries(SAMPLES)));
  samples.onchange = () => {
    if (samples.value) void openSample(samples.value);
  };
  const buttons = STARTERS.map(([name, about]) =>
    h("button", { onclick: () => void openSample(name) }, h("strong", {}, SAMPLES[name]), h("span", "muted", about)),
  );
  fill(byId("starters", HTMLElement), ...buttons);
}

/** Shows the inspector or the estimator, as the address says. */
function route(): void {
  const estimating = location.hash === "#estimate";
  const estimator = byId("estimate-view", HTMLElement);
  byId("inspect-view", HTMLElement).hidden = estimating;
  estimator.hidden = !estimating;
  if (estimating && !estimator.hasChildNodes()) fill(estimator, estimatorView());
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a"))
    link.ariaCurrent = (link.hash === "#estimate") === estimating ? "page" : null;
}

offerSamples();
onUserInput(open);
readAs.onchange = reread;
addEventListener("hashchange", route);
route();
if (location.search === "?files") void givenFiles().then((given) => open(given));
