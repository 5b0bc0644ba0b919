import DataLoader from 'dataloader';
import type { Confirmation, Input, RequestName } from '../cti/messages/types.js';
import { type Caller, isAnonymous, shareOf } from './caller.js';
import { limitExceeded, rethrowAsApiError } from './errors.js';
import type { Services } from './services.js';

/** What the loaders need from their operation's context. */
interface ReadContext {
  readonly services: Services;
  readonly caller: Caller;
  mayRequest(): boolean;
}

type Read = { readonly key: string; readonly ask: () => Promise<unknown> };

/**
 * Caches an operation's reads. The protocol has no batch requests, so the only gain is that equal reads are sent once.
 */
export class Loaders {
  private readonly loader: DataLoader<Read, unknown, string>;

  constructor(private readonly context: ReadContext) {
    // Errors are returned and not thrown, because DataLoader caches only those.
    const ask = (read: Read): Promise<unknown> => this.ask(read).catch((error: unknown) => error);
    this.loader = new DataLoader((reads) => Promise.all(reads.map(ask)), {
      batch: false,
      cacheKeyFn: ({ key }) => key,
    });
  }

  read<R extends RequestName>(type: R, fields: Input<R>): Promise<Confirmation<R>> {
    return this.once(type + JSON.stringify(fields), () => this.context.services.cti.request(type, fields));
  }

  once<T>(key: string, ask: () => Promise<T>): Promise<T> {
    return this.loader.load({ key, ask }) as Promise<T>;
  }

  private async ask(read: Read): Promise<unknown> {
    const { context } = this;
    const {
      caller,
      services: { reads, limits },
    } = context;
    if (!context.mayRequest()) throw tooManyRequests(context);
    // The pool's queue has a bound of its own. This check keeps a part of that queue for other callers.
    if (
      !isAnonymous(caller) &&
      reads.of(caller.id) >= Math.max(limits.maxCtiRequests, shareOf(caller, limits) * limits.maxQueued)
    )
      throw limitExceeded(
        'caller-share',
        limits.callerShare,
        "Too many of this caller's reads are waiting for the CTI Server.",
      );
    reads.add(caller.id, 1);
    try {
      return await read.ask();
    } catch (error) {
      return rethrowAsApiError(error);
    } finally {
      reads.add(caller.id, -1);
    }
  }
}

export const tooManyRequests = ({ services }: ReadContext): Error =>
  limitExceeded(
    'max-cti-requests',
    services.limits.maxCtiRequests,
    'This operation needs too many requests to the CTI Server.',
  );
