import type { Logger } from '../cti/logger.js';
import type { Extension } from '../graphql/extension.js';
import type { SimulatorSite } from '../simulator/site/schema.js';
import type { WebhookOptions } from '../webhooks/options.js';
import { assemble, type Gateway, type MountedGateway } from './gateway.js';
import { createLoggers } from './logging.js';
import { resolveOptions } from './options/resolve.js';
import { readSettings, type ServeSettings } from './options/settings.js';
import { checkKnown } from './options/sources.js';
import { serveOptions } from './options/tables.js';

/** The flags of `serve`, in camelCase. */
export interface GatewayOptions<Own extends object = object> extends Partial<
  Omit<ServeSettings, 'webhooks' | 'extension' | 'simulatorSite'>
> {
  /** A site for the embedded simulator to play, or the path of its file. */
  readonly simulatorSite?: SimulatorSite | string;
  /** Your own fields, context and plugins, or the path of a module whose default export has them. */
  readonly extension?: Extension<Own> | string;
  readonly webhooks?: readonly (Partial<WebhookOptions> &
    Pick<WebhookOptions, 'name' | 'url' | 'secret' | 'subscription'>)[];
  /** Takes the log and the audit lines. Without it or `logLevel`, nothing is logged. */
  readonly logger?: Logger;
}

async function open<Own extends object>(
  given: GatewayOptions<Own>,
  isMounted: boolean,
): Promise<Gateway & MountedGateway> {
  const { logger, extension, ...options } = given;
  for (const name of Object.keys(options)) checkKnown(serveOptions, name, name);
  const source = { values: { logLevel: 'silent', ...options }, label: (name: string) => name };
  const read = (): ServeSettings => resolveOptions(serveOptions, [source]);
  const loggers = logger ? { logger, auditLogger: logger } : createLoggers(read());
  return assemble(() => readSettings(read(), isMounted), { ...loggers, extension });
}

/** Starts a gateway in this process. It reads neither the environment nor a config file. */
export async function startGateway<Own extends object = object>(options: GatewayOptions<Own> = {}): Promise<Gateway> {
  const { url, wsUrl, schema, simulator, ready, reload, close } = await open(options, false);
  return { url, wsUrl, schema, simulator, ready, reload, close };
}

/** Starts a gateway that does not listen. Give its `handle` and `upgrade` the requests of your own server. */
export async function createGateway<Own extends object = object>(
  options: GatewayOptions<Own> = {},
): Promise<MountedGateway> {
  const { handle, upgrade, schema, simulator, ready, reload, close } = await open(options, true);
  return { handle, upgrade, schema, simulator, ready, reload, close };
}
