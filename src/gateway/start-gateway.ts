import type { Logger } from '../cti/logger.js';
import type { WebhookOptions } from '../webhooks/options.js';
import { assemble, type Gateway } from './gateway.js';
import { createLoggers } from './logging.js';
import { resolveOptions } from './options/resolve.js';
import { readSettings, type ServeSettings } from './options/settings.js';
import { checkKnown } from './options/sources.js';
import { serveOptions } from './options/tables.js';

/** The flags of `serve`, in camelCase. */
export interface GatewayOptions extends Partial<Omit<ServeSettings, 'webhooks'>> {
  readonly webhooks?: readonly (Partial<WebhookOptions> &
    Pick<WebhookOptions, 'name' | 'url' | 'secret' | 'subscription'>)[];
  /** Takes the log and the audit lines. Without it or `logLevel`, nothing is logged. */
  readonly logger?: Logger;
}

/** Starts a gateway in this process. It reads neither the environment nor a config file. */
export async function startGateway({ logger, ...options }: GatewayOptions = {}): Promise<Gateway> {
  for (const name of Object.keys(options)) checkKnown(serveOptions, name, name);
  const source = { values: { logLevel: 'silent', ...options }, label: (name: string) => name };
  const read = (): ServeSettings => resolveOptions(serveOptions, [source]);
  return assemble(() => readSettings(read()), logger ? { logger, auditLogger: logger } : createLoggers(read()));
}
