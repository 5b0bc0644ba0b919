import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../cti/logger.js';
import type { Pipeline } from '../graphql/pipeline.js';
import type { History } from '../history/history.js';
import type { ReplayRequest } from '../history/webhook-store.js';
import type { Budget } from '../resolvers/budget.js';
import { apiError, badInput } from '../resolvers/errors.js';
import { lagSeconds, type WebhookControl, type WebhookReport } from '../resolvers/webhooks.js';
import type { Metrics } from '../server/metrics.js';
import { fixedPartOf, type WebhookOptions } from './options.js';
import { postWith } from './post.js';
import { Receiver } from './receiver.js';
import { storedReport } from './state.js';
import { RECORDS, WebhookSubscription } from './subscription.js';
import { WebhookWorker } from './worker.js';

interface Dependencies {
  readonly pipeline: Pipeline;
  readonly budget: Budget;
  readonly history?: History;
  readonly metrics: Metrics;
  readonly logger: Logger;
  readonly isLeader: () => boolean;
  readonly fetch?: typeof fetch;
}

const CHECK_EVERY_MS = 100;
const CLOSE_WAIT_MS = 2_000;

/** Runs all the webhooks, each at its own pace. Only the leading replica delivers them. */
export class Webhooks implements WebhookControl {
  private readonly byName: ReadonlyMap<string, { readonly receiver: Receiver; readonly source: WebhookSubscription }>;
  private workers?: ReadonlyMap<string, WebhookWorker>;
  private timer?: NodeJS.Timeout;

  /** Throws if a webhook's settings cannot work. */
  constructor(
    all: readonly WebhookOptions[],
    private readonly dependencies: Dependencies,
  ) {
    const { pipeline, budget, history, metrics } = dependencies;
    const post = postWith(dependencies.fetch ?? fetch);
    this.byName = new Map(
      all.map((options) => [
        options.name,
        {
          receiver: new Receiver(options, post),
          source: new WebhookSubscription(pipeline, budget, options, history !== undefined),
        },
      ]),
    );

    const observe = (name: string, help: string, read: (report: WebhookReport) => number): void =>
      metrics.observe(
        name,
        help,
        () => Object.fromEntries(this.ownReports().map((each) => [each.name, read(each)])),
        'webhook',
      );
    observe('webhook_lag_seconds', 'How old the event is that waits for the receiver.', lagSeconds);
    observe('webhook_delivered_total', 'Events that the receiver has taken.', ({ delivered }) => delivered);
    observe('webhook_refused_total', 'Events that have been set aside.', ({ refusedCount }) => refusedCount);
    observe(
      'webhook_expired_total',
      'Records that expired before they were sent.',
      ({ expiredCount = 0 }) => expiredCount,
    );
    observe(
      'webhook_last_error_timestamp_seconds',
      'When something last went wrong.',
      ({ lastErrorAt = 0 }) => lastErrorAt / 1000,
    );
  }

  start(): void {
    if (this.byName.size) this.timer = setInterval(() => this.followLeadership(), CHECK_EVERY_MS);
    this.followLeadership();
  }

  /** Takes new addresses, secrets, headers and time limits. Returns false if another change must wait for a restart. */
  reload(all: readonly WebhookOptions[]): boolean {
    let isComplete = all.length === this.byName.size && all.every(({ name }) => this.byName.has(name));
    for (const [name, { receiver }] of this.byName) {
      const next = all.find((options) => options.name === name) ?? receiver.options;
      const fixed = fixedPartOf(receiver.options);
      isComplete &&= isDeepStrictEqual(fixed, fixedPartOf(next));
      receiver.reload({ ...next, ...fixed });
    }
    return isComplete;
  }

  reports(): Promise<WebhookReport[]> {
    return Promise.all([...this.byName.keys()].map((name) => this.report(name)));
  }

  async replay(name: string, request: ReplayRequest): Promise<WebhookReport> {
    const { source } = this.byName.get(name) ?? {};
    if (!source) throw apiError('NOT_FOUND', 'No webhook has that name.');
    if (!source.isForRecords)
      throw badInput('input.name', `must name a webhook on ${RECORDS}, since live events are not kept`);
    await this.dependencies.history?.webhooks.requestReplay(name, request);
    await this.workers?.get(name)?.poll();
    return this.report(name);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.race([this.stopWorkers(), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
  }

  /** A follower reads the leader's report from the database. */
  private async report(name: string): Promise<WebhookReport> {
    return this.workers?.get(name)?.state.report ?? storedReport(name, this.dependencies.history?.webhooks);
  }

  /** A report whose stored counts are still to be added would look like a counter's reset. */
  private ownReports(): WebhookReport[] {
    const states = [...(this.workers?.values() ?? [])].map(({ state }) => state);
    return states.flatMap(({ isLoaded, report }) => (isLoaded || report.field ? report : []));
  }

  private followLeadership(): void {
    const { isLeader, history, logger } = this.dependencies;
    if (!isLeader()) void this.stopWorkers();
    else
      this.workers ??= new Map(
        [...this.byName].map(([name, { receiver, source }]) => [
          name,
          new WebhookWorker(receiver, source, history, logger),
        ]),
      );
  }

  private stopWorkers(): Promise<unknown> {
    const workers = [...(this.workers?.values() ?? [])];
    this.workers = undefined;
    return Promise.all(workers.map((worker) => worker.stop()));
  }
}
