// Ends a test thread that has hung. It goes by processor time, so that a busy machine does not pass for a hang.
const POLL_MILLISECONDS = 100;
/** The tests run on simulated clocks, so none that will end stays idle for so many polls. */
const MOST_IDLE_POLLS = 8;
/** Polling alone takes less processor time than this. */
const IDLE_MILLISECONDS = 3;

let thread;
process.on("worker", (started) => (thread = started));

function processorTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Watches the latest thread. The function that it returns stops watching, and says how the thread hung, if it did. */
export function watch(mostProcessorTime) {
  const sample = () => ({ time: processorTime(), active: thread?.performance.eventLoopUtilization().active });
  const first = sample();
  let last = first;
  let idlePolls = 0;
  let verdict;
  const timer = setInterval(() => {
    const now = sample();
    const isIdle = now.time - last.time < IDLE_MILLISECONDS && now.active > 0 && now.active - last.active < 1;
    idlePolls = isIdle ? idlePolls + 1 : 0;
    last = now;
    if (idlePolls === MOST_IDLE_POLLS) verdict = "waits for ever";
    else if (now.time - first.time > mostProcessorTime) verdict = "runs for ever";
    else return;
    clearInterval(timer);
    void thread.terminate();
  }, POLL_MILLISECONDS);
  return () => {
    clearInterval(timer);
    return verdict;
  };
}
