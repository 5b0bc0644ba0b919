import { setFlagsFromString } from 'node:v8';
import { collectDefaultMetrics } from 'prom-client';
import { assemble } from '../gateway/gateway.js';
import { createLoggers, logOutput } from '../gateway/logging.js';
import { readSettings, type ServeSettings, type Settings } from '../gateway/options/settings.js';
import { closeOnSignal, onHangUp } from './signals.js';

/** The simulator loads at once, so the start waits for it, and the first request does not get CTI_UNAVAILABLE. */
const SIMULATOR_WAIT_MS = 5_000;

/** Runs the gateway with `settings`. A reload calls `read` for new ones. */
export async function serve(settings: ServeSettings, read: () => ServeSettings): Promise<void> {
  // V8 would learn from a load or a backlog to make messages in the old generation, and fill it with garbage for good.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // V8 would mark a full heap in tasks on the event loop, for 200 ms in all. Without them, its own thread does most of it.
  setFlagsFromString('--no-incremental-marking-task');
  let unused: ServeSettings | undefined = settings;
  const loggers = createLoggers(settings);
  const { logger } = loggers;
  // The first reading is reused for the start, since a file may be a pipe, which can be read only once.
  const readAgain = (): Settings => {
    const options = unused ?? read();
    unused = undefined;
    return readSettings(options);
  };
  const starting = assemble(readAgain, {
    ...loggers,
    onMetrics(metrics) {
      collectDefaultMetrics({ register: metrics.registry });
      metrics.observe(
        'log_lines_dropped_total',
        'Log and audit lines that could not be written.',
        () => logOutput().dropped,
      );
    },
  });
  // The reload has logged its failure.
  onHangUp(() => void starting.then((gateway) => gateway.reload()).catch(() => undefined));
  const gateway = await starting;
  closeOnSignal(async (signal) => {
    logger.info({ signal }, 'Shutting down');
    await gateway.close();
    await logOutput().flush();
  });

  if (gateway.simulator) {
    await gateway.ready(SIMULATOR_WAIT_MS).catch(() => undefined);
    logger.info({}, `No --cti was given, so this is the embedded simulator. ${gateway.simulator.invitation}`);
    if (settings.simulatorLayouts)
      logger.info(
        {},
        'Tasks are read by invented layouts, which tell more than a real server does. Give --no-simulator-layouts to see them as a site would',
      );
  }
  logger.info(
    {},
    `${settings.graphiql ? 'GraphiQL and the API are' : 'The API is'} at ${gateway.url} (HTTP, SSE and WebSocket)`,
  );
  const hasAuthentication = settings.apiKeys.length > 0 || settings.jwtIssuer !== undefined;
  if (gateway.simulator && !hasAuthentication)
    logger.info({}, `The demo is at ${new URL('/demo', gateway.url).href} (wallboard and softphone)`);
}
