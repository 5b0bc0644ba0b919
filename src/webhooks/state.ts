import { setTimeout as sleep } from 'node:timers/promises';
import type { History } from '../history/history.js';
import type { WebhookReport } from '../resolvers/webhooks.js';

const SAVE_EVERY_MS = 200;

export async function storedReport(name: string, history: History | undefined): Promise<WebhookReport> {
  const stored = JSON.parse((await history?.loadWebhook(name)) ?? '{}') as Partial<WebhookReport>;
  return { name, delivered: 0, refusedCount: 0, refused: [], ...stored };
}

/** A webhook's position and counts. Saving lags behind delivery, so a kill repeats a few messages and loses none. */
export class WebhookState {
  private saved?: WebhookReport;
  private saving?: Promise<void>;
  private isClosed = false;

  constructor(
    public report: WebhookReport,
    private readonly history: History | undefined,
  ) {}

  update(changes: Partial<WebhookReport>): void {
    this.report = Object.assign({}, this.report, changes);
    if (this.history) this.saving ??= this.keepSaving();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.saving;
    await this.save();
  }

  private async keepSaving(): Promise<void> {
    do {
      await this.save();
      if (!this.isClosed) await sleep(SAVE_EVERY_MS);
    } while (this.saved !== this.report && !this.isClosed);
    this.saving = undefined;
  }

  /** Ignores a failure, since `status` shows a failing database, and the next save makes up for this one. */
  private async save(): Promise<void> {
    const { report } = this;
    if (report === this.saved) return;
    await this.history?.saveWebhook(report.name, JSON.stringify(report)).then(
      () => (this.saved = report),
      () => undefined,
    );
  }
}
