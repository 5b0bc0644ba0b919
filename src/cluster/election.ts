import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import { newRunId } from '../live/events/event-log.js';
import { Lease, RENEW_EVERY_MS } from './lease.js';
import type { Parts } from './parts.js';
import type { Replica } from './replica.js';
import { Term, type TermOptions } from './term.js';

/** Takes the lease whenever it is free, and leads for as long as it can be renewed. */
export class Election {
  private term?: Term;
  /** A term that is over and whose lease may still be there, which would keep everyone waiting for it to run out. */
  private unreleased?: string;
  private isLeaving = false;
  private readonly lease: Lease;
  private readonly stop = new AbortController();
  private readonly running: Promise<void>;

  constructor(
    private readonly parts: Parts,
    private readonly replica: Replica,
    private readonly options: TermOptions,
  ) {
    this.lease = new Lease(parts.commands, parts.keys);
    this.running = this.run();
  }

  get isLeader(): boolean {
    return this.term !== undefined;
  }

  /** Hands the lease over as soon as the requests in flight are answered. */
  async close(): Promise<void> {
    this.isLeaving = true;
    await this.term?.drain();
    this.stop.abort();
    await this.running;
    await Promise.all([this.stepDown('this replica is shutting down'), this.release().catch(() => undefined)]);
  }

  private async run(): Promise<void> {
    const { signal } = this.stop;
    while (!signal.aborted) {
      try {
        if (!this.term) await this.stand();
        else if (!(await this.lease.renew(this.term.name))) throw new Error('the lease has been lost');
      } catch (error) {
        void this.stepDown(messageOf(error));
      }
      await sleep(RENEW_EVERY_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async stand(): Promise<void> {
    await this.release();
    // A replica that has not read the stream would lead with an empty model, and every call would get a new ID.
    if (this.isLeaving || !this.replica.hasReadAll || !this.parts.channels.isConnected) return;
    const name = (this.unreleased = newRunId());
    const isTaken = await this.lease.take(name);
    this.unreleased = undefined;
    if (!isTaken) return;
    this.parts.logger.info({ term: name }, 'This replica leads, and opens the CTI sessions');
    this.term = new Term(
      name,
      this.parts,
      this.options,
      (reason) => void (this.term?.name === name && this.stepDown(messageOf(reason))),
    );
  }

  private async stepDown(reason: string): Promise<void> {
    const { term } = this;
    if (!term) return;
    this.term = undefined;
    this.unreleased = term.name;
    this.parts.logger[this.isLeaving ? 'info' : 'warn']({ term: term.name }, `This replica no longer leads: ${reason}`);
    await term.close();
  }

  private async release(): Promise<void> {
    if (this.unreleased) await this.lease.release(this.unreleased);
    this.unreleased = undefined;
  }
}
