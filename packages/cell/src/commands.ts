import { BytesError, classCodec, type Codec, openEnum, quoteUnlessSecret, u8 } from "@onionwire/bytes";

/** One command: its number and name, and how its body is read. */
export interface Command<Message> {
  readonly code: number;
  readonly name: string;
  readonly body: Codec<Message>;
}

/** What a message says of its command. Only an `UNKNOWN` one has a code. */
interface Named {
  readonly command: string;
  readonly code?: number;
}

/** The commands of one layer, by number and by name. */
export class CommandTable<Message extends { command: string }> {
  readonly known: readonly Command<Message>[];
  /** The command byte as a name, for `explain`. */
  readonly names: Codec<string | number>;
  readonly #byCode: readonly Command<Message>[];
  readonly #byName: ReadonlyMap<string, Command<Message>>;

  constructor(classes: Record<number, new () => Message>, unknown: new () => Message) {
    const commandFor = (code: number, type: new () => Message): Command<Message> => ({
      code,
      name: new type().command,
      body: classCodec(type),
    });
    this.known = Object.entries(classes).map(([code, type]) => commandFor(Number(code), type));
    this.#byName = new Map(this.known.map((command) => [command.name, command]));
    this.names = openEnum(u8, Object.fromEntries(this.known.map(({ name, code }) => [name, code])));
    const other = commandFor(0, unknown);
    this.#byCode = Array.from(
      { length: 256 },
      (_, code) => this.known.find((command) => command.code === code) ?? { ...other, code },
    );
  }

  byCode(code: number): Command<Message> {
    return this.#byCode[code]!;
  }

  /** The command that a message is written with. Throws `OutOfRange` if there is none. */
  of(message: Named): Command<Message> {
    const command = this.#find(message);
    if (!command) throw new BytesError("OutOfRange", `${quoteUnlessSecret(message?.command)} is not a command`);
    if (command.name === message.command) return command;
    throw new BytesError("OutOfRange", `code ${command.code} is that of ${command.name}`);
  }

  #find(message: Named): Command<Message> | undefined {
    if (message?.command !== "UNKNOWN") return this.#byName.get(message?.command);
    return message.code === undefined ? undefined : this.#byCode[message.code];
  }

  /** Whether each command number is among the names in `accept`. */
  accepted(accept: readonly string[] | undefined): readonly boolean[] {
    const stray = accept?.find((name) => name !== "UNKNOWN" && !this.#byName.has(name));
    if (stray !== undefined)
      throw new BytesError("InvalidArgument", `accept lists ${quoteUnlessSecret(stray)}, which is not a command`);
    return this.#byCode.map(({ name }) => accept?.includes(name) ?? true);
  }
}

/** A command as errors name it: by its name, or by its number if it has none. */
export const describeCommand = ({ name, code }: { name: string; code: number }): string =>
  name === "UNKNOWN" ? `command ${code}` : name;
