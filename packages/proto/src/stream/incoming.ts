import { be } from "@onionwire/bytes";
import type { BeginFlag, EndReason, ResolvedAnswer, TimedAddress } from "@onionwire/cell";
import { STREAM } from "../arguments.js";
import { checkedCopy } from "../circuit/checked-copy.js";
import { misuse, must } from "../error.js";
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
  // What cannot be written is refused here, while the caller can still be told.
  const reject = (reason: EndReason = "MISC"): void => {
    checkedCopy({ streamId, command: "END", reason }, 1);
    decide();
    state.end(reason, false);
  };
  const accept = (options: StreamOptions & { peer?: TimedAddress } = {}): DataStream => {
    options = must(options, be.options({ ...STREAM, peer: be.record }), "options");
    const connected = checkedCopy({ streamId, command: "CONNECTED", peer: options.peer }, 1);
    decide();
    state.send(connected);
    return new DataStream(state, options);
  };
  const answer = (answers: ResolvedAnswer[]): void => {
    const resolved = checkedCopy({ streamId, command: "RESOLVED", answers }, 1);
    decide();
    state.send(resolved);
  };
  const request = asked.command === "RESOLVE" ? { ...asked, reject, answer } : { ...asked, reject, accept };
  Promise.resolve(request)
    .then(handler)
    .catch(() => state.end("INTERNAL", false));
}
