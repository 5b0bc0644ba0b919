import { UnavailableError } from '../cti/errors.js';
import type { PoolOptions } from '../cti/pool/pool.js';
import { isRead } from '../cti/pool/requester.js';
import { type CtiLink, openLink } from '../live/link.js';
import { Store } from '../live/model/store.js';
import { recordsOf, restore } from './entries.js';
import { type Answer, type Forwarded, parseEnvelope, toFailure } from './envelopes.js';
import { Journal } from './journal.js';
import type { Parts } from './parts.js';

export interface TermOptions {
  readonly pool: PoolOptions;
  readonly logSize: number;
  /** The model as the last leader left it. Starting from it is what lets calls keep their IDs. */
  readonly inherited: Store;
}

/** Keeps the counters in the status fresh on the other replicas. */
const REPORT_EVERY_MS = 5_000;

/** One spell as the leader: the CTI sessions, the journal of their events, and the requests of all replicas. */
export class Term {
  private readonly journal: Journal;
  private readonly link: CtiLink;
  private readonly reportTimer: NodeJS.Timeout;
  private readonly serving = new Set<Promise<void>>();

  constructor(
    readonly name: string,
    private readonly parts: Parts,
    { pool, logSize, inherited }: TermOptions,
    onFailure: (reason: unknown) => void,
  ) {
    const { commands, channels, keys, logger } = parts;
    // The tracker works ahead of the stream, so it has a store of its own.
    const store = new Store();
    restore(store, recordsOf(inherited));
    channels.subscribe(keys.requests(name), (message) => this.take(message)).catch(onFailure);
    this.journal = new Journal(commands, keys, name, store, logSize, onFailure);
    this.link = openLink({ ...pool, logger }, store, (change, at) => this.journal.append(change, at));

    const report = (): void => this.journal.report(this.link.tracker.status());
    this.link.tracker.onStatus(report);
    this.reportTimer = setInterval(report, REPORT_EVERY_MS);
    report();
  }

  /** Takes no more requests, and resolves once those in flight are answered and their events are in the stream. */
  async drain(): Promise<void> {
    await this.stopListening();
    await Promise.all(this.serving);
    await this.journal.flushed();
  }

  async close(): Promise<void> {
    clearInterval(this.reportTimer);
    await Promise.all([this.link.close(), this.stopListening()]);
  }

  private stopListening(): Promise<void> {
    return this.parts.channels.unsubscribe(this.parts.keys.requests(this.name)).catch(() => undefined);
  }

  private take(message: string): void {
    const request = parseEnvelope<Forwarded>(message);
    if (!request) return;
    const served = this.serve(request).finally(() => this.serving.delete(served));
    this.serving.add(served);
  }

  private async serve({ id, from, type, fields, options }: Forwarded): Promise<void> {
    const { commands, keys, tickets } = this.parts;
    let answer: Answer;
    try {
      if (!isRead(type) && !(await tickets.claim(options.ticket ?? '', this.name))) {
        throw new UnavailableError('The leader could not claim the command, so nothing was sent.');
      }
      answer = { id, fields: await this.link.pool.request(type, fields, options) };
    } catch (error) {
      answer = { id, failure: toFailure(error) };
    }
    // Without Redis the asker gives up by itself.
    await commands.command('PUBLISH', keys.answers(from), JSON.stringify(answer)).catch(() => undefined);
  }
}
