import facts from "../../../../samples/facts.json";
import { fill, h, labelled, menu } from "../dom.js";
import { clip } from "../format.js";
import type { Trust } from "../model.js";

/** What the controls hold, whether or not it makes sense. */
interface State {
  when: string;
  time: string;
  network: string;
  listed: string;
  files: File[];
}

/** Settings that make sense. Without `at`, documents are checked at the moment when that is asked for. */
type Accepted = Partial<Pick<Trust, "at" | "authorities">>;

const FINGERPRINT = /^\$?[\da-f]{40}$/i;

const listedIn = ({ listed }: State): string[] => listed.split(/[\s,]+/).filter(Boolean);

function timeIn({ when, time }: State): Accepted["at"] {
  if (when === "published") return when;
  return when === "chosen" ? new Date(`${time}Z`) : undefined;
}

function authoritiesIn(state: State): Accepted["authorities"] {
  if (state.network === "test") return facts.authorities;
  return state.network === "listed" ? listedIn(state).map((word) => word.replace("$", "")) : undefined;
}

/** What is wrong with the controls, if anything. */
function complaintAbout(state: State): string | undefined {
  const at = timeIn(state);
  if (at instanceof Date && Number.isNaN(at.getTime())) return "The time is incomplete.";
  const wrong = state.network === "listed" ? listedIn(state).find((word) => !FINGERPRINT.test(word)) : undefined;
  return wrong && `“${clip(wrong, 60)}” is not a fingerprint of 40 hex digits.`;
}

/** The controls that say when, and against whom, documents are checked. */
export class TrustPanel {
  readonly element: HTMLElement;
  /** Called when the user has changed the settings to ones that make sense. */
  onChange: (() => void) | undefined;
  readonly #changed = (): void => {
    if (this.#refresh()) this.onChange?.();
  };
  readonly #when = menu(
    [
      ["now", "now"],
      ["published", "its own time"],
      ["chosen", "a time (UTC)"],
    ],
    this.#changed,
  );
  readonly #time = h("input", { type: "datetime-local", step: "1", ariaLabel: "Time in UTC", onchange: this.#changed });
  readonly #network = menu(
    [
      ["public", "the public network’s"],
      ["test", "the test network’s"],
      ["listed", "those I list"],
    ],
    this.#changed,
  );
  readonly #listed = h("textarea", {
    rows: 3,
    spellcheck: false,
    ariaLabel: "Authority fingerprints",
    placeholder: "The authorities’ v3 identity fingerprints, one a line",
    onchange: this.#changed,
  });
  readonly #support = h("span", "chips support");
  readonly #complaint = h("p", { className: "complaint", role: "alert" });
  #files: File[] = [];
  #accepted: Accepted = {};
  /** The user's own settings, while a sample's are in force. */
  #own: State | undefined;

  constructor() {
    const picker = h("input", { type: "file", id: "support-files", multiple: true, hidden: true });
    picker.onchange = () => {
      this.#files = [...this.#files, ...(picker.files ?? [])];
      picker.value = "";
      this.#changed();
    };
    this.#time.value = new Date().toISOString().slice(0, 19);
    const title = "Authority certificates for a consensus, or server descriptors for extra-infos";
    this.element = h(
      "div",
      "card controls trust",
      labelled("Check at", this.#when),
      this.#time,
      labelled("Authorities", this.#network),
      h("button", { onclick: () => picker.click(), title }, "Add certificates…"),
      picker,
      this.#support,
      this.#listed,
      this.#complaint,
    );
    this.#refresh();
  }

  /** The last settings that made sense. */
  get value(): Trust {
    return { at: this.#accepted.at ?? new Date(), authorities: this.#accepted.authorities, files: this.#files };
  }

  /** Trusts the test network, at the time when the samples were made. */
  enterSample(files: File[]): void {
    const current = this.#state();
    this.#own ??= current;
    this.#set({ ...current, when: "chosen", time: facts.validAt.slice(0, 19), network: "test", files });
  }

  /** A sample's trust must not carry over to the user's own documents. */
  leaveSample(): void {
    if (this.#own) this.#set(this.#own);
    this.#own = undefined;
  }

  /** Says what each added file held. */
  showSupport(summaries: readonly string[]): void {
    const remove = (file: File | undefined): void => {
      this.#files = this.#files.filter((other) => other !== file);
      this.#changed();
    };
    const files = this.#files;
    const button = (i: number): HTMLElement =>
      h("button", { ariaLabel: "Remove", onclick: () => remove(files[i]) }, "×");
    fill(this.#support, ...summaries.map((summary, i) => h("span", {}, summary, button(i))));
  }

  #state(): State {
    return {
      when: this.#when.value,
      time: this.#time.value,
      network: this.#network.value,
      listed: this.#listed.value,
      files: this.#files,
    };
  }

  #set({ when, time, network, listed, files }: State): void {
    this.#when.value = when;
    this.#time.value = time;
    this.#network.value = network;
    this.#listed.value = listed;
    this.#files = files;
    this.#accepted = {};
    this.#refresh();
  }

  /** Accepts what the controls say, or complains. */
  #refresh(): boolean {
    const state = this.#state();
    this.#time.hidden = state.when !== "chosen";
    this.#listed.hidden = state.network !== "listed";
    const complaint = complaintAbout(state);
    fill(this.#complaint, complaint && `${complaint} The verdicts below are for the previous settings.`);
    this.#complaint.hidden = !complaint;
    if (complaint) return false;
    this.#accepted = { at: timeIn(state), authorities: authoritiesIn(state) };
    return true;
  }
}
