import type { GraphQLError } from 'graphql';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Backend } from '../live/backend.js';
import type { Status } from '../live/status.js';
import { isErrorCode } from '../resolvers/errors.js';
import type { AuditRecord } from '../resolvers/services.js';

type Reading = number | Readonly<Record<string, number>>;
type CtiFigures = Pick<Status, 'sessions' | 'inFlight' | 'queued' | 'framesReceived' | 'corrections'> & {
  skipped: Reading;
};
const PREFIX = 'cti_graphql_';
const NO_SESSIONS: CtiFigures = { sessions: [], inFlight: 0, queued: 0, framesReceived: 0, skipped: {} };

/** Prometheus metrics. Labels come from fixed sets or the config file, so no caller can add one, or put data in it. */
export class Metrics {
  readonly registry = new Registry();
  /** This is a plain number and not a Counter, because it is incremented for every event. */
  eventExecutions = 0;
  private readonly commands: Counter<'command' | 'outcome'>;
  private readonly errors: Counter<'code'>;
  private readonly durations: Histogram<'type'>;

  constructor({ health, store, log }: Backend, isLeader: () => boolean) {
    // Only the process that holds the sessions reports on them, so that a sum over the replicas is right.
    const cti = (): CtiFigures => (isLeader() ? health.status() : NO_SESSIONS);
    const registers = [this.registry];
    this.commands = new Counter({
      name: `${PREFIX}commands_total`,
      help: 'Commands, by outcome.',
      labelNames: ['command', 'outcome'],
      registers,
    });
    this.errors = new Counter({
      name: `${PREFIX}errors_total`,
      help: 'GraphQL errors, by code.',
      labelNames: ['code'],
      registers,
    });
    this.durations = new Histogram({
      name: `${PREFIX}operation_seconds`,
      help: 'How long queries and mutations take.',
      labelNames: ['type'],
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 25],
      registers,
    });

    this.observe('ready', '1 when the gateway is ready.', () => Number(health.ready));
    this.observe('leader', '1 when this process holds the CTI sessions.', () => Number(isLeader()));
    this.observe(
      'cti_sessions',
      'CTI sessions, by role.',
      () => {
        const counts: Record<string, number> = { ACTIVE: 0, STANDBY: 0 };
        for (const { role } of cti().sessions) counts[role] = (counts[role] ?? 0) + 1;
        return counts;
      },
      'role',
    );
    this.observe('cti_requests_in_flight', 'Requests that wait for an answer.', () => cti().inFlight);
    this.observe('cti_requests_queued', 'Requests that wait to be sent.', () => cti().queued);
    this.observe('cti_frames_total', 'Frames from the CTI Server.', () => cti().framesReceived);
    this.observe('cti_skipped_total', 'What could not be used of those frames.', () => cti().skipped, 'reason');
    this.observe(
      'model_corrections_total',
      'Times that a snapshot from the CTI Server had to correct a call. Any with during="live" shows a fault.',
      () => cti().corrections ?? { live: 0, reload: 0 },
      'during',
    );
    this.observe(
      'model_records',
      'Records in the live model.',
      () => ({
        agents: store.agents.size,
        calls: store.calls.size,
        ended_calls: store.endedCalls.size,
        tasks: store.tasks.size,
      }),
      'kind',
    );
    this.observe('events_total', 'Entries that the event log has taken.', () => log.sequence);
    this.observe('event_log_bytes', 'The memory that the event log is estimated to hold.', () => log.bytes);
    this.observe(
      'event_log_seconds',
      'How far back a subscriber can resume from.',
      () => Math.max(0, Date.now() - (log.oldestAt ?? Infinity)) / 1000,
    );
    this.observe(
      'event_executions_total',
      'Times that a selection was run on an event. Equal subscriptions share one.',
      () => this.eventExecutions,
    );
  }

  /** Adds a figure that is read at each scrape. A name that ends in `_total` is a counter. */
  observe(name: string, help: string, read: () => Reading, label = ''): void {
    const collect = (): void => {
      const reading = read();
      metric.reset();
      if (typeof reading === 'number') metric.inc(reading);
      else for (const [value, amount] of Object.entries(reading)) metric.inc({ [label]: value }, amount);
    };
    const options = {
      name: PREFIX + name,
      help,
      labelNames: label ? [label] : [],
      registers: [this.registry],
      collect,
    };
    const metric: Pick<Counter, 'inc' | 'reset'> = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
  }

  countCommand({ command, outcome }: AuditRecord): void {
    this.commands.inc({ command, outcome });
  }

  countErrors(errors: readonly GraphQLError[]): void {
    // An extension's own codes could be anything, so they share one label.
    for (const { extensions } of errors)
      this.errors.inc({ code: isErrorCode(extensions.code) ? extensions.code : 'OTHER' });
  }

  timeOperation(type: string, ms: number): void {
    this.durations.observe({ type }, ms / 1000);
  }
}
