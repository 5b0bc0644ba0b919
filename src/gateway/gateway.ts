import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLSchema } from 'graphql';
import type { Logger } from '../cti/logger.js';
import { formatAddress } from '../cti/session/address.js';
import type { Write } from '../history/records.js';
import type { StatusSource } from '../live/status.js';
import { type AuditRecord, createServices } from '../resolvers/services.js';
import { GRAPHQL_PATH } from '../server/http/router.js';
import { Listener } from '../server/listener.js';
import { Metrics } from '../server/metrics.js';
import { GraphQLServer } from '../server/server.js';
import { Simulator } from '../simulator/simulator.js';
import { simulatorTaskLayouts } from '../simulator/task-layouts.js';
import { WebhookSetupError } from '../webhooks/options.js';
import { Webhooks } from '../webhooks/webhooks.js';
import { type OpenBackend, openBackend } from './backend.js';
import { type Api, loadApi } from './load-extension.js';
import type { Loggers } from './logging.js';
import { observeHistory, openHistory } from './open-history.js';
import type { Settings } from './options/settings.js';
import { observeSkillGroups } from './queue-metrics.js';
import { reloader } from './reload.js';
import { Trace } from './traces/trace.js';
import { listenProblem, UsageError } from '../config/usage-error.js';

interface GatewayBase {
  /** The gateway's schema, with its extension's fields. */
  readonly schema: GraphQLSchema;
  /** The embedded simulator, when there is no `cti`. */
  readonly simulator?: Simulator;
  /** Resolves once the live model is loaded. Rejects, with the reason, if that takes longer than `timeoutMs`. */
  readonly ready: (timeoutMs?: number) => Promise<void>;
  /** Reads keys, certificates and webhooks' secrets again, as SIGHUP does. Rejects, and keeps the old ones, if a file is bad. */
  readonly reload: () => Promise<void>;
  /** Takes no more work, lets commands finish, and closes every socket and session. */
  readonly close: () => Promise<void>;
}

/** A gateway with a port of its own. */
export interface Gateway extends GatewayBase {
  /** The GraphQL endpoint, such as http://127.0.0.1:4000/graphql. */
  readonly url: string;
  /** The same for WebSockets. */
  readonly wsUrl: string;
}

/** A gateway for another server to mount, under any path. */
export interface MountedGateway extends GatewayBase {
  /** Answers an HTTP request. */
  readonly handle: (request: IncomingMessage, response: ServerResponse) => void;
  /** Takes a WebSocket, from the server's `upgrade` event. */
  readonly upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
}

/** What `serve` does not take from its options. */
export interface Extras extends Loggers {
  /** An extension that is given as an object, in place of the option that names a file. */
  readonly extension?: unknown;
  /** A schema that has been built already. Building one takes most of the time of a start. */
  readonly api?: Api;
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
async function earlierDayOnceReady(
  simulator: Simulator,
  { health, store }: OpenBackend,
  settings: Settings,
): Promise<Write[]> {
  const truth = simulator.truth();
  const startedAt = Date.now();
  await whenReady(health, EARLIER_DAY_WAIT_MS).catch(() => undefined);
  await sleep(FIRST_REQUESTS_MS);
  const { earlierDay } = await import('./earlier-day.js');
  return earlierDay(truth, store, settings.resolvers.site, settings.simulator, startedAt);
}

const auditLine = (logger: Logger, record: AuditRecord): void =>
  logger.info({ audit: true, ...record }, `${record.command}: ${record.outcome}`);

/** Resolves to the URL of the API. */
async function listen(listener: Listener, { listen: address, server }: Settings): Promise<string> {
  const port = await listener.listen(address.host, address.port).catch(listenProblem);
  const host = ['0.0.0.0', '::'].includes(address.host) ? '127.0.0.1' : address.host;
  return `${server.tls ? 'https' : 'http'}://${formatAddress({ host, port })}${GRAPHQL_PATH}`;
}

/** Puts the layers together, and listens unless the gateway is to be mounted. It does not wait for the CTI Server. */
export async function assemble(read: () => Settings, extras: Extras): Promise<Gateway & MountedGateway> {
  const { logger, auditLogger, onMetrics } = extras;
  const settings = read();
  const { servers, tracePath } = settings;
  const api = extras.api ?? (await loadApi(extras.extension ?? settings.extensionPath));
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
    if (simulator && settings.hasEarlierDay) history?.fill(earlierDayOnceReady(simulator, backend, settings));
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
    const server = new GraphQLServer(services, metrics, settings.server, api);
    const { pipeline, handle, upgrade } = server;
    keep(pipeline);
    const listener = settings.server.isMounted ? undefined : new Listener(server, settings.server);
    keep(listener ?? server);
    const webhooks: Webhooks = keep(
      new Webhooks(settings.webhooks, {
        pipeline,
        budget: services.budget,
        history,
        metrics,
        logger,
        isLeader,
        fetch: settings.fetch,
      }),
    );
    const url = listener ? await listen(listener, settings) : '';
    webhooks.start();

    return {
      url,
      wsUrl: url.replace(/^http/, 'ws'),
      handle,
      upgrade,
      schema: api.schema,
      simulator,
      close,
      reload: reloader(settings, read, { server, listener, webhooks, logger }),
      ready: (timeoutMs = 30_000) => whenReady(backend.health, timeoutMs),
    };
  } catch (error) {
    await close();
    throw error instanceof WebhookSetupError ? new UsageError(error.message) : error;
  }
}
