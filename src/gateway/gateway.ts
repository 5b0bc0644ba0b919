import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../cti/logger.js';
import { formatAddress } from '../cti/session/address.js';
import type { Write } from '../history/records.js';
import type { StatusSource } from '../live/status.js';
import { type AuditRecord, createServices } from '../resolvers/services.js';
import { GRAPHQL_PATH } from '../server/http/router.js';
import { Metrics } from '../server/metrics.js';
import { GraphQLServer } from '../server/server.js';
import { Simulator } from '../simulator/simulator.js';
import { simulatorTaskLayouts } from '../simulator/task-layouts.js';
import { WebhookSetupError } from '../webhooks/options.js';
import { Webhooks } from '../webhooks/webhooks.js';
import { type OpenBackend, openBackend } from './backend.js';
import type { Loggers } from './logging.js';
import { observeHistory, openHistory } from './open-history.js';
import type { Settings } from './options/settings.js';
import { observeSkillGroups } from './queue-metrics.js';
import { reloader } from './reload.js';
import { Trace } from './traces/trace.js';
import { listenProblem, UsageError } from './usage-error.js';

export interface Gateway {
  /** The GraphQL endpoint, such as http://127.0.0.1:4000/graphql. */
  readonly url: string;
  /** The same for WebSockets. */
  readonly wsUrl: string;
  /** The embedded simulator, when there is no `cti`. */
  readonly simulator?: Simulator;
  /** Resolves once the live model is loaded. Rejects, with the reason, if that takes longer than `timeoutMs`. */
  ready(timeoutMs?: number): Promise<void>;
  /** Reads keys, certificates and webhooks' secrets again, as SIGHUP does. Rejects, and keeps the old ones, if a file is bad. */
  reload(): Promise<void>;
  /** Takes no more work, lets commands finish, and closes every socket and session. */
  close(): Promise<void>;
}

/** What `serve` does not take from its options. */
export interface Extras extends Loggers {
  readonly onMetrics?: (metrics: Metrics) => void;
}

function whenReady(health: StatusSource, timeoutMs: number): Promise<void> {
  if (health.ready) return Promise.resolve();
  return new Promise((resolve, reject) => {
    const finish = (): void => {
      clearTimeout(timer);
      stopWatching();
      if (health.ready) resolve();
      else reject(new Error(`The gateway is not ready. ${health.status().problem}`));
    };
    const timer = setTimeout(finish, timeoutMs);
    const stopWatching = health.onStatus(() => health.ready && finish());
  });
}

const EARLIER_DAY_WAIT_MS = 5_000;
const FIRST_REQUESTS_MS = 400;

/** The records are made a moment after the model has loaded, so that they slow neither the start nor a first request. */
async function earlierDayOnceReady(simulator: Simulator, health: StatusSource, settings: Settings): Promise<Write[]> {
  const truth = simulator.truth();
  const startedAt = Date.now();
  await whenReady(health, EARLIER_DAY_WAIT_MS).catch(() => undefined);
  await sleep(FIRST_REQUESTS_MS);
  const { earlierDay } = await import('./earlier-day.js');
  return earlierDay(truth, settings.resolvers.site, settings.simulator.seed, startedAt);
}

const auditLine = (logger: Logger, record: AuditRecord): void =>
  logger.info({ audit: true, ...record }, `${record.command}: ${record.outcome}`);

/** Puts the layers together. It does not wait for the CTI Server. */
export async function assemble(read: () => Settings, { logger, auditLogger, onMetrics }: Extras): Promise<Gateway> {
  const settings = read();
  const { listen, servers, tracePath } = settings;
  for (const warning of settings.warnings) logger.warn({}, warning);
  // The parts are closed in reverse order, whether the start fails halfway or the gateway is closed.
  const parts: { close(): Promise<void> }[] = [];
  const keep = <T extends (typeof parts)[number]>(part: T): T => {
    parts.unshift(part);
    return part;
  };
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= parts.reduce((before, part) => before.then(() => part.close()), Promise.resolve()));

  try {
    const trace =
      tracePath === undefined ? undefined : keep(new Trace(tracePath, settings.resolvers.sensitive, logger));
    const simulator = servers === undefined ? keep(await Simulator.start(settings.simulator)) : undefined;
    const pool = {
      ...settings.pool,
      ...(simulator &&
        settings.hasSimulatorLayouts && { layouts: { ...simulatorTaskLayouts(), ...settings.pool.layouts } }),
      servers: simulator?.address ?? servers ?? '',
      onFrame: trace?.record,
      logger,
    };
    // The history is opened first and closed last, so that it gets every event.
    const history = settings.history && (await openHistory(settings.history, logger));
    if (history) keep(history);
    const backend: OpenBackend = keep(await openBackend(settings.storage, pool));
    const isLeader = (): boolean => backend.isLeader();
    if (simulator && settings.hasEarlierDay) history?.fill(earlierDayOnceReady(simulator, backend.health, settings));
    history?.record(backend, isLeader);

    const metrics = new Metrics(backend, isLeader);
    if (history) observeHistory(metrics, history);
    onMetrics?.(metrics);
    const services = createServices(backend, {
      ...settings.resolvers,
      simulation: simulator,
      history,
      webhooks: () => webhooks,
      logger,
      audit(record) {
        metrics.countCommand(record);
        auditLine(auditLogger, record);
      },
    });
    keep(observeSkillGroups(metrics, services.statistics, settings.metricsSkillGroups));
    const server = keep(new GraphQLServer(services, metrics, settings.server));
    const webhooks: Webhooks = keep(
      new Webhooks(settings.webhooks, {
        executor: server.executor,
        history,
        metrics,
        logger,
        isLeader,
        fetch: settings.fetch,
      }),
    );
    const port = await server.listen(listen.host, listen.port).catch(listenProblem);
    webhooks.start();

    const host = ['0.0.0.0', '::'].includes(listen.host) ? '127.0.0.1' : listen.host;
    const rest = `${settings.server.tls ? 's' : ''}://${formatAddress({ host, port })}${GRAPHQL_PATH}`;
    return {
      url: `http${rest}`,
      wsUrl: `ws${rest}`,
      simulator,
      close,
      reload: reloader(settings, read, { server, webhooks, logger }),
      ready: (timeoutMs = 30_000) => whenReady(backend.health, timeoutMs),
    };
  } catch (error) {
    await close();
    throw error instanceof WebhookSetupError ? new UsageError(error.message) : error;
  }
}
