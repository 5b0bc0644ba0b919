import type { FormattedExecutionResult } from 'graphql';
import { hasCursors, isFeed, type Operation } from './documents.js';
import { answerError, ClientError, isRetryable, pauseAfter } from './errors.js';
import { type Socket, socketError } from './socket.js';

export type Event = Readonly<Record<string, unknown>> & { readonly kind?: string; readonly cursor?: string };

export interface Listener {
  onEvent(event: Event): void;
  /** A field of an event has failed, and the stream goes on. */
  onFieldError?(error: ClientError): void;
  onCaughtUp?(): void;
  onError(error: ClientError, isFinal: boolean): void;
}

/** The gateway answers a cursor that it does not know with a snapshot. */
export const FROM_A_SNAPSHOT = 'snapshot';
/** A token is given up on the third refusal. The first may be an expiry, and the second a cached token. */
const MAX_REFUSALS = 3;

/** One subscription, which resumes from its last cursor after any retryable failure. */
export class ResumableSubscription {
  private cancel?: () => void;
  private failures = 0;
  private refusals = 0;

  constructor(
    private readonly socket: Socket,
    private readonly operation: Operation,
    private readonly variables: object | undefined,
    private cursor: string | undefined,
    private readonly listener: Listener,
  ) {}

  start(): void {
    if (this.cancel) return;
    if (this.socket.isClosed) return this.end();
    this.socket.endings.add(this.end);
    const { operation, listener } = this;
    let isCurrent = true;
    let hasCaughtUp = !isFeed(operation);
    const variables = (): Record<string, unknown> => ({
      ...this.variables,
      ...(hasCursors(operation) && { after: this.cursor }),
    });
    const next = ({ data, errors }: FormattedExecutionResult): void => {
      const [event] = Object.values(data ?? {}) as (Event | null)[];
      if (!event) return this.fail(answerError(errors ?? []));
      this.failures = this.refusals = 0;
      this.cursor = event.cursor ?? this.cursor;
      if (errors) listener.onFieldError?.(answerError(errors, data));
      if (hasCaughtUp || event.kind !== 'PROGRESS') return listener.onEvent(event);
      hasCaughtUp = true;
      listener.onCaughtUp?.();
    };
    const unsubscribe = this.socket.client.subscribe(
      {
        query: operation.query,
        extensions: { reportCaughtUp: true },
        // graphql-ws subscribes again by itself after a normal close, and reads this again then.
        get variables() {
          return variables();
        },
      },
      {
        next: (result) => isCurrent && next(result as FormattedExecutionResult),
        error: (failure) => isCurrent && this.fail(socketError(failure)),
        complete: () => isCurrent && this.fail(socketError({})),
      },
    );
    this.cancel = () => {
      isCurrent = false;
      unsubscribe();
    };
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
    this.socket.endings.delete(this.end);
  }

  private readonly end = (): void => this.fail(new ClientError('ABORTED', 'The client has been closed.'));

  private fail(error: ClientError): void {
    this.stop();
    const isFinal = !isRetryable(error.code) || (error.code === 'UNAUTHENTICATED' && ++this.refusals >= MAX_REFUSALS);
    if (!isFinal) {
      const restart = (): void => {
        this.stop();
        this.start();
      };
      const timer = setTimeout(restart, pauseAfter(this.failures++));
      this.cancel = () => clearTimeout(timer);
      this.socket.endings.add(this.end);
    }
    this.listener.onError(error, isFinal);
  }
}
