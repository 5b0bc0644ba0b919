import DataLoader from 'dataloader';
import type { Confirmation, Input, RequestName } from '../cti/messages/types.js';
import type { Context } from './context.js';
import { limitExceeded, rethrowAsApiError } from './errors.js';

type Read = { readonly key: string; readonly ask: () => Promise<unknown> };

/** An operation's reads. The protocol has no batch requests, so the gain is that equal questions are asked once. */
export class Loaders {
  private readonly loader: DataLoader<Read, unknown, string>;

  constructor(private readonly context: Context) {
    // DataLoader remembers an error that is returned, and forgets one that is thrown.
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

  private ask(read: Read): Promise<unknown> {
    if (this.context.mayRequest()) return read.ask().catch(rethrowAsApiError);
    return Promise.reject(tooManyRequests(this.context));
  }
}

export const tooManyRequests = ({ services }: Context): Error =>
  limitExceeded(
    'max-cti-requests',
    services.limits.maxCtiRequests,
    'This operation needs too many requests to the CTI Server.',
  );
