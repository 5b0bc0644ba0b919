import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../cti/logger.js';
import type { WebhookStore } from '../history/webhook-store.js';
import type { WebhookReport } from '../resolvers/webhooks.js';
import type { Message } from './messages.js';

const SAVE_EVERY_MS = 200;
const MAX_REFUSED_KEPT = 100;

const newReport = (name: string): WebhookReport => ({ name, delivered: 0, refusedCount: 0, refused: [] });

export async function storedReport(name: string, store: WebhookStore | undefined): Promise<WebhookReport> {
  const { state = '{}', expired = 0 } = (await store?.load(name)) ?? {};
  return { ...newReport(name), ...(JSON.parse(state) as Partial<WebhookReport>), expiredCount: expired };
}

/** A webhook's position and counts. Saving lags behind delivery, so a kill repeats a few messages and loses none. */
export class WebhookState {
  report: WebhookReport;
  isLoaded = false;
  private saved?: WebhookReport;
  private saving?: Promise<void>;
  private isClosed = false;

  constructor(
    name: string,
    private readonly store: WebhookStore | undefined,
    private readonly logger: Logger,
  ) {
    this.report = newReport(name);
  }

  /** Adds what is stored to what has happened here. A webhook on live events begins even if this fails. */
  async load(): Promise<void> {
    if (this.isLoaded || !this.store) return;
    const stored = await storedReport(this.report.name, this.store);
    if (this.isLoaded) return;
    const own = this.report;
    this.isLoaded = true;
    this.report = {
      ...stored,
      ...own,
      delivered: stored.delivered + own.delivered,
      refusedCount: stored.refusedCount + own.refusedCount,
      refused: [...own.refused, ...stored.refused].slice(0, MAX_REFUSED_KEPT),
    };
  }

  update(changes: Partial<WebhookReport>): void {
    this.report = Object.assign({}, this.report, changes);
    if (this.store && !this.isClosed) this.saving ??= this.keepSaving();
  }

  /** Stores the error, and logs only the first of a series of failures. */
  recordError(lastError: string, isFirst = true): void {
    this.update({ lastError, lastErrorAt: Date.now() });
    if (isFirst) this.logger.warn({ webhook: this.report.name }, lastError);
  }

  recordSetAside({ id, cursor, callId, agentId }: Message, reason: string): void {
    const { name, refused, refusedCount } = this.report;
    const message = { id, at: Date.now(), reason, cursor, callId, agentId };
    this.update({ refusedCount: refusedCount + 1, refused: [message, ...refused].slice(0, MAX_REFUSED_KEPT) });
    this.logger.error({ webhook: name, id, cursor, callId, agentId }, `A message has been set aside. ${reason}`);
  }

  /** Takes the database's count of the records that expired unsent, and logs what is new in it. */
  recordExpired(expiredCount: number): void {
    const { name, expiredLogged = 0 } = this.report;
    if (expiredCount <= expiredLogged) return;
    const lastError = `Records became older than --history-days before they could be sent: ${expiredCount - expiredLogged}.`;
    this.update({ expiredCount, expiredLogged: expiredCount, lastError, lastErrorAt: Date.now() });
    this.logger.error({ webhook: name, expiredCount }, lastError);
  }

  /** Resolves when the report as it is now has been stored. */
  async flush(): Promise<void> {
    await this.load();
    const { report } = this;
    if (report !== this.saved) await this.store?.save(report.name, report);
    this.saved = report;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.saving;
    await this.flush().catch(() => undefined);
  }

  /** Ignores a failure, since `status` shows a failing database, and the next save makes up for it. */
  private async keepSaving(): Promise<void> {
    do {
      await this.flush().catch(() => undefined);
      if (!this.isClosed) await sleep(SAVE_EVERY_MS);
    } while (this.saved !== this.report && !this.isClosed);
    this.saving = undefined;
  }
}
