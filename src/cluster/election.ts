import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../cti/errors.js';
import { newRunId } from '../live/events/event-log.js';
import { Lease, RENEW_EVERY_MS } from './lease.js';
import type { Parts } from './parts.js';
import { checkEviction, checkRights } from './preflight.js';
import { isOutOfMemory } from './redis.js';
import type { Replica } from './replica.js';
import { Term, type TermOptions } from './term.js';

/** After terms that end this soon, a replica waits longer and longer before it dials the CTI Server again. */
const [SHORT_TERM_MS, LONGEST_REST_MS] = [10_000, 8_000];

/** Takes the lease whenever it is free, and leads for as long as it can be renewed. */
export class Election {
  private term?: Term;
  /** A term that is over and whose lease may still be there, which would keep everyone waiting for it to run out. */
  private unreleased?: string;
  private isLeaving = false;
  private isChecked = false;
  private ledSince = 0;
  private shortTerms = 0;
  private restUntil = 0;
  private readonly lease: Lease;
  private readonly stop = new AbortController();
  private readonly running: Promise<void>;

  constructor(
    private readonly parts: Parts,
    private readonly replica: Replica,
    private readonly options: TermOptions,
  ) {
    this.lease = new Lease(parts.commands, parts.keys);
    parts.commands.connections.add(() => (this.isChecked = false));
    // A term's subscription ends with its connection.
    parts.channels.connections.add(() => void this.stepDown('the connection to Redis was lost'));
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
        if (this.term) void this.stepDown(messageOf(error));
        else await this.onObstacle(error);
      }
      await sleep(RENEW_EVERY_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async stand(): Promise<void> {
    await this.release();
    // A replica that has not read the stream would lead with an empty model, and every call would get a new ID.
    if (this.isLeaving || !this.replica.hasReadAll || !this.parts.channels.isConnected) return;
    if (!this.isChecked) {
      await checkRights(this.parts);
      await checkEviction(this.parts);
      this.isChecked = true;
    }
    if (Date.now() < this.restUntil) return;
    const name = (this.unreleased = newRunId());
    const isTaken = await this.lease.take(name);
    this.unreleased = undefined;
    this.replica.obstacle = undefined;
    if (!isTaken) return;
    this.ledSince = Date.now();
    this.parts.logger.info({ term: name }, 'This replica leads, and opens the CTI sessions');
    this.term = new Term(
      name,
      this.parts,
      this.options,
      (reason) => void (this.term?.name === name && this.stepDown(messageOf(reason))),
    );
  }

  private async onObstacle(error: unknown): Promise<void> {
    const obstacle = messageOf(error);
    if (obstacle !== this.replica.obstacle) this.parts.logger.warn({}, `This replica cannot lead: ${obstacle}`);
    this.replica.obstacle = obstacle;
    if (isOutOfMemory(error)) await this.lease.makeRoom().catch(() => undefined);
  }

  private async stepDown(reason: string): Promise<void> {
    const { term } = this;
    if (!term) return;
    this.term = undefined;
    this.unreleased = term.name;
    this.replica.obstacle = reason;
    this.shortTerms = Date.now() - this.ledSince < SHORT_TERM_MS ? this.shortTerms + 1 : 0;
    this.restUntil = Date.now() + Math.min(LONGEST_REST_MS, (2 ** this.shortTerms - 2) * RENEW_EVERY_MS);
    // Rights may have been taken away since they were checked.
    this.isChecked = false;
    this.parts.logger[this.isLeaving ? 'info' : 'warn']({ term: term.name }, `This replica no longer leads: ${reason}`);
    await term.close();
  }

  private async release(): Promise<void> {
    if (this.unreleased) await this.lease.release(this.unreleased);
    this.unreleased = undefined;
  }
}
