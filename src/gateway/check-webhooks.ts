import { UsageError } from '../config/usage-error.js';
import { OperationCache } from '../graphql/operation-cache.js';
import { createSchema } from '../schema/create-schema.js';
import { WebhookSetupError } from '../webhooks/options.js';
import { checkSubscription } from '../webhooks/subscription.js';
import type { Settings } from './options/settings.js';

/** Checks the webhooks' subscriptions as a start with no extension does, and starts nothing. */
export function checkWebhooks({ webhooks, server, history }: Settings): void {
  const schema = createSchema();
  const cache = new OperationCache(server.limits);
  try {
    for (const webhook of webhooks)
      checkSubscription(webhook, (query) => cache.check(schema, query), history !== undefined);
  } catch (error) {
    throw error instanceof WebhookSetupError ? new UsageError(error.message) : error;
  }
}
