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

/** The user's classes of documents, by the names of their tables. */
export type OwnTypes = Readonly<Record<string, Class>>;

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

/** A table whose columns are the fields of some example `records`, then `notes`, then those for what is undeclared. */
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

/** A document that may be a list of relays. */
type Listing = object & { relays?: readonly object[] };

const entriesIn = (document: Listing): readonly object[] => document.relays ?? [];

/** A document's own row. Its entries are in a table of their own, and are only counted here. */
export function withoutEntries({ relays, ...rest }: Listing): object {
  return { ...rest, relayCount: relays?.length };
}

/** The columns that an export adds to the rows of documents, and to those of their entries. */
interface Notes {
  readonly ofDocuments: Record<string, Shape>;
  readonly ofEntries: Record<string, Shape>;
}

/** The two tables of documents that list relays. */
function listTables(name: string, entriesName: string, examples: () => readonly object[], notes: Notes): Destination {
  return {
    documents: tableOf(name, () => examples().map(withoutEntries), { documentTime: TIME, ...notes.ofDocuments }),
    entries: tableOf(entriesName, () => examples().flatMap(entriesIn), notes.ofEntries),
  };
}

/** Where each of Tor's types of document goes. The status documents share their tables. */
function builtInDestinations(notes: Notes): Map<string, Destination> {
  const types = DOCUMENT_CLASSES.map((type) => {
    // Each of Tor's classes has its name in `type`.
    const blank = new type() as { type: string };
    return { type, name: blank.type, listsRelays: "relays" in blank };
  });
  // The order of the examples is that of the columns.
  const statusTypes = STATUS_TYPES.flatMap((status) => types.filter(({ name }) => name === status));
  const statusNotes = { ...notes, ofEntries: { ...notes.ofEntries, flavor: TEXT, authority: TEXT } };
  const statuses = listTables(
    "statuses",
    "relays",
    () => statusTypes.flatMap(({ type }) => examplesOf(type)),
    statusNotes,
  );

  const destinations = new Map<string, Destination>();
  for (const { type, name, listsRelays } of types) {
    const examples = (): readonly object[] => examplesOf(type);
    if (STATUS_TYPES.includes(name)) destinations.set(name, statuses);
    else if (listsRelays) destinations.set(name, listTables(name, `${name}-relays`, examples, notes));
    else destinations.set(name, { documents: tableOf(name, examples, notes.ofDocuments), entries: undefined });
  }
  return destinations;
}

/** The tables of one export. */
export class Tables {
  /** A row for each input that is no document, and for each document that fails verification. */
  readonly errors: Table = {
    name: "errors",
    columns: () => new Map(Object.entries({ path: TEXT, line: INTEGER, code: TEXT, message: TEXT })),
  };
  readonly #destinations: Map<string, Destination>;

  /** `own` has the user's classes by name. With `hasVerdicts`, each table has a column for them. */
  constructor(own: OwnTypes, hasVerdicts: boolean) {
    const verdict = hasVerdicts ? { verdict: TEXT } : undefined;
    const notes = { ofDocuments: { ...DOCUMENT_NOTES, ...verdict }, ofEntries: { ...ENTRY_NOTES, ...verdict } };
    this.#destinations = builtInDestinations(notes);
    for (const [name, type] of Object.entries(own)) {
      const documents = tableOf(name, () => examplesOf(type), { type: TEXT, ...notes.ofDocuments });
      this.#destinations.set(name, { documents, entries: undefined });
    }
  }

  /** Where documents of a type go. It must be one of Tor's, or of those that the constructor was given. */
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
