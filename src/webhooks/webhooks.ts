import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../cti/logger.js';
import type { History } from '../history/history.js';
import { lagSeconds, type WebhookReport } from '../resolvers/webhooks.js';
import type { Metrics } from '../server/metrics.js';
import type { Executor } from '../server/operations/executor.js';
import { WebhookWorker, RECORDS } from './worker.js';
import { type WebhookOptions, WebhookSetupError } from './options.js';
import { storedReport } from './state.js';
import { WebhookSubscription } from './subscription.js';

interface Dependencies {
  readonly executor: Executor;
  readonly history?: History;
  readonly metrics: Metrics;
  readonly logger: Logger;
  readonly isLeader: () => boolean;
}

const CHECK_EVERY_MS = 100;
const CLOSE_WAIT_MS = 2_000;

/** Runs all the webhooks, each at its own pace. Only the leading replica delivers them. */
export class Webhooks {
  private readonly sources: ReadonlyMap<WebhookOptions, WebhookSubscription>;
  private workers?: readonly WebhookWorker[];
  private timer?: NodeJS.Timeout;

  /** Throws if a webhook's settings cannot work. */
  constructor(
    all: readonly WebhookOptions[],
    private readonly dependencies: Dependencies,
  ) {
    const { executor, history, metrics } = dependencies;
    this.sources = new Map(all.map((options) => [options, new WebhookSubscription(executor, options)]));
    for (const [{ name }, { field }] of this.sources)
      if (field === RECORDS && !history)
        throw new WebhookSetupError(`The webhook ${name} needs --history for ${RECORDS}.`);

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
      'webhook_last_error_timestamp_seconds',
      'When something last went wrong.',
      ({ lastErrorAt = 0 }) => lastErrorAt / 1000,
    );
  }

  start(): void {
    if (this.sources.size) this.timer = setInterval(() => this.followLeadership(), CHECK_EVERY_MS);
    this.followLeadership();
  }

  /** A follower reads the leader's reports from the database. */
  reports(): Promise<WebhookReport[]> {
    const own = this.ownReports();
    return Promise.all(
      [...this.sources.keys()].map(
        async ({ name }) => own.find((each) => each.name === name) ?? storedReport(name, this.dependencies.history),
      ),
    );
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.race([this.stopWorkers(), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
  }

  private ownReports(): WebhookReport[] {
    return this.workers?.flatMap(({ state }) => state?.report ?? []) ?? [];
  }

  private followLeadership(): void {
    const { isLeader, history, logger } = this.dependencies;
    if (!isLeader()) void this.stopWorkers();
    else
      this.workers ??= [...this.sources].map(
        ([options, source]) => new WebhookWorker(options, source, history, logger),
      );
  }

  private stopWorkers(): Promise<unknown> {
    const { workers = [] } = this;
    this.workers = undefined;
    return Promise.all(workers.map((worker) => worker.stop()));
  }
}
