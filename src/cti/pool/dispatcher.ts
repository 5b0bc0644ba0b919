import { SessionLostError, UnavailableError } from '../errors.js';
import type { LooseFields, RequestName } from '../messages/types.js';
import type { Session } from '../session/session.js';
import { isRead, type RequestOptions } from './requester.js';

export interface DispatchLimits {
  /** The limit for each session. */
  readonly maxInFlight: number;
  readonly maxQueued: number;
  readonly requestTimeoutMs: number;
}

interface Job {
  readonly type: RequestName;
  readonly fields: LooseFields;
  readonly options: RequestOptions;
  readonly deadline: number;
  readonly resolve: (fields: LooseFields) => void;
  readonly reject: (error: unknown) => void;
  retried?: boolean;
  queueTimer?: NodeJS.Timeout;
}

/**
 * Spreads requests over the open sessions. Commands go first, then background requests, which may fill a quarter of a
 * session, and then reads.
 */
export class Dispatcher {
  private readonly queues = { command: new Set<Job>(), read: new Set<Job>(), background: new Set<Job>() };
  private readonly load = new Map<Session, number>();
  private readonly pinned = new Map<string, { session: Session; jobs: number }>();
  private sessions: readonly Session[] = [];
  /** The reason why requests are refused. With no outage and no session, they wait for the side that is taking over. */
  private outage?: string = 'There is no CTI session yet.';
  private backgroundInFlight = 0;
  inFlight = 0;

  constructor(private readonly limits: DispatchLimits) {}

  get queued(): number {
    return this.queues.command.size + this.queues.read.size + this.queues.background.size;
  }

  /** Sets the sessions to use. The first one carries the events. With none, requests wait. */
  use(sessions: readonly Session[]): void {
    this.sessions = sessions;
    this.outage = undefined;
    this.drain();
  }

  refuse(outage: string): void {
    this.sessions = [];
    this.outage = outage;
    for (const queue of Object.values(this.queues)) for (const job of queue) this.drop(job, outage);
  }

  submit(type: RequestName, fields: LooseFields, options: RequestOptions): Promise<LooseFields> {
    return new Promise((resolve, reject) => {
      this.enqueue({ type, fields, options, resolve, reject, deadline: Date.now() + this.limits.requestTimeoutMs });
    });
  }

  private queueOf({ type, options }: Job): Set<Job> {
    if (options.background) return this.queues.background;
    return isRead(type) ? this.queues.read : this.queues.command;
  }

  private enqueue(job: Job): void {
    if (this.outage) return this.drop(job, this.outage);
    const queue = this.queueOf(job);
    queue.add(job);
    this.drain();
    if (!queue.has(job)) return;

    // Each kind has its own bound, so that a flood of reads cannot lock commands out.
    if (queue.size > this.limits.maxQueued) {
      return this.drop(job, `The queue of ${this.limits.maxQueued} requests for the CTI Server is full.`);
    }
    const expire = (): void => this.drop(job, 'The request timed out in the queue for the CTI Server.');
    job.queueTimer = setTimeout(expire, job.deadline - Date.now());
  }

  private dequeue(job: Job): void {
    this.queueOf(job).delete(job);
    clearTimeout(job.queueTimer);
  }

  private drop(job: Job, why: string): void {
    this.dequeue(job);
    job.reject(new UnavailableError(why));
  }

  private drain(): void {
    const { maxInFlight } = this.limits;
    this.drainQueue(this.queues.command, this.sessions, maxInFlight);
    const cap = Math.ceil(maxInFlight * 0.75);
    // Background requests use the event session, where an answer is never older than an event that came before it.
    this.drainQueue(this.queues.background, this.sessions.slice(0, 1), cap);
    this.drainQueue(this.queues.read, this.sessions, cap);
  }

  private drainQueue(queue: Set<Job>, sessions: readonly Session[], cap: number): void {
    for (const job of queue) {
      const idlest = this.idlest(sessions);
      if (!idlest || this.loadOf(idlest) >= cap) return;
      if (job.options.background && this.backgroundInFlight >= this.limits.maxInFlight / 4) return;
      const pinned = job.options.orderKey === undefined ? undefined : this.pinned.get(job.options.orderKey)?.session;
      const session = pinned && sessions.includes(pinned) ? pinned : idlest;
      if (this.loadOf(session) < cap) this.send(job, session);
    }
  }

  private idlest(sessions: readonly Session[]): Session | undefined {
    let idlest: Session | undefined;
    for (const session of sessions) if (!idlest || this.loadOf(session) < this.loadOf(idlest)) idlest = session;
    return idlest;
  }

  private loadOf(session: Session): number {
    return this.load.get(session) ?? 0;
  }

  private send(job: Job, session: Session): void {
    this.dequeue(job);
    this.count(job, session, 1);
    // A request that had to wait still gets the whole time-out, since a control request can take 15 s.
    session.request(job.type, job.fields, this.limits.requestTimeoutMs).then(
      (fields) => {
        this.count(job, session, -1);
        job.resolve(fields);
        this.drain();
      },
      (error: unknown) => {
        this.count(job, session, -1);
        const mayRetry = isRead(job.type) && !job.options.background && !job.retried;
        if (error instanceof SessionLostError && mayRetry) this.enqueue({ ...job, retried: true });
        else job.reject(error);
        this.drain();
      },
    );
  }

  private count({ options: { orderKey, background } }: Job, session: Session, step: 1 | -1): void {
    this.inFlight += step;
    if (background) this.backgroundInFlight += step;
    const load = this.loadOf(session) + step;
    if (load) this.load.set(session, load);
    else this.load.delete(session);

    if (orderKey === undefined) return;
    const pin = this.pinned.get(orderKey);
    const jobs = (pin?.jobs ?? 0) + step;
    if (jobs) this.pinned.set(orderKey, { session: step > 0 || !pin ? session : pin.session, jobs });
    else this.pinned.delete(orderKey);
  }
}
