import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLError } from 'graphql';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { backoffDelay } from '../cti/pool/reconnector.js';
import type { History } from '../history/history.js';
import { OLDEST } from '../history/records.js';
import { parseCursor, seqIn } from '../history/streams/cursor.js';
import type { RecordStream } from '../history/streams/record-stream.js';
import type { ReplayRequest } from '../history/webhook-store.js';
import { toApiError } from '../resolvers/errors.js';
import type { Subscription } from '../graphql/request.js';
import { BACKOFF, Sender } from './sender.js';
import type { Receiver } from './receiver.js';
import { beginReplay } from './replay.js';
import { WebhookState } from './state.js';
import type { WebhookSubscription } from './subscription.js';

/** A live stream answers a cursor that it does not know with RESET and a snapshot. */
const UNKNOWN_CURSOR = 'none';
/** How long a webhook on live events waits for its stored position. */
const LOAD_WAIT_MS = 2_000;
/** Requests for a replay, and counts of expired records, come through the database from any replica. */
const POLL_MS = 1_000;
/** Opening a subscription costs the receiver nothing, so it is retried sooner than a message is. */
const REOPENING = { ...BACKOFF, maxMs: 2_000 };

/** Keeps one webhook's subscription open at the right position, until it is stopped. */
export class WebhookWorker {
  readonly state: WebhookState;
  private isStopped = false;
  /** Aborting this closes the subscription, which is then opened again. */
  private round = new AbortController();
  private readonly running: Promise<void>;
  private readonly timer?: NodeJS.Timeout;
  private isPolling = false;
  private isDelivering = false;

  constructor(
    private readonly receiver: Receiver,
    private readonly source: WebhookSubscription,
    private readonly history: History | undefined,
    logger: Logger,
  ) {
    this.state = new WebhookState(receiver.options.name, history?.webhooks, logger);
    if (source.isForRecords) this.timer = setInterval(() => void this.poll(), POLL_MS);
    this.running = this.run();
  }

  /** Looks for news in the database. A failure is ignored, because the next poll tries again. */
  async poll(): Promise<void> {
    if (this.isPolling || !this.state.isLoaded) return;
    this.isPolling = true;
    const stored = await this.history?.webhooks.load(this.state.report.name).catch(() => undefined);
    this.isPolling = false;
    this.state.recordExpired(stored?.expired ?? 0);
    if (stored?.replay && this.isDelivering) this.round.abort();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearInterval(this.timer);
    this.round.abort();
    await this.running;
    await this.state.close();
  }

  private async run(): Promise<void> {
    const { receiver, source, state, history } = this;
    for (let failures = 0; !this.isStopped;) {
      const { signal } = (this.round = new AbortController());
      let subscription: Subscription | undefined;
      try {
        subscription = await (source.isForRecords && history ? this.openRecords(history) : this.openLive());
        signal.throwIfAborted();
        signal.addEventListener('abort', () => subscription?.close());
        failures = 0;
        this.isDelivering = true;
        await new Sender(subscription, receiver, state, history?.webhooks, signal).run();
        throw new Error('It has ended.');
      } catch (error) {
        if (signal.aborted) continue;
        const cause = messageOf(toApiError(error) ?? error);
        state.recordError(`The subscription has failed, and is opened again. ${cause}`, !failures);
        await sleep(backoffDelay(REOPENING, failures++), undefined, { signal }).catch(() => undefined);
      } finally {
        this.isDelivering = false;
        subscription?.close();
      }
    }
  }

  private get storedCursor(): string | undefined {
    const { field, cursor } = this.state.report;
    return field === this.source.field ? cursor : undefined;
  }

  private async openLive(): Promise<Subscription> {
    const { source, state } = this;
    await Promise.race([state.load().catch(() => undefined), sleep(LOAD_WAIT_MS, undefined, { ref: false })]);
    const stored = this.storedCursor;
    // Without a stored state, missed events cannot be ruled out, so the receiver gets a snapshot first.
    const subscription = await source.open(stored ?? (source.hasStart || state.isLoaded ? undefined : UNKNOWN_CURSOR));
    const cursor = subscription.stream.startCursor ?? stored ?? UNKNOWN_CURSOR;
    state.update({ field: source.field, cursor, waitingSince: undefined, filter: undefined, replay: undefined });
    return subscription;
  }

  private async openRecords(history: History): Promise<Subscription> {
    const { source, state } = this;
    await state.load();
    if (this.storedCursor) await this.takeReplayRequest(history);
    const after = this.storedCursor ?? (source.hasStart ? undefined : history.firstCursor);
    let { replay } = state.report;
    const subscription = await source.open(after).catch(async (error: GraphQLError) => {
      if (error.extensions.field !== 'after' || !after) throw error;
      const fromOldest = await source.open(OLDEST);
      const start = parseCursor(fromOldest.stream.startCursor);
      const sent = start && error.message.includes('--history-days') ? seqIn(after, start.historyId) : undefined;
      if (sent === undefined)
        state.recordError('Its position is not of this database, so it begins with the oldest record.');
      // Records expire in the order of their ends, so some that were sent may be left. Those are passed over.
      replay = sent === undefined ? undefined : (replay ?? { until: sent });
      return fromOldest;
    });
    const { startCursor: cursor, filter } = subscription.source as RecordStream;
    state.update({ field: source.field, cursor, filter, replay, waitingSince: undefined });
    return subscription;
  }

  private async takeReplayRequest({ webhooks }: History): Promise<void> {
    const { state } = this;
    const { replay } = (await webhooks.load(state.report.name)) ?? {};
    if (!replay) return;
    state.update(await beginReplay(state.report, JSON.parse(replay) as ReplayRequest, webhooks));
    await state.flush();
    await webhooks.clearReplay(state.report.name, replay);
  }
}
