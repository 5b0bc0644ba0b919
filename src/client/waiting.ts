// Every wait of the client has a deadline, and can be called off.
export type Timer = ReturnType<typeof setTimeout> | undefined;

/** `setTimeout` fires at once for any longer time, so that counts as never. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const after = (ms: number, act: () => void): Timer => (ms > LONGEST_TIMER_MS ? undefined : setTimeout(act, ms));

/** Settles as `work` does, unless `signal` is aborted or `ms` pass first. */
export function within<T>(ms: number, signal: AbortSignal, work: Promise<T>): Promise<T> {
  let timer: Timer;
  let giveUp: () => void;
  return new Promise<T>((resolve, reject) => {
    giveUp = () => reject(new Error('no answer came in time'));
    work.then(resolve, reject);
    timer = after(ms, giveUp);
    signal.addEventListener('abort', giveUp);
    if (signal.aborted) giveUp();
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
  });
}

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5_000;

/** The pause doubles with each failure, and has jitter, so that a thousand clients do not all return at once. */
export const pauseAfter = (failures: number, silenceMs: number): number =>
  Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS, silenceMs) * (0.5 + Math.random() / 2);
