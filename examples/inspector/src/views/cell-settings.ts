import type { CaptureOptions } from "onionwire/cell";
import { h, labelled, menu } from "../dom.js";

const LINK_VERSIONS = [3, 4, 5] as const;
const RELAY_FORMATS = [0, 1] as const;

/** The controls that say how a capture is framed, and whether its relay bodies can be read. */
export class CellSettings {
  readonly element: HTMLElement;
  readonly #linkVersion: HTMLSelectElement;
  readonly #relayFormat: HTMLSelectElement;

  constructor(onChange: () => void) {
    const versions = LINK_VERSIONS.map((version) => [String(version), String(version)] as const);
    const formats = RELAY_FORMATS.map((format) => [String(format), `plaintext, format ${format}`] as const);
    this.#linkVersion = menu([["", "from VERSIONS"], ...versions], onChange);
    this.#relayFormat = menu([["", "encrypted"], ...formats], onChange);
    const controls = [labelled("Link version", this.#linkVersion), labelled("Relay bodies", this.#relayFormat)];
    this.element = h("div", "card controls", ...controls);
  }

  /** What the controls say. Setting it does not count as a change. */
  get value(): CaptureOptions {
    return {
      linkVersion: LINK_VERSIONS.find((version) => String(version) === this.#linkVersion.value),
      relayFormat: RELAY_FORMATS.find((format) => String(format) === this.#relayFormat.value),
    };
  }

  set value({ linkVersion, relayFormat }: CaptureOptions) {
    this.#linkVersion.value = String(linkVersion ?? "");
    this.#relayFormat.value = String(relayFormat ?? "");
  }
}
