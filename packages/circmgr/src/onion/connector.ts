// Meets an onion service at a rendezvous point (rend-spec-v3 §3 and §4).
import { concatBytes, encode } from "@onionwire/bytes";
import { IntroducePayload, relayMessageBody, type RelayMessageOf } from "@onionwire/cell";
import type { OnionAddress } from "@onionwire/hscrypto";
import { linkSpecifiersOf, locationOf } from "@onionwire/linkspec";
import type { IntroPoint, OpenedOnionDescriptor } from "@onionwire/netdoc";
import { type ClientCirc, hsNtorClient, isFairIncrement } from "@onionwire/proto";
import type { CircuitMaker } from "../client/circuits.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import type { Isolation } from "../manager/usage.js";
import { type DescriptorStore, shuffled } from "./descriptors.js";

/** Every INTRODUCE1 is padded to the most that both relay cell formats hold, so its length tells nothing. */
const INTRODUCE1_BYTES = 490;
/** The client's key and the MAC. */
const HANDSHAKE_BYTES = 64;
/** As tor's client has it on these circuits. */
const HOPS = { cipher: "tor1" } as const;

interface Rendezvous {
  readonly circuit: ClientCirc;
  readonly relay: Relay;
  readonly cookie: Uint8Array;
}

export class OnionConnector {
  constructor(
    private readonly circuits: CircuitMaker,
    private readonly descriptors: DescriptorStore,
  ) {}

  /** A circuit whose virtual last hop is the service. */
  async connect(address: OnionAddress, signal: AbortSignal, _isolation?: Isolation): Promise<ClientCirc> {
    // The rendezvous point is made ready while the descriptor is fetched.
    const meeting = this.#establish(signal);
    meeting.catch(() => {});
    try {
      const opened = await this.descriptors.get(address, signal);
      const failures: unknown[] = [];
      for (const point of shuffled(opened.service.introPoints, this.circuits.settings.random)) {
        const failure = await this.#introduce(opened, point, meeting, signal).catch((error: unknown) => {
          this.descriptors.forget(opened);
          throw error;
        });
        if (!failure) return (await meeting).circuit;
        failures.push(failure);
      }
      this.descriptors.forget(opened);
      throw new CircmgrError(
        "OnionFailed",
        `none of the onion service's ${failures.length} introduction points reached it`,
        failures,
      );
    } catch (error) {
      meeting.then(
        ({ circuit }) => circuit.terminate(),
        () => {},
      );
      throw error;
    }
  }

  async #establish(signal: AbortSignal): Promise<Rendezvous> {
    const { random, stepTimeout } = this.circuits.settings;
    const path = this.circuits.choose({
      require: (relay, position) => position !== "last" || relay.protocols.supports("HSRend", 2),
    });
    const circuit = await this.circuits.build(path, signal, HOPS);
    try {
      const cookie = random(20);
      circuit.send({ streamId: 0, command: "ESTABLISH_RENDEZVOUS", cookie });
      await circuit.receive("RENDEZVOUS_ESTABLISHED", { signal, timeout: stepTimeout });
      return { circuit, relay: path.at(-1)!, cookie };
    } catch (error) {
      circuit.terminate();
      throw error;
    }
  }

  /** Resolves to a failure if the service cannot have heard, so that the rendezvous point is good for another try. */
  async #introduce(
    opened: OpenedOnionDescriptor,
    point: IntroPoint,
    meeting: Promise<Rendezvous>,
    signal: AbortSignal,
  ): Promise<unknown> {
    const { random, stepTimeout } = this.circuits.settings;
    const directory = this.circuits.settings.directory();
    const location = locationOf(point.linkSpecifiers);
    const protocols = location.fingerprint && directory.relay(location.fingerprint)?.protocols;
    let circuit: ClientCirc;
    try {
      circuit = await this.circuits.buildTo(
        { ...location, linkSpecifiers: point.linkSpecifiers, ntorKey: point.ntorKey, protocols },
        signal,
        HOPS,
      );
    } catch (error) {
      signal.throwIfAborted();
      return error;
    }
    const waiting = new AbortController();
    try {
      const rendezvous = await meeting;
      const { flowControl } = opened.service;
      const isFair = flowControl && isFairIncrement(flowControl.sendmeIncrement, directory.consensus);
      const sendmeIncrement =
        isFair && flowControl.versions.includes(2) && directory.parameter("cc_alg") === 2
          ? flowControl.sendmeIncrement
          : undefined;
      const payload = encode(IntroducePayload, {
        cookie: rendezvous.cookie,
        extensions: sendmeIncrement ? [{ type: "congestion-control" }] : [],
        keyType: 1,
        ntorKey: rendezvous.relay.ntorKey,
        linkSpecifiers: linkSpecifiersOf(rendezvous.relay),
      });
      const authKey = point.authKey.bytes;
      const message: RelayMessageOf<"INTRODUCE1"> = {
        streamId: 0,
        command: "INTRODUCE1",
        authKeyType: "ED25519",
        authKey,
        extensions: [],
        encrypted: new Uint8Array(0),
      };
      const header = encode(relayMessageBody("INTRODUCE1"), message);
      const padding = new Uint8Array(Math.max(0, INTRODUCE1_BYTES - HANDSHAKE_BYTES - header.length - payload.length));
      const handshake = hsNtorClient(point.encryptionKey.key, concatBytes(payload, padding), {
        authKey,
        subcredential: opened.subcredential,
        header,
        random,
      });

      // The service has a whole circuit to build, and may be quicker than the acknowledgement.
      const joined = rendezvous.circuit.receive("RENDEZVOUS2", {
        signal: AbortSignal.any([signal, waiting.signal]),
        timeout: 2 * stepTimeout,
      });
      joined.catch(() => {});
      circuit.send({ ...message, encrypted: handshake.encrypted });
      const { status } = await circuit.receive("INTRODUCE_ACK", { signal, timeout: stepTimeout });
      circuit.terminate();
      if (status !== "SUCCESS") {
        waiting.abort();
        await joined.catch(() => {});
        return new CircmgrError("OnionFailed", `an introduction point answered ${status}`);
      }
      rendezvous.circuit.extendVirtual(handshake.finish((await joined).handshake), { sendmeIncrement });
      return undefined;
    } finally {
      circuit.terminate();
    }
  }
}
