// The ways in which a user gives the page input: the file picker, the dialog for text, pasting and dropping.
import { byId } from "./dom.js";

type Open = (files: File[]) => void;

const dialog = byId("paste-dialog", HTMLDialogElement);

const textFile = (text: string): File => new File([text], "pasted text");

const isEditable = (target: EventTarget | null): boolean =>
  target instanceof Element && target.matches("input, textarea");

function listenToPicker(open: Open): void {
  const picker = byId("files", HTMLInputElement);
  byId("open", HTMLElement).onclick = () => picker.click();
  picker.onchange = () => {
    open([...(picker.files ?? [])]);
    // Otherwise picking the same file again would be no change.
    picker.value = "";
  };
}

function listenToDialog(open: Open): void {
  byId("paste", HTMLElement).onclick = () => dialog.showModal();
  byId("paste-cancel", HTMLElement).onclick = () => dialog.close();
  byId("paste-done", HTMLElement).onclick = () => {
    dialog.close();
    open([textFile(byId("pasted", HTMLTextAreaElement).value)]);
  };
}

function listenToTransfers(open: Open): void {
  function receive(event: Event, data: DataTransfer | null): void {
    // Text that is pasted into a field is for that field.
    if (!data || (data.files.length === 0 && isEditable(event.target))) return;
    event.preventDefault();
    dialog.close();
    const text = data.getData("text/plain");
    if (data.files.length > 0) open([...data.files]);
    else if (text) open([textFile(text)]);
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
}

/** Calls `open` with whatever the user gives from now on. Text comes as a file. */
export function onUserInput(open: Open): void {
  listenToPicker(open);
  listenToDialog(open);
  listenToTransfers(open);
}
