import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { be, membersOf, utf8Bytes } from "@onionwire/bytes";
import { OnionAddress } from "@onionwire/hscrypto";
import { RsaIdentity } from "@onionwire/llcrypto";
import {
  type BareStatusEntry,
  Consensus,
  type Flavor,
  Microdescriptor,
  parseNetdoc,
  parseNetdocs,
  ServerDescriptor,
  StatusEntries,
  type Unverified,
} from "@onionwire/netdoc";
import { authenticate, type AuthenticationMethod, type Credentials, CREDENTIALS } from "./authenticate.js";
import { Connection } from "./connection.js";
import { ControlError, isRefusal, misuse, must } from "./error.js";
import { type EventOptions, type EventStream, Subscriptions } from "./events.js";
import {
  type AddedOnion,
  addOnionCommand,
  identityFor,
  ONION_OPTIONS,
  type OnionOptions,
  serviceIdOf,
} from "./onions.js";
import type { Reply } from "./replies.js";
import { aWord, quoteArgument, splitPair, unquoted } from "./syntax.js";
import { bounded, type ControlWaitOptions, WAIT } from "./wait.js";

const DEFAULT_TIMEOUT_MS = 30_000;
const DEFAULT_MAX_REPLY_BYTES = 128 << 20;

/** Where tor is, and how to authenticate. */
export interface ControllerOptions extends Credentials, ControlWaitOptions {
  /** tor's `ControlPort`. */
  port?: number | undefined;
  /** Default `127.0.0.1`. The connection is not encrypted. */
  host?: string | undefined;
  /** tor's `ControlSocket`, in place of a port. */
  path?: string | undefined;
  /** Milliseconds to wait for the connection, and then by default for each reply. Default 30,000. */
  timeout?: number | undefined;
  /** The largest reply, and the most that one listener's unread events may take. Default 128 MiB. */
  maxReplyBytes?: number | undefined;
}

/** What tor can be told to do (control-spec §3.7). Later versions may know more. */
export type TorSignal =
  | "RELOAD"
  | "SHUTDOWN"
  | "DUMP"
  | "DEBUG"
  | "HALT"
  | "NEWNYM"
  | "CLEARDNSCACHE"
  | "HEARTBEAT"
  | "DORMANT"
  | "ACTIVE"
  | (string & {});

/** A setting's value: one, a list for an option that repeats, or `null` for its default. */
export type ConfigValue = string | number | boolean | readonly (string | number)[] | null;

const OPTIONS = be.shape(
  {},
  { ...CREDENTIALS, ...WAIT, port: be.integer(1, 0xffff), host: be.string, path: be.string, maxReplyBytes: be.limit },
);
const WAIT_OPTIONS = be.options(WAIT);
const EVENT_OPTIONS = be.options({ ...WAIT, maxQueued: be.limit });
const CONSENSUS_OPTIONS = be.options({ ...WAIT, flavor: be.oneOf("ns", "microdesc") });
const anOptionName = be.satisfying("the name of an option", (name) => typeof name === "string" && /^\w+$/.test(name));
const aScalar = be.satisfying("a string, a number or a boolean", (value) =>
  ["string", "number", "boolean"].includes(typeof value),
);
const aRelay = be.textOr(be.instanceOf(RsaIdentity));
const utf8 = new TextDecoder();

/** A setting as arguments of RESETCONF: one for each of its values, or else its name alone. */
function settingArguments([name, value]: [string, ConfigValue]): string[] {
  must(name, anOptionName, "each key of settings");
  const values = value === null ? [] : [value].flat().map((each) => must(each, aScalar, `settings.${name}`));
  if (values.length === 0) return [name];
  return values.map((each) => {
    const text = String(typeof each === "boolean" ? Number(each) : each);
    return `${name}=${quoteArgument(text)}`;
  });
}

/** The end of a GETINFO key that names one relay. */
function keyOfRelay(relay: RsaIdentity | string): string {
  must(relay, aRelay, "relay");
  if (typeof relay === "string" && /^[a-z\d]{1,19}$/i.test(relay)) return `name/${relay}`;
  try {
    const fingerprint = typeof relay === "string" ? RsaIdentity.parse(relay) : relay;
    return `id/${fingerprint.toHex()}`;
  } catch {
    throw misuse("relay must be a fingerprint or a nickname");
  }
}

/** Where tor listens. */
type Endpoint = { readonly path: string } | { readonly host: string; readonly port: number };

function endpointOf({ port, host = "127.0.0.1", path }: ControllerOptions): Endpoint {
  if (port !== undefined && path === undefined) return { host, port };
  if (path !== undefined && port === undefined) return { path };
  throw misuse("options must have either port or path");
}

/** Waits until a socket is open. Throws `ConnectFailed`. */
async function opening(socket: Socket, endpoint: Endpoint): Promise<void> {
  await once(socket, "connect").catch((cause: NodeJS.ErrnoException) => {
    const place = "path" in endpoint ? endpoint.path : `${endpoint.host}:${endpoint.port}`;
    const setting = "path" in endpoint ? "ControlSocket" : "ControlPort";
    const message = `cannot connect to ${place} (${cause.code}); is tor running, with that ${setting}?`;
    throw new ControlError("ConnectFailed", message, { cause });
  });
}

/** A connection to the control port of a running tor. Any number of commands may be in flight together. */
export class Controller implements AsyncDisposable {
  /** How it authenticated. */
  readonly authentication: AuthenticationMethod;
  /** Resolves when the connection is over, with the reason unless {@link close} ended it. It never rejects. */
  readonly closed: Promise<ControlError | undefined>;
  readonly #connection: Connection;
  readonly #subscriptions: Subscriptions;

  private constructor(connection: Connection, authentication: AuthenticationMethod, maxReplyBytes: number) {
    this.authentication = authentication;
    this.closed = connection.closed;
    this.#connection = connection;
    this.#subscriptions = new Subscriptions(connection, maxReplyBytes);
  }

  /** Connects to a `port` or a `path`, and authenticates. */
  static async connect(options: ControllerOptions): Promise<Controller> {
    const settings = must(options, OPTIONS, "options");
    const { signal, timeout = DEFAULT_TIMEOUT_MS, maxReplyBytes = DEFAULT_MAX_REPLY_BYTES } = settings;
    const endpoint = endpointOf(settings);
    signal?.throwIfAborted();
    const socket = connect("path" in endpoint ? endpoint : { ...endpoint, noDelay: true });
    const connection = new Connection(socket, timeout, maxReplyBytes);
    // One timeout covers the connection and all the steps of authentication.
    const request = (line: string): Promise<Reply> => connection.request(line, { timeout: Infinity });
    const authenticating = opening(socket, endpoint).then(() => authenticate(request, settings));
    try {
      const method = await bounded(authenticating, "tor's control port", { timeout, signal });
      return new Controller(connection, method, maxReplyBytes);
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Sends any command of one line, and gives its reply, or throws `Refused`. Put text from elsewhere through {@link quoteArgument}. */
  async send(command: string, options?: ControlWaitOptions): Promise<Reply> {
    return this.#connection.request(must(command, be.string, "command"), must(options, WAIT_OPTIONS, "options"));
  }

  /** The bytes that GETINFO gives for a key. */
  async #info(key: string, options: ControlWaitOptions | undefined): Promise<Uint8Array> {
    const { lines } = await this.send(`GETINFO ${must(key, aWord, "key")}`, options);
    const answer = lines.find(({ text }) => text.startsWith(`${key}=`));
    if (!answer)
      throw new ControlError("ProtocolViolation", "the reply to GETINFO does not have the key that was asked for");
    return answer.data ?? utf8Bytes(answer.text.slice(key.length + 1));
  }

  /** What tor says for a key such as `version` or `circuit-status`. Several lines are joined by LF, with none after the last. */
  async getInfo(key: string, options?: ControlWaitOptions): Promise<string> {
    return utf8.decode(await this.#info(key, options)).replace(/\n$/, "");
  }

  /** The values of an option: none if it is unset, and several if it repeats. */
  async getConf(name: string, options?: ControlWaitOptions): Promise<string[]> {
    const { lines } = await this.send(`GETCONF ${must(name, anOptionName, "name")}`, options);
    return lines
      .map(({ text }) => splitPair(text)[1])
      .filter((value) => value !== undefined)
      .map(unquoted);
  }

  /** Changes options, all of them or none. The torrc is left as it is. */
  async setConf(settings: Readonly<Record<string, ConfigValue>>, options?: ControlWaitOptions): Promise<void> {
    const changes = membersOf(settings, "settings", misuse).flatMap(settingArguments);
    if (changes.length === 0) throw misuse("settings must have an option");
    // It differs from SETCONF only in that a name alone means the default, and not zero.
    await this.send(`RESETCONF ${changes.join(" ")}`, options);
  }

  /** Tells tor to do something, such as `NEWNYM` for new circuits. */
  async signal(name: TorSignal, options?: ControlWaitOptions): Promise<void> {
    await this.send(`SIGNAL ${must(name, aWord, "name")}`, options);
  }

  async #entries(key: string, options: ControlWaitOptions | undefined): Promise<BareStatusEntry[]> {
    const bytes = await this.#info(key, options);
    return bytes.length === 0 ? [] : parseNetdoc(StatusEntries, bytes).relays;
  }

  /** The relays in tor's consensus. There are none until it has one. */
  relays(options?: ControlWaitOptions): Promise<BareStatusEntry[]> {
    return this.#entries("ns/all", options);
  }

  /** One relay, by its fingerprint or nickname. One that tor does not know is `Refused`. */
  async relay(relay: RsaIdentity | string, options?: ControlWaitOptions): Promise<BareStatusEntry> {
    const [entry] = await this.#entries(`ns/${keyOfRelay(relay)}`, options);
    if (!entry) throw new ControlError("Refused", "tor has no entry for that relay");
    return entry;
  }

  /** tor's consensus, of the given flavor, or else of the first that it has. A client has only `microdesc`. */
  async consensus(options?: ControlWaitOptions & { flavor?: Flavor | undefined }): Promise<Unverified<Consensus>> {
    const { flavor, ...wait } = must(options ?? {}, CONSENSUS_OPTIONS, "options");
    const suffix = flavor === "microdesc" ? "-microdesc" : "";
    try {
      return parseNetdoc(Consensus, await this.#info(`dir/status-vote/current/consensus${suffix}`, wait));
    } catch (error) {
      if (flavor || !isRefusal(error)) throw error;
      return this.consensus({ ...wait, flavor: "microdesc" });
    }
  }

  /** The latest server descriptor of each relay. A client has them only with `UseMicrodescriptors 0`. */
  async serverDescriptors(options?: ControlWaitOptions): Promise<Unverified<ServerDescriptor>[]> {
    return parseNetdocs(ServerDescriptor, await this.#info("desc/all-recent", options));
  }

  /** One relay's server descriptor, by its fingerprint or nickname. */
  async serverDescriptor(
    relay: RsaIdentity | string,
    options?: ControlWaitOptions,
  ): Promise<Unverified<ServerDescriptor>> {
    return parseNetdoc(ServerDescriptor, await this.#info(`desc/${keyOfRelay(relay)}`, options));
  }

  /** The microdescriptors that tor has. `Consensus.join` pairs them with their relays. */
  async microdescriptors(options?: ControlWaitOptions): Promise<Microdescriptor[]> {
    return parseNetdocs(Microdescriptor, await this.#info("md/all", options));
  }

  /** One relay's microdescriptor, by its fingerprint or nickname. */
  async microdescriptor(relay: RsaIdentity | string, options?: ControlWaitOptions): Promise<Microdescriptor> {
    return parseNetdoc(Microdescriptor, await this.#info(`md/${keyOfRelay(relay)}`, options));
  }

  /** Listens for events of these types, such as `["CIRC", "BW"]`. Several listeners do not disturb each other. */
  events(types: readonly string[], options?: EventOptions): EventStream {
    const names = must(types, be.arrayOf(aWord), "types").map((type) => type.toUpperCase());
    if (names.length === 0) throw misuse("types must have a type");
    return this.#subscriptions.add(names, must(options ?? {}, EVENT_OPTIONS, "options"));
  }

  /** Has tor run an onion service, until it is removed or the controller closes. */
  async addOnion(options: OnionOptions): Promise<AddedOnion> {
    const settings = must(options, ONION_OPTIONS, "options");
    const key = identityFor(settings);
    const address = new OnionAddress(key.publicKey);
    const { lines } = await this.#connection.request(addOnionCommand(key, settings), settings);
    if (!lines.some(({ text }) => text === `ServiceID=${serviceIdOf(address)}`))
      throw new ControlError("ProtocolViolation", "tor gave the service another address than its key has");
    return { address, key };
  }

  /** Stops a service that this controller added, or one that was detached. */
  async removeOnion(address: OnionAddress | string, options?: ControlWaitOptions): Promise<void> {
    must(address, be.textOr(be.instanceOf(OnionAddress)), "address");
    const parsed = typeof address === "string" ? OnionAddress.parse(address) : address;
    await this.send(`DEL_ONION ${serviceIdOf(parsed)}`, options);
  }

  /** Ends the connection. Commands in flight fail with `Closed`, and event streams end. */
  close(): void {
    this.#connection.close();
  }

  /** Calls {@link close}. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }
}
