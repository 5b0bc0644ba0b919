import { UnavailableError } from '../cti/errors.js';
import type { PoolOptions } from '../cti/pool/pool.js';
import { isRead } from '../cti/pool/requester.js';
import { type CtiLink, openLink } from '../live/link.js';
import type { Store } from '../live/model/store.js';
import { copyOf } from './entries.js';
import { type Answer, type Forwarded, parseEnvelope, toFailure } from './envelopes.js';
import { StreamAppender } from './stream-appender.js';
import { type StreamLimits, StreamWriter } from './stream-writer.js';
import type { Dependencies } from './dependencies.js';

export interface TermOptions {
  readonly pool: PoolOptions;
  readonly limits: StreamLimits;
  /** The model as the last leader left it. The new leader starts from it, so that calls keep their IDs. */
  readonly inherited: Store;
}

/** The leader reports this often, to keep the status counters fresh on the other replicas. */
const REPORT_EVERY_MS = 5_000;

/** One period of leading: the CTI sessions, the writer of their events, and the requests of all replicas. */
export class Term {
  /** The tracker runs ahead of the stream, so it needs a store of its own. */
  readonly store: Store;
  private readonly writer: StreamWriter;
  private readonly link: CtiLink;
  private readonly reportTimer: NodeJS.Timeout;
  private readonly serving = new Set<Promise<void>>();

  constructor(
    readonly name: string,
    private readonly dependencies: Dependencies,
    { pool, limits, inherited }: TermOptions,
    /** How long ago the inherited model was current. */
    inheritedAgeMs: number,
    onFailure: (reason: unknown) => void,
  ) {
    const { commands, channels, keys, logger } = dependencies;
    const store = (this.store = copyOf(inherited));
    channels.subscribe(keys.requests(name), (message) => this.take(message)).catch(onFailure);
    this.writer = new StreamWriter(new StreamAppender(commands, keys, name), name, store, limits, {
      onFailure,
      onCongestion: (isCongested) => (isCongested ? this.link.pool.pause() : this.link.pool.resume()),
    });
    this.link = openLink({ ...pool, logger }, store, (change, at) => this.writer.append(change, at), inheritedAgeMs);

    const report = (): void => this.writer.report(this.link.tracker.status());
    this.link.tracker.onStatus(report);
    this.reportTimer = setInterval(report, REPORT_EVERY_MS);
    report();
  }

  /** Takes no more requests, and resolves once those in flight are answered and their events are in the stream. */
  async drain(): Promise<void> {
    await this.stopListening();
    await Promise.all(this.serving);
    await this.writer.flushed();
  }

  async close(): Promise<void> {
    clearInterval(this.reportTimer);
    await Promise.all([this.link.close(), this.stopListening()]);
  }

  private stopListening(): Promise<void> {
    return this.dependencies.channels.unsubscribe(this.dependencies.keys.requests(this.name)).catch(() => undefined);
  }

  private take(message: string): void {
    const request = parseEnvelope<Forwarded>(message);
    if (!request) return;
    const served = this.serve(request).finally(() => this.serving.delete(served));
    this.serving.add(served);
  }

  private async serve({ id, from, type, fields, options }: Forwarded): Promise<void> {
    const { commands, keys, claims } = this.dependencies;
    let answer: Answer;
    try {
      if (!isRead(type) && !(await claims.claim(options.ticket ?? '', this.name))) {
        throw new UnavailableError('The leader could not claim the command, so nothing was sent.');
      }
      answer = { id, fields: await this.link.pool.request(type, fields, options) };
    } catch (error) {
      answer = { id, failure: toFailure(error) };
    }
    // A failed publish is ignored, because the asking replica times out by itself.
    await commands.command('PUBLISH', keys.answers(from), JSON.stringify(answer)).catch(() => undefined);
  }
}
