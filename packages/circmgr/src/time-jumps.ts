import type { Clock } from "@onionwire/proto";

const CHECK_EVERY = 20_000;
/** More than a busy machine delays a timer, or a time server corrects at once. */
const MIN_JUMP = 30_000;

/**
 * Calls back within 20 seconds after the time of day has jumped either way, as it does when a machine wakes from sleep.
 * Timers stand still meanwhile, so every one that stands for a time of day is then wrong.
 * @returns A function that stops the watch.
 */
export function watchForTimeJumps(clock: Clock, onJump: (milliseconds: number) => void): () => void {
  let cancel: () => void;
  function watch(): void {
    const expected = clock.date().getTime() + CHECK_EVERY;
    const check = (): void => {
      const jump = clock.date().getTime() - expected;
      watch();
      if (Math.abs(jump) >= MIN_JUMP) onJump(jump);
    };
    cancel = clock.after(CHECK_EVERY, check, { background: true });
  }
  watch();
  return () => cancel();
}
