import type { BeginFlag, EndReason, ResolvedAnswer, TimedAddress } from "@onionwire/cell";
import { misuse } from "../error.js";
import { DataStream, type StreamOptions } from "./data-stream.js";
import type { StreamState } from "./state.js";

/** A request for a stream. Nothing happens until the application answers it, and unanswered it times out. */
export type IncomingStream = { reject(reason?: EndReason): void } & (
  | {
      readonly command: "BEGIN";
      readonly host: string;
      readonly port: number;
      readonly flags: ReadonlySet<BeginFlag>;
      accept(options?: StreamOptions & { peer?: TimedAddress }): DataStream;
    }
  | { readonly command: "BEGIN_DIR"; accept(options?: StreamOptions): DataStream }
  | { readonly command: "RESOLVE"; readonly query: string; answer(answers: ResolvedAnswer[]): void }
);

const DECISION_TIMEOUT = 120_000;

/** Hands a request to the application. If that throws, the stream ends and its circuit goes on. */
export function offerStream(state: StreamState, handler: (request: IncomingStream) => unknown): void {
  const { streamId, ...asked } = state.opening;
  let isDecided = false;
  const cancel = state.host.clock.after(DECISION_TIMEOUT, () => state.end("TIMEOUT", false));
  void state.finished.promise.then(cancel);
  const decide = (): void => {
    if (isDecided) throw misuse(`${state.what} has been answered already`);
    isDecided = true;
    cancel();
  };
  const reject = (reason: EndReason = "MISC"): void => (decide(), state.end(reason, false));
  const accept = (options: StreamOptions & { peer?: TimedAddress } = {}): DataStream => {
    decide();
    state.send({ streamId, command: "CONNECTED", peer: options.peer });
    return new DataStream(state, options);
  };
  const answer = (answers: ResolvedAnswer[]): void => (
    decide(),
    state.send({ streamId, command: "RESOLVED", answers })
  );
  const request = asked.command === "RESOLVE" ? { ...asked, reject, answer } : { ...asked, reject, accept };
  Promise.resolve(request)
    .then(handler)
    .catch(() => state.end("INTERNAL", false));
}
