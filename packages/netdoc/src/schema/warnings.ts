import { plural } from "@onionwire/bytes";
import { NetdocError } from "../error.js";

/** The most warnings that a document keeps. One more then says how many there were. */
const MAX_KEPT_WARNINGS = 1000;
/** Each warning costs an Error. This is ten for every relay of the public network. */
const MAX_WARNINGS = 100_000;

/** The faults in one document that each cost no more than a field or a line. */
export class Warnings {
  readonly #kept: NetdocError[] = [];
  #count = 0;

  /** Throws `LimitExceeded` if there are too many. */
  add(warning: NetdocError): void {
    this.#count++;
    if (this.#count > MAX_WARNINGS) {
      const reason = `more than ${MAX_WARNINGS} items are malformed; in this one, ${warning.reason}`;
      throw new NetdocError("LimitExceeded", reason, { line: warning.line, column: 1 });
    }
    if (this.#count <= MAX_KEPT_WARNINGS) this.#kept.push(warning);
  }

  /** Those that were kept, and then one that counts any others. */
  get all(): readonly NetdocError[] {
    const more = this.#count - MAX_KEPT_WARNINGS;
    if (more <= 0) return this.#kept;
    return [...this.#kept, new NetdocError("InvalidValue", `${plural(more, "further item")} had warnings too`)];
  }
}
