import { callSafely, ClientError } from './errors.js';
import type { Event, ResumableSubscription, Listener } from './subscription.js';

export interface EventsOptions {
  /** The cursor of the last event that was handled. */
  readonly after?: string;
  /** Ends the loop. */
  readonly signal?: AbortSignal;
  /** Called for each failure that the stream recovers from. */
  readonly onError?: (error: ClientError) => void;
}

/** With this many events unread, the subscription pauses, and resumes from its cursor once the loop has caught up. */
const MAX_UNREAD = 1_000;

export function events(
  follow: (listener: Listener) => Pick<ResumableSubscription, 'start' | 'stop'>,
  { signal, onError }: EventsOptions,
): AsyncGenerator<Event, void> {
  const report = (error: ClientError): void => callSafely(() => onError?.(error));
  let isAborted = false;
  const unread: Event[] = [];
  let failure: ClientError | undefined;
  let wake = (): void => undefined;
  const fail = (error: ClientError): void => {
    failure = error;
    wake();
  };
  const subscription = follow({
    onEvent(event) {
      // A snapshot is never paused, since it cannot be resumed halfway. The model's size bounds it.
      if (unread.push(event) >= MAX_UNREAD && event.kind !== 'RESET' && event.kind !== 'SNAPSHOT') {
        subscription.stop();
        if (!event.cursor)
          fail(new ClientError('SLOW_CONSUMER', 'The loop is too slow, and this stream has no cursor.'));
      }
      wake();
    },
    onFieldError: report,
    onError: (error, isFinal) => (isFinal ? fail(error) : report(error)),
  });
  const abort = (): void => {
    isAborted = true;
    subscription.stop();
    wake();
  };

  async function* read(): AsyncGenerator<Event, void> {
    signal?.addEventListener('abort', abort);
    try {
      while (!isAborted && !signal?.aborted) {
        const event = unread.shift();
        if (event) yield event;
        else if (failure?.code === 'ABORTED') return;
        else if (failure) throw failure;
        else
          await new Promise<void>((resolve) => {
            wake = resolve;
            subscription.start();
          });
      }
    } finally {
      signal?.removeEventListener('abort', abort);
      subscription.stop();
    }
  }

  // A generator's own `return` would wait for the next event, which may never come.
  const generator = read();
  const finish = generator.return.bind(generator);
  generator.return = (value) => {
    abort();
    return finish(value);
  };
  return generator;
}
