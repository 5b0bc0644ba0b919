import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import type { Listener } from '../server/listener.js';
import type { GraphQLServer } from '../server/server.js';
import type { Webhooks } from '../webhooks/webhooks.js';
import { kebab } from '../config/kinds.js';
import type { Settings } from './options/settings.js';
import { UsageError } from '../config/usage-error.js';

interface Dependencies {
  readonly server: GraphQLServer;
  readonly listener?: Listener;
  readonly webhooks: Webhooks;
  readonly logger: Logger;
}

const RELOADED = /^(apiKeys|webhooks|jwks$|jwt|(tls|cti|redis)(Cert|Key|Ca|Passphrase))/;

/** These features cannot be turned on or off by a reload, since a half-written file could otherwise turn one off. */
const SWITCHES: Readonly<Record<string, (settings: Settings) => unknown>> = {
  authentication: ({ server }) => server.jwt ?? server.apiKeys.length,
  HTTPS: ({ server }) => server.tls,
  'TLS to the CTI Server': ({ pool }) => pool.tls,
};

/** Updates the TLS options in place. Only new connections read them, so open ones are not disturbed. */
function renew(tls: object | undefined, next: object | undefined): void {
  if (tls && next) Object.assign(tls, { cert: undefined, key: undefined }, next);
}

async function apply(
  started: Settings,
  next: Settings,
  { server, listener, webhooks, logger }: Dependencies,
): Promise<void> {
  for (const [name, isOn] of Object.entries(SWITCHES)) {
    if (!isOn(started) !== !isOn(next))
      throw new UsageError(`That would turn ${name} ${isOn(next) ? 'on' : 'off'}, which takes a restart.`);
  }
  const ended = await server.reload(next.server);
  listener?.renewCertificate(next.server);
  renew(started.pool.tls, next.pool.tls);
  renew(started.storage.redis?.tls, next.storage.redis?.tls);
  if (!webhooks.reload(next.webhooks))
    logger.warn({}, 'Adding or removing a webhook, or a change of its subscription, binding or batch, takes a restart');
  logger.info({ apiKeys: next.server.apiKeys.length, ended }, 'Keys and certificates have been reloaded');

  const waiting = Object.keys(next.options).filter(
    (name) => !RELOADED.test(name) && !isDeepStrictEqual(started.options[name], next.options[name]),
  );
  if (waiting.length) logger.warn({}, `A change of --${waiting.map(kebab).join(', --')} takes a restart`);
}

/** Reloads run one at a time. Each reads every file before it changes anything, and rejects if one is bad. */
export function reloader(started: Settings, read: () => Settings, dependencies: Dependencies): () => Promise<void> {
  const { logger } = dependencies;
  let running = Promise.resolve();
  let queued: Promise<void> | undefined;
  const run = async (): Promise<void> => {
    queued = undefined;
    try {
      await apply(started, read(), dependencies);
    } catch (error) {
      logger.error({}, `Nothing was reloaded, and the old keys and certificates stay in use. ${messageOf(error)}`);
      throw error;
    }
  };
  return () => queued ?? (running = queued = running.then(run, run));
}
