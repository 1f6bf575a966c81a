// The page: where input comes from, and which view shows it.
import { fill, h, labelled, menu } from "./dom.js";
import { Engine } from "./engine.js";
import { clip, count } from "./format.js";
import type { ReadSettings } from "./model.js";
import { cellsView } from "./views/cells.js";
import { documentsView } from "./views/documents.js";
import { estimatorView } from "./views/estimator.js";
import { problemView } from "./views/problem.js";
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
  "tampered-consensus": "A tampered consensus",
  "malformed-consensus": "A malformed consensus",
};
const STARTERS = [
  ["consensus", "Signatures, relays and plots"],
  ["relay-stream.bin", "Every field beside its bytes"],
  ["server-descriptors", "Many documents at once"],
  ["malformed-consensus", "An error that points at its line"],
] as const;

const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;
const [result, status, settings] = [byId("result"), byId("status"), byId("settings")];
const [samples, readAs] = [byId<HTMLSelectElement>("samples"), byId<HTMLSelectElement>("read-as")];
const [picker, dialog] = [byId<HTMLInputElement>("files"), byId<HTMLDialogElement>("paste-dialog")];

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
  const current = (engine = new Engine(
    (text) => fill(status, text),
    (message) => {
      fill(settings);
      fill(result, problemView({ code: "Unreadable", message, excerpt: [] }));
      setBusy(name, false);
    },
  ));
  const opened = await current.call("open", files, {
    readAs: readAs.value,
    linkVersion: linkVersion.value ? Number(linkVersion.value) : undefined,
    relayFormat: relayFormat.value ? Number(relayFormat.value) : undefined,
  } as ReadSettings);
  const problem = opened.problem && problemView(opened.problem);
  const summary = `${name}: ${count(opened.rows.length, opened.kind === "cells" ? "cell" : "document")}`;
  const panel = opened.kind === "cells" ? cellSettings : trust.element;
  if (!panel.isConnected) fill(settings, panel);
  if (opened.kind === "cells") {
    fill(result, problem, opened.rows.length > 0 && cellsView(current, opened.rows));
    return setBusy(summary, false);
  }
  const view = documentsView(current, opened.rows);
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
  [linkVersion.value, relayFormat.value] = sample === "relay-cells" ? ["5", "0"] : ["", ""];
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
