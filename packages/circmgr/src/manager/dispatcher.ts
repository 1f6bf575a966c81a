import { plural } from "@onionwire/bytes";
import { CircmgrError } from "../error.js";
import type { ManagedTunnel } from "./builder.js";
import type { Call } from "./calls.js";
import type { Launcher, Planned } from "./launcher.js";
import type { Entry, Pool } from "./pool.js";
import type { Context } from "./settings.js";
import {
  describeUsage,
  fits,
  groupOf,
  type Isolation,
  NO_TOKEN,
  sameUsage,
  type SupportedUsage,
  type TargetUsage,
} from "./usage.js";

/** The answer to a request for a tunnel. */
export interface TunnelGrant<T extends ManagedTunnel> {
  /** It is open, and still belongs to the pool. */
  tunnel: T;
  /** `reused` if it was open already, `launched` if this request had it built, `waited` if something else did. */
  provenance: "reused" | "waited" | "launched";
}

/** A request for a tunnel. It waits on builds, or in a pause, or in the queue, or is about to take its next step. */
interface Request<T extends ManagedTunnel> {
  readonly call: Call<TunnelGrant<T>>;
  readonly usage: TargetUsage;
  readonly builds: Set<Build<T>>;
  pause?: Pause<T> | undefined;
  failures: number;
  hasWaited: boolean;
}

/** A tunnel that is being built for the pool. */
interface Build<T extends ManagedTunnel> {
  readonly supports: SupportedUsage;
  /** The group that it was launched ahead of need for. Unlike the claim of a waiting request, this is for good. */
  readonly reserved: Isolation | undefined;
  /** The group that it is meant for so far. */
  group: Isolation | undefined;
  readonly launchedBy: Request<T> | undefined;
  readonly waiters: Set<Request<T>>;
  /** Calls that want to hear how it ends, without using the tunnel. */
  readonly watchers: Set<Watcher<T>>;
}

type Watcher<T> = Pick<Call<T>, "resolve" | "reject">;

/**
 * The back-off after a failure. Requests that failed together retry together, and others that would have met the same
 * failure join them. With a timer each, every one would launch a build of its own.
 */
interface Pause<T extends ManagedTunnel> {
  readonly error: unknown;
  covers(usage: TargetUsage): boolean;
  readonly requests: Set<Request<T>>;
  cancel(): void;
}

/** Matches requests with tunnels. Every step is synchronous, so nothing can happen between a check and its use. */
export class Dispatcher<T extends ManagedTunnel, Plan> {
  readonly #launcher: Launcher<T, Plan>;
  readonly #pool: Pool<T>;
  readonly #context: Context;
  readonly #requests = new Set<Request<T>>();
  readonly #pauses = new Set<Pause<T>>();
  /** A lane for each kind, so that building an onion tunnel can ask for a directory tunnel however many others do. */
  readonly #lanes = { directory: newLane<T>(), exit: newLane<T>(), onion: newLane<T>() };

  constructor(launcher: Launcher<T, Plan>, pool: Pool<T>, context: Context) {
    this.#launcher = launcher;
    this.#pool = pool;
    this.#context = context;
  }

  /** Finds or launches a tunnel for a call. */
  request(call: Call<TunnelGrant<T>>): void {
    const request: Request<T> = { call, usage: call.usage, builds: new Set(), failures: 0, hasWaited: false };
    this.#requests.add(request);
    call.onEnd = () => {
      this.#requests.delete(request);
      this.#detach(request);
    };
    // Not at once: a `retireAll` later in the caller's turn would close the tunnel before the caller saw it.
    queueMicrotask(() => this.#step(request));
  }

  /** Launches one tunnel ahead of need. */
  launch(call: Call<T>): void {
    this.#checkRoom(call.usage, 1);
    const { watchers } = this.#start(this.#launcher.plan(call.usage, 1)[0], call.usage);
    watchers.add(call);
    call.onEnd = () => void watchers.delete(call);
  }

  /** Launches tunnels until `count` fit the usage, and answers when all of them are open. */
  ensure(call: Call<void>, count: number): void {
    const { usage } = call;
    const wanted = count - [...this.#pool.matching(usage)].length;
    if (wanted <= 0) return call.resolve();
    const builds = [...this.#lanes[usage.kind].builds].filter((build) => fits(build, usage)).slice(0, wanted);
    this.#checkRoom(usage, wanted - builds.length);
    let left = wanted;
    const watcher: Watcher<T> = {
      resolve: () => {
        left--;
        if (left === 0) call.resolve();
      },
      reject: (error) => call.reject(error),
    };
    call.onEnd = () => builds.forEach((build) => build.watchers.delete(watcher));
    for (const build of builds) build.watchers.add(watcher);
    while (builds.length < wanted) {
      const build = this.#start(this.#launcher.plan(usage, 1)[0], usage);
      build.watchers.add(watcher);
      builds.push(build);
    }
  }

  /** Sends every request back to its first step, without counting a failure. Their builds must be cancelled too. */
  restart(): void {
    const requests = [...this.#requests];
    for (const request of requests) this.#detach(request);
    queueMicrotask(() => requests.forEach((request) => this.#step(request)));
  }

  /** Takes the first of these that is open to a request: a tunnel, builds under way, a pause, or new builds. */
  #step(request: Request<T>): void {
    const { usage } = request;
    if (!this.#requests.has(request) || request.builds.size > 0 || request.pause) return;
    this.#lanes[usage.kind].queue.delete(request);
    const entry = this.#pool.find(usage);
    if (entry) return this.#grant(request, entry, request.hasWaited ? "waited" : "reused");
    request.hasWaited = true;

    try {
      const parallelism = this.#launcher.parallelism(usage);
      if (this.#joinBuilds(request, parallelism) || this.#joinPause(request)) return;
      this.#launchOrQueue(request, parallelism);
    } catch (error) {
      if (this.#requests.has(request)) this.#fail([request], error, (other) => sameUsage(usage, other));
    }
  }

  /** Has a request wait for the builds that fit it, those of its own group above all. Says whether there are any. */
  #joinBuilds(request: Request<T>, parallelism: number): boolean {
    const { usage } = request;
    const pending = [...this.#lanes[usage.kind].builds].filter((build) => fits(build, usage));
    const claimed = pending.filter((build) => build.group !== undefined);
    const chosen = claimed.length > 0 ? claimed : pending.slice(0, parallelism);
    for (const build of chosen) this.#join(request, build);
    return chosen.length > 0;
  }

  /** Has a request share the pause after a failure that it would have met too. Says whether there is one. */
  #joinPause(request: Request<T>): boolean {
    const pause = [...this.#pauses].find((each) => each.covers(request.usage));
    if (!pause) return false;
    request.call.causes.push(pause.error);
    if (this.#mayRetry(request)) this.#rest(request, pause);
    return true;
  }

  /** Starts builds for a request, which queued requests may join, or queues it if there is no room. */
  #launchOrQueue(request: Request<T>, parallelism: number): void {
    const { usage } = request;
    const { queue } = this.#lanes[usage.kind];
    const room = this.#room(usage);
    if (room <= 0) return void queue.add(request);
    for (const planned of this.#launcher.plan(usage, Math.min(parallelism, room))) {
      const build = this.#start(planned, usage, request);
      if (this.#requests.has(request)) this.#join(request, build);
      for (const other of queue) if (fits(build, other.usage)) this.#join(other, build);
    }
  }

  #room({ kind }: TargetUsage): number {
    return this.#context.limits.maxBuilds - this.#lanes[kind].builds.size;
  }

  #checkRoom(usage: TargetUsage, count: number): void {
    if (count <= this.#room(usage)) return;
    const message = `no more than ${this.#context.limits.maxBuilds} ${usage.kind} tunnels are built at once`;
    throw new CircmgrError("LimitExceeded", `${message} (limits.maxBuilds)`);
  }

  #start({ plan, supports }: Planned<Plan>, usage: TargetUsage, launchedBy?: Request<T>): Build<T> {
    const { builds, queue } = this.#lanes[usage.kind];
    const reserved = launchedBy || groupOf(usage) === NO_TOKEN ? undefined : groupOf(usage);
    const build: Build<T> = {
      supports,
      reserved,
      group: reserved,
      launchedBy,
      waiters: new Set(),
      watchers: new Set(),
    };
    const admitQueued = (): void => {
      for (const request of queue) {
        if (this.#room(usage) <= 0) break;
        this.#step(request);
      }
    };
    const abandon = (error: unknown): void => {
      builds.delete(build);
      for (const watcher of build.watchers) watcher.reject(error);
    };
    builds.add(build);
    this.#launcher.start(plan, {
      built: (tunnel) => {
        builds.delete(build);
        this.#offer(build, tunnel);
        admitQueued();
      },
      failed: (error) => {
        abandon(error);
        const failed = { supports, group: build.group };
        const waiters = [...build.waiters];
        for (const request of waiters) request.builds.delete(build);
        this.#fail(waiters, error, (other) => fits(failed, other));
        admitQueued();
      },
      cancelled: abandon,
    });
    return build;
  }

  /** Gives a new tunnel to the requests that waited for it, and then to any other that it fits. */
  #offer(build: Build<T>, tunnel: T): void {
    const entry = this.#pool.add(tunnel, build.supports, build.reserved);
    for (const request of build.waiters) {
      this.#grant(request, entry, request === build.launchedBy ? "launched" : "waited");
    }
    for (const request of this.#requests) if (fits(entry, request.usage)) this.#grant(request, entry, "waited");
    for (const watcher of build.watchers) watcher.resolve(tunnel);
    this.#pool.trim(this.#context.limits.maxTunnels);
  }

  #grant(request: Request<T>, entry: Entry<T>, provenance: TunnelGrant<T>["provenance"]): void {
    this.#pool.use(entry, request.usage);
    request.call.resolve({ tunnel: entry.tunnel, provenance });
  }

  /** Tells requests of a failure. Those that have no other build to wait for share one pause. */
  #fail(requests: readonly Request<T>[], error: unknown, covers: Pause<T>["covers"]): void {
    if (this.#launcher.isFatal(error)) return requests.forEach((request) => request.call.reject(error));
    for (const request of requests) request.call.causes.push(error);
    const retrying = requests.filter((request) => request.builds.size === 0 && this.#mayRetry(request));
    if (retrying.length === 0) return;

    const { clock, timing } = this.#context;
    const failures = retrying.reduce((most, request) => Math.max(most, request.failures), 0);
    // The exponent is capped because 0 * Infinity is NaN.
    const longest = Math.min(timing.retryDelay * 2 ** Math.min(failures - 1, 64), timing.maxRetryDelay);
    const cancel = clock.after(longest * (1 - this.#context.fraction() / 2), () => {
      const rested = [...pause.requests];
      for (const request of rested) this.#detach(request);
      for (const request of rested) this.#step(request);
    });
    const pause: Pause<T> = { error, covers, requests: new Set(), cancel };
    this.#pauses.add(pause);
    for (const request of retrying) this.#rest(request, pause);
  }

  /** Counts a failed attempt, and ends the request if it was the last. */
  #mayRetry(request: Request<T>): boolean {
    if (!this.#requests.has(request)) return false;
    request.failures++;
    if (request.failures < this.#context.timing.maxAttempts) return true;
    const message = `could not get ${describeUsage(request.usage)} in ${plural(request.failures, "attempt")}`;
    request.call.reject(new CircmgrError("RequestFailed", message, request.call.causes));
    return false;
  }

  #join(request: Request<T>, build: Build<T>): void {
    this.#lanes[request.usage.kind].queue.delete(request);
    build.group = groupOf(request.usage);
    build.waiters.add(request);
    request.builds.add(build);
  }

  #rest(request: Request<T>, pause: Pause<T>): void {
    request.pause = pause;
    pause.requests.add(request);
  }

  /** Takes a request out of whatever it waits on. A build carries on for the pool, and is free for any group again. */
  #detach(request: Request<T>): void {
    const { builds, pause } = request;
    this.#lanes[request.usage.kind].queue.delete(request);
    for (const build of builds) {
      build.waiters.delete(request);
      if (build.waiters.size === 0) build.group = build.reserved;
    }
    builds.clear();
    request.pause = undefined;
    if (pause?.requests.delete(request) && pause.requests.size === 0) {
      pause.cancel();
      this.#pauses.delete(pause);
    }
  }
}

/** The builds of one kind of usage, and the requests that wait for room among them. */
function newLane<T extends ManagedTunnel>(): { builds: Set<Build<T>>; queue: Set<Request<T>> } {
  return { builds: new Set(), queue: new Set() };
}
