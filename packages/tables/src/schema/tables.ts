// Which tables there are, and their columns. docs/tables.md describes them; a change needs a new TABLES_VERSION.
import { DOCUMENT_CLASSES } from "@onionwire/netdoc";
import { examplesOf } from "./examples.js";
import { RARE_VALUES } from "./rare-values.js";
import {
  type Fields,
  fieldsOf,
  INTEGER,
  JSON_TEXT,
  settledFields,
  type Shape,
  TEXT,
  TIME,
  unitedFields,
} from "./shape.js";

/** The version of the output: its folders, ledger, tables and columns. */
export const TABLES_VERSION = 1;

type Class = new () => object;

/** A table. Its columns are worked out when they are first asked for. */
export interface Table {
  readonly name: string;
  columns(): Fields;
}

/** Where the documents of one type go, and the entries in their `relays`. */
export interface Destination {
  readonly documents: Table;
  readonly entries: Table | undefined;
}

/** Holds, as one object, each field that has no column, or whose value does not fit its column. */
export const OTHER_FIELDS = "otherFields";

const STATUS_TYPES = ["consensus", "vote", "bridge-status", "network-status-v2", "status-entries"];
const PLACE = { documentPath: TEXT, documentLine: INTEGER };
const LIST_OF_TEXT: Shape = { kind: "list", element: TEXT };
const ANNOTATION: Shape = { kind: "struct", fields: new Map(Object.entries({ name: TEXT, value: TEXT })) };
const DOCUMENT_NOTES = {
  annotations: { kind: "list", element: ANNOTATION },
  warnings: LIST_OF_TEXT,
  ...PLACE,
} as const;
const ENTRY_NOTES = { documentType: TEXT, documentTime: TIME, ...PLACE };
const UNDECLARED = { unknownItems: JSON_TEXT, extraArguments: JSON_TEXT, [OTHER_FIELDS]: JSON_TEXT };

function tableOf(name: string, records: () => readonly object[], notes: Record<string, Shape>): Table {
  let columns: Fields | undefined;
  function derive(): Fields {
    const examples = [...records(), RARE_VALUES.get(name) ?? {}];
    const declared = settledFields(examples.map(fieldsOf).reduce(unitedFields, new Map()));
    return new Map([...declared, ...Object.entries({ ...notes, ...UNDECLARED })]);
  }
  return {
    name,
    columns() {
      columns ??= derive();
      return columns;
    },
  };
}

const entriesIn = (document: { relays?: object[] }): object[] => document.relays ?? [];

/** A document's own row. Its entries are in a table of their own, and are only counted here. */
export function withoutEntries(document: object): object {
  const { relays, ...rest } = document as { relays?: object[] };
  return { ...rest, relayCount: relays?.length };
}

/** The tables of one export. */
export class Tables {
  /** A row for each input that is no document, and for each document that fails verification. */
  readonly errors: Table = {
    name: "errors",
    columns: () => new Map(Object.entries({ path: TEXT, line: INTEGER, code: TEXT, message: TEXT })),
  };
  readonly #destinations = new Map<string, Destination>();

  /** `own` has the user's classes by name. With `hasVerdicts`, each table has a column for them. */
  constructor(own: Readonly<Record<string, Class>>, hasVerdicts: boolean) {
    const verdict = hasVerdicts ? { verdict: TEXT } : undefined;
    const documentNotes = { ...DOCUMENT_NOTES, ...verdict };
    const entryNotes = { ...ENTRY_NOTES, ...verdict };
    const classes = new Map(DOCUMENT_CLASSES.map((type) => [(new type() as { type: string }).type, type]));
    const statusExamples = (): object[] => STATUS_TYPES.flatMap((name) => examplesOf(classes.get(name)!));
    const statuses: Destination = {
      documents: tableOf("statuses", () => statusExamples().map(withoutEntries), {
        documentTime: TIME,
        ...documentNotes,
      }),
      entries: tableOf("relays", () => statusExamples().flatMap(entriesIn), {
        ...entryNotes,
        flavor: TEXT,
        authority: TEXT,
      }),
    };
    for (const [name, type] of classes) {
      const examples = (): readonly object[] => examplesOf(type);
      if (STATUS_TYPES.includes(name)) {
        this.#destinations.set(name, statuses);
      } else if ("relays" in new type()) {
        this.#destinations.set(name, {
          documents: tableOf(name, () => examples().map(withoutEntries), { documentTime: TIME, ...documentNotes }),
          entries: tableOf(`${name}-relays`, () => examples().flatMap(entriesIn), entryNotes),
        });
      } else {
        this.#destinations.set(name, { documents: tableOf(name, examples, documentNotes), entries: undefined });
      }
    }
    for (const [name, type] of Object.entries(own)) {
      const documents = tableOf(name, () => examplesOf(type), { type: TEXT, ...documentNotes });
      this.#destinations.set(name, { documents, entries: undefined });
    }
  }

  /** Where documents of a type go. */
  destinationOf(type: string): Destination {
    return this.#destinations.get(type)!;
  }

  /** Every table that could be written. */
  all(): Table[] {
    const tables = [...this.#destinations.values()].flatMap(({ documents, entries }) =>
      entries ? [documents, entries] : [documents],
    );
    return [...new Set(tables), this.errors];
  }
}
