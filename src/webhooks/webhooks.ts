import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../cti/logger.js';
import type { History } from '../history/history.js';
import { lagSeconds, type WebhookReport } from '../resolvers/webhooks.js';
import type { Metrics } from '../server/metrics.js';
import type { Executor } from '../server/operations/executor.js';
import { Courier, RECORDS } from './courier.js';
import { type WebhookOptions, WebhookSetupError } from './options.js';
import { storedReport } from './progress.js';
import { Source } from './source.js';

interface Surroundings {
  readonly executor: Executor;
  readonly history?: History;
  readonly metrics: Metrics;
  readonly logger: Logger;
  readonly isLeader: () => boolean;
}

const CHECK_EVERY_MS = 100;
const CLOSE_WAIT_MS = 2_000;

/** All the webhooks. They are delivered by the replica that leads, and each at its own pace. */
export class Webhooks {
  private readonly sources: ReadonlyMap<WebhookOptions, Source>;
  private couriers?: readonly Courier[];
  private timer?: NodeJS.Timeout;

  /** Throws if one of them cannot work. */
  constructor(
    all: readonly WebhookOptions[],
    private readonly surroundings: Surroundings,
  ) {
    const { executor, history, metrics } = surroundings;
    this.sources = new Map(all.map((options) => [options, new Source(executor, options)]));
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

  /** A follower has the leader's from the database. */
  reports(): Promise<WebhookReport[]> {
    const own = this.ownReports();
    return Promise.all(
      [...this.sources.keys()].map(
        async ({ name }) => own.find((each) => each.name === name) ?? storedReport(name, this.surroundings.history),
      ),
    );
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.race([this.stopCouriers(), sleep(CLOSE_WAIT_MS, undefined, { ref: false })]);
  }

  private ownReports(): WebhookReport[] {
    return this.couriers?.flatMap(({ progress }) => progress?.report ?? []) ?? [];
  }

  private followLeadership(): void {
    const { isLeader, history, logger } = this.surroundings;
    if (!isLeader()) void this.stopCouriers();
    else this.couriers ??= [...this.sources].map(([options, source]) => new Courier(options, source, history, logger));
  }

  private stopCouriers(): Promise<unknown> {
    const { couriers = [] } = this;
    this.couriers = undefined;
    return Promise.all(couriers.map((courier) => courier.stop()));
  }
}
