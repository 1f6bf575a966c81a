import type { ClientCirc } from "@onionwire/proto";
import type { Relay } from "../directory/relay.js";

/**
 * The exit of a tunnel whose builds are still racing. Requests wait for the tunnel on the word of {@link allows}, so
 * every exit in the race must keep each promise that has been made.
 */
export class ExitChoice {
  #paths: (readonly Relay[])[] = [];
  /** Undefined once the race is over. */
  #promises: Map<string, { port: number; address: string | undefined }> | undefined = new Map();

  /** Enters a path in the race. Its exit must be one that {@link accepts} takes. */
  add(path: readonly Relay[]): void {
    this.#paths.push(path);
  }

  /** Whether the tunnel will exit to a destination, whichever path wins. */
  allows(port: number, address?: string): boolean {
    const isAllowed = this.#paths.every((path) => path.at(-1)?.allows(port, address));
    if (isAllowed) this.#promises?.set(`${address} ${port}`, { port, address });
    return isAllowed;
  }

  /** Whether a relay allows all that has been promised. */
  accepts(exit: Relay): boolean {
    return [...(this.#promises?.values() ?? [])].every(({ port, address }) => exit.allows(port, address));
  }

  /** Ends the race, and gives the winner's path. */
  settle(winner: ClientCirc): readonly Relay[] {
    const hops = winner.path.map(({ relay }) => relay?.fingerprint);
    const isItsPath = (path: readonly Relay[]): boolean => path.every((relay, i) => relay.fingerprint.equals(hops[i]));
    this.#paths = this.#paths.filter(isItsPath).slice(0, 1);
    this.#promises = undefined;
    return this.#paths.flat();
  }
}
