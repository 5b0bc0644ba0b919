import { setTimeout as sleep } from 'node:timers/promises';
import { backoffDelay, NO_JITTER } from '../cti/pool/reconnector.js';
import { messageOf } from '../cti/errors.js';
import { newRunId } from '../live/events/event-log.js';
import { Lease, RENEW_EVERY_MS } from './lease.js';
import type { Dependencies } from './dependencies.js';
import { checkEviction, checkNotCutOff, checkRights } from './preflight.js';
import { isOutOfMemory } from './redis.js';
import type { Replica } from './replica.js';
import { Term, type TermOptions } from './term.js';

/** After terms shorter than this, a replica backs off before it leads again, to spare the CTI Server. */
const SHORT_TERM_MS = 10_000;
const LONGEST_BACK_OFF_MS = 8_000;

/** Takes the lease whenever it is free, and leads for as long as it can be renewed. */
export class Election {
  private term?: Term;
  /** A term that is over, but whose lease may still be in Redis. Releasing it saves the others from waiting it out. */
  private unreleased?: string;
  private isLeaving = false;
  private isChecked = false;
  private ledSince = 0;
  private shortTerms = 0;
  private backOffUntil = 0;
  private readonly lease: Lease;
  private readonly stop = new AbortController();
  private readonly running: Promise<void>;

  constructor(
    private readonly dependencies: Dependencies,
    private readonly replica: Replica,
    private readonly options: TermOptions,
  ) {
    this.lease = new Lease(dependencies.commands, dependencies.keys);
    dependencies.commands.connections.add(() => (this.isChecked = false));
    // The leader's subscription to requests is lost with its connection, so it must step down.
    dependencies.channels.connections.add(() => void this.stepDown('the connection to Redis was lost'));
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
        await checkNotCutOff(this.dependencies);
        if (!this.term) await this.tryToLead();
        else if (!(await this.lease.renew(this.term.name))) throw new Error('the lease has been lost');
      } catch (error) {
        if (this.term) void this.stepDown(messageOf(error));
        else await this.onCannotLead(error);
      }
      await sleep(RENEW_EVERY_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async tryToLead(): Promise<void> {
    await this.release();
    // A replica that has not read the stream would lead with an empty model, and every call would get a new ID.
    if (this.isLeaving || !this.replica.hasReadAll || !this.dependencies.channels.isConnected) return;
    if (!this.isChecked) {
      await checkRights(this.dependencies);
      await checkEviction(this.dependencies);
      this.isChecked = true;
    }
    if (Date.now() < this.backOffUntil) return;
    const name = (this.unreleased = newRunId());
    const isTaken = await this.lease.take(name);
    this.unreleased = undefined;
    this.replica.leadProblem = undefined;
    if (!isTaken) return;
    this.ledSince = Date.now();
    this.dependencies.logger.info({ term: name }, 'This replica leads, and opens the CTI sessions');
    this.term = new Term(name, this.dependencies, this.options, this.replica.lagMs, (reason) => {
      if (this.term?.name === name) void this.stepDown(messageOf(reason));
    });
    this.replica.leading = this.term.store;
  }

  private async onCannotLead(error: unknown): Promise<void> {
    const leadProblem = messageOf(error);
    if (leadProblem !== this.replica.leadProblem)
      this.dependencies.logger.warn({}, `This replica cannot lead: ${leadProblem}`);
    this.replica.leadProblem = leadProblem;
    if (isOutOfMemory(error)) await this.lease.makeRoom().catch(() => undefined);
  }

  private async stepDown(reason: string): Promise<void> {
    const { term } = this;
    if (!term) return;
    this.term = this.replica.leading = undefined;
    this.unreleased = term.name;
    this.replica.leadProblem = reason;
    this.shortTerms = Date.now() - this.ledSince < SHORT_TERM_MS ? this.shortTerms + 1 : 0;
    // One short term may be bad luck, so the pauses begin with the second.
    const backoff = { firstMs: 2 * RENEW_EVERY_MS, maxMs: LONGEST_BACK_OFF_MS };
    this.backOffUntil = Date.now() + (this.shortTerms > 1 ? backoffDelay(backoff, this.shortTerms - 2, NO_JITTER) : 0);
    // Redis's permissions may have changed, so they are checked again before the next term.
    this.isChecked = false;
    this.dependencies.logger[this.isLeaving ? 'info' : 'warn'](
      { term: term.name },
      `This replica no longer leads: ${reason}`,
    );
    await term.close();
  }

  private async release(): Promise<void> {
    if (this.unreleased) await this.lease.release(this.unreleased);
    this.unreleased = undefined;
  }
}
