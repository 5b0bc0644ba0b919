import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLError } from 'graphql';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { backoffDelay } from '../cti/pool/link.js';
import type { History } from '../history/history.js';
import { OLDEST } from '../history/records.js';
import { toApiError } from '../resolvers/errors.js';
import type { Subscription } from '../server/operations/executor.js';
import { type Message, messageFor, requestFor } from './messages.js';
import type { WebhookOptions } from './options.js';
import { post } from './post.js';
import { Progress, storedReport } from './progress.js';
import type { Source } from './source.js';

export const RECORDS = 'callRecordAdded';
const BACKOFF = { firstMs: 250, maxMs: 60_000 };
const TRIES_WHEN_REFUSED = 3;
const MAX_REFUSED_KEPT = 100;
/** A live stream answers a cursor that it does not know with RESET and a snapshot. */
const UNKNOWN_CURSOR = 'none';

/** Delivers one webhook, in order and with one request at a time, from when it is made until it is stopped. */
export class Courier {
  /** Undefined until the stored position has been read. */
  progress?: Progress;
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;
  private subscription?: Subscription;

  constructor(
    private readonly options: WebhookOptions,
    private readonly source: Source,
    private readonly history: History | undefined,
    private readonly logger: Logger,
  ) {
    this.running = this.run();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.subscription?.close();
    await this.running;
    await this.progress?.close();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        this.progress ??= new Progress(await storedReport(this.options.name, this.history), this.history);
        this.subscription = await this.subscribe(this.progress);
        failures = 0;
        await this.drain(this.subscription, this.progress);
      } catch (error) {
        if (signal.aborted) break;
        this.complain(
          `The subscription has failed, and is opened again. ${messageOf(toApiError(error) ?? error)}`,
          failures,
        );
        await sleep(backoffDelay(BACKOFF, failures), undefined, { signal }).catch(() => undefined);
      } finally {
        this.subscription?.close();
      }
    }
  }

  private async subscribe(progress: Progress): Promise<Subscription> {
    const { source, history } = this;
    const { field } = source;
    const stored = progress.report.field === field ? progress.report.cursor : undefined;
    // Without a database, nothing says whether the receiver has had events before and missed some.
    const first = field === RECORDS ? history?.firstCursor : history ? undefined : UNKNOWN_CURSOR;
    const after = stored ?? (source.hasStart ? undefined : first);
    const subscription = await source.open(after).catch((error: GraphQLError) => {
      if (error.extensions.field !== 'after' || !after) throw error;
      this.complain('Its position is older than --history-days, so it goes on with the oldest record.');
      return source.open(OLDEST);
    });
    progress.update({
      field,
      cursor: subscription.stream.startCursor ?? stored ?? UNKNOWN_CURSOR,
      waitingSince: undefined,
    });
    return subscription;
  }

  private async drain({ stream, share }: Subscription, progress: Progress): Promise<void> {
    const { name, batch } = this.options;
    while (!this.stopping.signal.aborted) {
      const { done, value } = await stream.next();
      if (done) return;
      const events = [];
      for (let next; events.length < batch - 1 && (next = stream.poll());) events.push(next);
      const first = await messageFor(name, value, share);
      await this.deliver(
        [first, ...(await Promise.all(events.map((event) => messageFor(name, event, share))))],
        progress,
      );
      progress.update({ waitingSince: undefined });
    }
  }

  /** Resolves when the messages have been taken or set aside. Rejects only when the courier is stopped. */
  private async deliver(messages: readonly [Message, ...Message[]], progress: Progress): Promise<void> {
    const { options } = this;
    const { signal } = this.stopping;
    const { id, body } = requestFor(messages, options.batch > 1);
    const cursor = messages.at(-1)?.cursor;
    progress.update({ waitingSince: messages[0].at });
    let failingSince: number | undefined;
    for (let failures = 0, refusals = 0; ; failures++) {
      signal.throwIfAborted();
      const failure = await post(options, id, body, signal);
      if (!failure) return progress.update({ cursor, delivered: progress.report.delivered + messages.length });
      signal.throwIfAborted();

      const { kind, reason, retryAfterMs = 0 } = failure;
      this.complain(reason, failures);
      failingSince = kind === 'absent' ? undefined : (failingSince ?? performance.now());
      if (kind === 'refused' && messages.length > 1) break;
      const isHopeless =
        (kind === 'refused' && ++refusals >= TRIES_WHEN_REFUSED) ||
        performance.now() - (failingSince ?? Infinity) >= options.giveUpAfter * 1000;
      if (isHopeless && messages.length === 1) return this.setAside(messages[0], reason, progress);
      if (isHopeless) break;
      await sleep(Math.max(retryAfterMs, backoffDelay(BACKOFF, failures)), undefined, { signal });
    }
    // One bad message must not take its batch with it.
    for (const message of messages) await this.deliver([message], progress);
  }

  private setAside({ id, cursor, callId, agentId }: Message, reason: string, progress: Progress): void {
    const { refused, refusedCount } = progress.report;
    const message = { id, at: Date.now(), reason, cursor, callId, agentId };
    progress.update({
      cursor,
      refusedCount: refusedCount + 1,
      refused: [message, ...refused].slice(0, MAX_REFUSED_KEPT),
    });
    this.logger.error(
      { webhook: this.options.name, id, cursor, callId, agentId },
      `A message has been set aside. ${reason}`,
    );
  }

  /** A run of failures has one line in the log. */
  private complain(lastError: string, failuresBefore = 0): void {
    this.progress?.update({ lastError, lastErrorAt: Date.now() });
    if (!failuresBefore) this.logger.warn({ webhook: this.options.name }, lastError);
  }
}
