import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLError } from 'graphql';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { backoffDelay } from '../cti/pool/reconnector.js';
import type { History } from '../history/history.js';
import { OLDEST } from '../history/records.js';
import { toApiError } from '../resolvers/errors.js';
import type { Subscription } from '../server/operations/executor.js';
import { type Message, messageFor, requestFor } from './messages.js';
import type { WebhookOptions } from './options.js';
import { post } from './post.js';
import { WebhookState, storedReport } from './state.js';
import type { WebhookSubscription } from './subscription.js';

export const RECORDS = 'callRecordAdded';
const BACKOFF = { firstMs: 250, maxMs: 60_000 };
const TRIES_WHEN_REFUSED = 3;
const MAX_REFUSED_KEPT = 100;
/** A live stream answers a cursor that it does not know with RESET and a snapshot. */
const UNKNOWN_CURSOR = 'none';

/** Delivers one webhook, in order and one request at a time, until it is stopped. */
export class WebhookWorker {
  /** Undefined until the stored position has been read. */
  state?: WebhookState;
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;
  private subscription?: Subscription;

  constructor(
    private readonly options: WebhookOptions,
    private readonly source: WebhookSubscription,
    private readonly history: History | undefined,
    private readonly logger: Logger,
  ) {
    this.running = this.run();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.subscription?.close();
    await this.running;
    await this.state?.close();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        this.state ??= new WebhookState(await storedReport(this.options.name, this.history), this.history);
        this.subscription = await this.subscribe(this.state);
        failures = 0;
        await this.drain(this.subscription, this.state);
      } catch (error) {
        if (signal.aborted) break;
        this.recordError(
          `The subscription has failed, and is opened again. ${messageOf(toApiError(error) ?? error)}`,
          failures,
        );
        await sleep(backoffDelay(BACKOFF, failures), undefined, { signal }).catch(() => undefined);
      } finally {
        this.subscription?.close();
      }
    }
  }

  private async subscribe(state: WebhookState): Promise<Subscription> {
    const { source } = this;
    const { field } = source;
    const stored = state.report.field === field ? state.report.cursor : undefined;
    const after = stored ?? this.firstCursor();
    const subscription = await source.open(after).catch((error: GraphQLError) => {
      if (error.extensions.field !== 'after' || !after) throw error;
      this.recordError('Its position is older than --history-days, so it goes on with the oldest record.');
      return source.open(OLDEST);
    });
    state.update({
      field,
      cursor: subscription.stream.startCursor ?? stored ?? UNKNOWN_CURSOR,
      waitingSince: undefined,
    });
    return subscription;
  }

  /** Where a webhook with no stored position begins. Undefined leaves that to its document. */
  private firstCursor(): string | undefined {
    const { source, history } = this;
    if (source.hasStart) return undefined;
    if (source.field === RECORDS) return history?.firstCursor;
    // Without a database, missed events cannot be ruled out, so the receiver gets a snapshot first.
    return history ? undefined : UNKNOWN_CURSOR;
  }

  private async drain({ stream, share }: Subscription, state: WebhookState): Promise<void> {
    const { name, batch } = this.options;
    while (!this.stopping.signal.aborted) {
      const { done, value } = await stream.next();
      if (done) return;
      const events = [];
      while (events.length < batch - 1) {
        const next = stream.poll();
        if (!next) break;
        events.push(next);
      }
      const first = await messageFor(name, value, share);
      await this.deliver([first, ...(await Promise.all(events.map((event) => messageFor(name, event, share))))], state);
      state.update({ waitingSince: undefined });
    }
  }

  /** Resolves when the messages have been taken or set aside. Rejects only when the worker is stopped. */
  private async deliver(messages: readonly [Message, ...Message[]], state: WebhookState): Promise<void> {
    const { options } = this;
    const { signal } = this.stopping;
    const { id, body } = requestFor(messages, options.batch > 1);
    const cursor = messages.at(-1)?.cursor;
    state.update({ waitingSince: messages[0].at });
    let failingSince: number | undefined;
    for (let failures = 0, refusals = 0; ; failures++) {
      signal.throwIfAborted();
      const failure = await post(options, id, body, signal);
      if (!failure) return state.update({ cursor, delivered: state.report.delivered + messages.length });
      signal.throwIfAborted();

      const { kind, reason, retryAfterMs = 0 } = failure;
      this.recordError(reason, failures);
      failingSince = kind === 'unavailable' ? undefined : (failingSince ?? performance.now());
      if (kind === 'refused' && messages.length > 1) break;
      const shouldGiveUp =
        (kind === 'refused' && ++refusals >= TRIES_WHEN_REFUSED) ||
        performance.now() - (failingSince ?? Infinity) >= options.giveUpAfter * 1000;
      if (shouldGiveUp && messages.length === 1) return this.setAside(messages[0], reason, state);
      if (shouldGiveUp) break;
      await sleep(Math.max(retryAfterMs, backoffDelay(BACKOFF, failures)), undefined, { signal });
    }
    // The batch is split, so that one bad message does not take the others with it.
    for (const message of messages) await this.deliver([message], state);
  }

  private setAside({ id, cursor, callId, agentId }: Message, reason: string, state: WebhookState): void {
    const { refused, refusedCount } = state.report;
    const message = { id, at: Date.now(), reason, cursor, callId, agentId };
    state.update({
      cursor,
      refusedCount: refusedCount + 1,
      refused: [message, ...refused].slice(0, MAX_REFUSED_KEPT),
    });
    this.logger.error(
      { webhook: this.options.name, id, cursor, callId, agentId },
      `A message has been set aside. ${reason}`,
    );
  }

  /** Stores the error, and logs only the first of a series of failures. */
  private recordError(lastError: string, failuresBefore = 0): void {
    this.state?.update({ lastError, lastErrorAt: Date.now() });
    if (!failuresBefore) this.logger.warn({ webhook: this.options.name }, lastError);
  }
}
