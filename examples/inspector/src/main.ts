// The page: where input comes from, and which view shows it.
import { fill, h, labelled, menu } from "./dom.js";
import { Engine } from "./engine.js";
import { clip, count } from "./format.js";
import { givenFiles } from "./given-files.js";
import type { DocumentRow, Opened, ReadSettings } from "./model.js";
import { cellsView } from "./views/cells.js";
import { documentsView } from "./views/documents.js";
import { estimatorView } from "./views/estimator.js";
import { problemView } from "./views/problem.js";
import { TraceView } from "./views/trace.js";
import { TrustPanel } from "./views/trust.js";

const SAMPLES = {
  consensus: "Consensus",
  "consensus-microdesc": "Microdesc consensus",
  vote: "Vote",
  certs: "Authority certificates",
  "server-descriptors": "Server descriptors",
  microdescs: "Microdescriptors",
  "extra-infos": "Extra-infos",
  "detached-signatures": "Detached signatures",
  "consensus-diff": "Consensus diff",
  "onion-open": "Onion service descriptor",
  "relay-stream.bin": "Cells: a relay’s handshake",
  "relay-cells": "Cells: plaintext relay messages",
  "onion-trace.jsonl": "Trace: an onion connection",
  "tampered-consensus": "A tampered consensus",
  "malformed-consensus": "A malformed consensus",
};
const STARTERS = [
  ["consensus", "Signatures, relays and plots"],
  ["onion-trace.jsonl", "Every message, hop by hop"],
  ["relay-stream.bin", "Every field beside its bytes"],
  ["server-descriptors", "Many documents at once"],
  ["malformed-consensus", "An error that points at its line"],
] as const;

const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const result = byId("result");
const status = byId("status");
const settings = byId("settings");
const samples = byId<HTMLSelectElement>("samples");
const readAs = byId<HTMLSelectElement>("read-as");
const picker = byId<HTMLInputElement>("files");
const dialog = byId<HTMLDialogElement>("paste-dialog");
const NOUNS = { documents: "document", cells: "cell", trace: "message" };

let files: File[] = [];
let engine: Engine | undefined;
const trust = new TrustPanel();
const linkVersion = menu(
  [
    ["", "from VERSIONS"],
    ["3", "3"],
    ["4", "4"],
    ["5", "5"],
  ],
  reread,
);
const relayFormat = menu(
  [
    ["", "encrypted"],
    ["0", "plaintext, format 0"],
    ["1", "plaintext, format 1"],
  ],
  reread,
);
const cellSettings = h(
  "div",
  "card controls",
  labelled("Link version", linkVersion),
  labelled("Relay bodies", relayFormat),
);

function setBusy(text: string, busy: boolean): void {
  fill(status, text);
  result.ariaBusy = String(busy);
}

async function read(): Promise<void> {
  engine?.stop();
  trust.onChange = undefined;
  const name = files.length === 1 ? clip(files[0]!.name, 60) : count(files.length, "file");
  setBusy(`Reading ${name}…`, true);
  const current = new Engine(
    (text) => fill(status, text),
    (message) => {
      fill(settings);
      fill(result, problemView({ code: "Unreadable", message, excerpt: [] }));
      setBusy(name, false);
    },
  );
  engine = current;
  const opened = await current.call("open", files, {
    readAs: readAs.value,
    linkVersion: linkVersion.value ? Number(linkVersion.value) : undefined,
    relayFormat: relayFormat.value ? Number(relayFormat.value) : undefined,
  } as ReadSettings);
  await show(current, opened, `${name}: ${count(opened.rows.length, NOUNS[opened.kind])}`);
}

async function show(current: Engine, opened: Opened, summary: string): Promise<void> {
  const problem = opened.problem && problemView(opened.problem);
  const panel = { documents: trust.element, cells: cellSettings, trace: undefined }[opened.kind];
  if (!panel?.isConnected) fill(settings, panel);
  if (opened.kind === "documents") return showDocuments(current, opened.rows, problem, summary);
  if (opened.rows.length === 0) fill(result, problem);
  else if (opened.kind === "cells") fill(result, problem, cellsView(current, opened.rows));
  else fill(result, problem, new TraceView(current, opened).element);
  setBusy(summary, false);
}

async function showDocuments(
  current: Engine,
  rows: DocumentRow[],
  problem: HTMLElement | undefined,
  summary: string,
): Promise<void> {
  const view = documentsView(current, rows);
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

function open(chosen: File[], sample = ""): void {
  if (chosen.length === 0) return;
  files = chosen;
  samples.value = sample;
  readAs.value = "auto";
  linkVersion.value = sample === "relay-cells" ? "5" : "";
  relayFormat.value = sample === "relay-cells" ? "0" : "";
  if (!sample) trust.leaveSample();
  if (location.hash === "#estimate") location.hash = "#inspect";
  reread();
}

async function openSample(name: string): Promise<void> {
  setBusy("Loading the sample…", true);
  const { sampleFile } = await import("./samples.js");
  trust.enterSample((name === "extra-infos" ? ["certs", "server-descriptors"] : ["certs"]).map(sampleFile));
  open([sampleFile(name)], name);
}

const openText = (text: string): void => open([new File([text], "pasted text")]);

function route(): void {
  const estimating = location.hash === "#estimate";
  const estimator = byId("estimate-view");
  byId("inspect-view").hidden = estimating;
  estimator.hidden = !estimating;
  if (estimating && !estimator.hasChildNodes()) fill(estimator, estimatorView());
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a"))
    link.ariaCurrent = (link.hash === "#estimate") === estimating ? "page" : null;
}

samples.append(...Object.entries(SAMPLES).map(([value, label]) => h("option", { value }, label)));
samples.onchange = () => void (samples.value && openSample(samples.value));
fill(
  byId("starters"),
  ...STARTERS.map(([name, about]) =>
    h("button", { onclick: () => void openSample(name) }, h("strong", {}, SAMPLES[name]), h("span", "muted", about)),
  ),
);
readAs.onchange = reread;
byId("open").onclick = () => picker.click();
picker.onchange = () => {
  open([...picker.files!]);
  picker.value = "";
};
byId("paste").onclick = () => dialog.showModal();
byId("paste-cancel").onclick = () => dialog.close();
byId("paste-done").onclick = () => {
  dialog.close();
  openText(byId<HTMLTextAreaElement>("pasted").value);
};

const isEditable = (target: EventTarget | null): boolean =>
  target instanceof Element && target.matches("input, textarea");

function receive(event: Event, data: DataTransfer | null): void {
  if (!data || (data.files.length === 0 && isEditable(event.target))) return;
  event.preventDefault();
  dialog.close();
  if (data.files.length > 0) open([...data.files]);
  else if (data.getData("text/plain")) openText(data.getData("text/plain"));
}

addEventListener("paste", (event) => receive(event, event.clipboardData));
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  receive(event, event.dataTransfer);
});
addEventListener("hashchange", route);
route();
if (location.search === "?files") void givenFiles().then((given) => open(given));
