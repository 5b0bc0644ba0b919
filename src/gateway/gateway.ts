import type { Logger } from '../cti/logger.js';
import { formatAddress } from '../cti/session/address.js';
import type { StatusSource } from '../live/status.js';
import { type AuditRecord, createServices } from '../resolvers/services.js';
import { GRAPHQL_PATH } from '../server/http/router.js';
import { Metrics } from '../server/metrics.js';
import { GraphQLServer } from '../server/server.js';
import { Simulator } from '../simulator/simulator.js';
import { simulatorTaskLayouts } from '../simulator/task-layouts.js';
import { openBackend } from './backend.js';
import type { Loggers } from './logging.js';
import { connectionSettings, type ServeSettings, serverSettings } from './options/settings.js';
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

const auditLine = (logger: Logger, record: AuditRecord): void =>
  logger.info({ audit: true, ...record }, `${record.command}: ${record.outcome}`);

/** Puts the layers together. It does not wait for the CTI Server. */
export async function assemble(settings: ServeSettings, { logger, auditLogger, onMetrics }: Extras): Promise<Gateway> {
  if (settings.redis !== undefined && settings.cti === undefined) {
    throw new UsageError(
      '--redis needs --cti, since replicas share one CTI Server. To try it, run `cti-graphql simulate`.',
    );
  }
  const serverOptions = serverSettings(settings);
  const connection = connectionSettings(settings);
  if (serverOptions.jwt && !settings.jwtUnbound)
    logger.warn(
      {},
      'A JWT with no binding claim reaches every agent. Give --jwt-unbound deny, or allow if that is meant',
    );
  // Undone in reverse, whether the start fails halfway or the gateway is closed.
  const parts: { close(): Promise<void> }[] = [];
  const keep = <T extends (typeof parts)[number]>(part: T): T => (parts.unshift(part), part);
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= parts.reduce((before, part) => before.then(() => part.close()), Promise.resolve()));

  try {
    const trace = settings.trace === undefined ? undefined : keep(new Trace(settings.trace, logger));
    const { agents, activeAgents, callsPerSecond, seed, wrapUpSeconds, quirks, peripheralId, charset } = settings;
    const simulation = { agents, activeAgents, callsPerSecond, seed, wrapUpSeconds, quirks, peripheralId, charset };
    const simulator = settings.cti === undefined ? keep(await Simulator.start(simulation)) : undefined;
    const pool = {
      ...connection,
      ...(simulator && { tls: undefined, layouts: { ...simulatorTaskLayouts(), ...connection.layouts } }),
      servers: simulator?.address ?? settings.cti ?? '',
      sessions: settings.sessions,
      maxInFlight: settings.maxInFlight,
      maxQueued: settings.maxQueued,
      heartbeatMs: settings.heartbeatInterval * 1000,
      onFrame: trace?.record,
      logger,
    };
    const backend = keep(await openBackend(settings, pool));

    const metrics = new Metrics(backend, () => backend.isLeader());
    onMetrics?.(metrics);
    const services = createServices(backend, {
      limits: settings,
      statisticsIntervalMs: settings.statisticsInterval * 1000,
      simulation: simulator,
      logger,
      audit(record) {
        metrics.countCommand(record);
        auditLine(auditLogger, record);
      },
    });
    const server = keep(new GraphQLServer(services, metrics, serverOptions));
    const port = await server.listen(settings.host, settings.port).catch(listenProblem);

    const host = ['0.0.0.0', '::'].includes(settings.host) ? '127.0.0.1' : settings.host;
    const rest = `${serverOptions.tls ? 's' : ''}://${formatAddress({ host, port })}${GRAPHQL_PATH}`;
    return {
      url: `http${rest}`,
      wsUrl: `ws${rest}`,
      simulator,
      close,
      ready: (timeoutMs = 30_000) => whenReady(backend.health, timeoutMs),
    };
  } catch (error) {
    await close();
    throw error;
  }
}
