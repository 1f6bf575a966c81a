export interface WorkerPort {
  post(message: unknown, transfer: ArrayBuffer[]): void;
  /** Whether the worker keeps the process alive. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

/** Apart from `#platform`, because the worker itself imports that, and bundlers refuse a worker that names itself. */
export interface Workers {
  coreCount(): number;
  /** Starts a worker, which answers each job with the indexes of its bad signatures. */
  start(onMessage: (invalid: number[]) => void, onError: (error: unknown) => void): WorkerPort;
}
