import { ClientError } from './errors.js';
import type { Event, Follower, Listener } from './follower.js';

export interface EventsOptions {
  /** The cursor of the last event that was dealt with. */
  readonly after?: string;
  /** Ends the loop. */
  readonly signal?: AbortSignal;
  /** Told of each failure that the stream recovers from. */
  readonly onError?: (error: ClientError) => void;
}

/** Beyond this, the gateway's log holds the events until the loop has caught up. */
const MAX_UNREAD = 1_000;

export async function* events(
  follow: (listener: Listener) => Pick<Follower, 'start' | 'stop'>,
  { signal, onError }: EventsOptions,
): AsyncGenerator<Event, void> {
  const unread: Event[] = [];
  let failure: ClientError | undefined;
  let wake = (): void => undefined;
  const fail = (error: ClientError): void => {
    failure = error;
    wake();
  };
  const follower = follow({
    onEvent(event) {
      // A snapshot cannot be resumed halfway, and its size has a bound of its own.
      if (unread.push(event) >= MAX_UNREAD && event.kind !== 'RESET' && event.kind !== 'SNAPSHOT') {
        follower.stop();
        if (!event.cursor)
          fail(new ClientError('SLOW_CONSUMER', 'The loop is too slow, and this stream has no cursor.'));
      }
      wake();
    },
    onFieldError: (error) => onError?.(error),
    onError: (error, isFinal) => (isFinal ? fail(error) : onError?.(error)),
  });
  const abort = (): void => (follower.stop(), wake());
  signal?.addEventListener('abort', abort);
  try {
    while (!signal?.aborted) {
      const event = unread.shift();
      if (event) yield event;
      else if (failure?.code === 'ABORTED') return;
      else if (failure) throw failure;
      else await new Promise<void>((resolve) => ((wake = resolve), follower.start()));
    }
  } finally {
    signal?.removeEventListener('abort', abort);
    follower.stop();
  }
}
