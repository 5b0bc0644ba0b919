import type { Context } from './context.js';
import { limitExceeded } from './errors.js';

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';

/** Gives an extension's promise a deadline, so that a service that hangs holds no operation or stream for good. */
export function withinTimeLimit<T>({ services }: Context, what: string, work: PromiseLike<T>): Promise<T> {
  const { maxFieldSeconds } = services.limits;
  return new Promise((resolve, reject) => {
    const giveUp = (): void =>
      reject(limitExceeded('max-field-seconds', maxFieldSeconds, `${what} has taken too long.`));
    const timer = setTimeout(giveUp, maxFieldSeconds * 1000).unref();
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
