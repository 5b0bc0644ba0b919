// What an operator may ask about webhooks, and ask of them.
import type { Context } from '../context.js';
import { apiError, badInput, toApiError } from '../errors.js';
import type { Maybe } from '../input.js';
import type { WebhookControl, WebhookReport } from '../webhooks.js';
import { audit } from './run.js';

function controlFor({ caller, services }: Context): WebhookControl | undefined {
  if (caller.reach) throw apiError('FORBIDDEN', 'This token is bound to some agents, and webhooks are about all.');
  return services.webhooks?.();
}

export const webhooks = (context: Context): Promise<readonly WebhookReport[]> | [] =>
  controlFor(context)?.reports() ?? [];

export async function replayWebhook(
  context: Context,
  { name, from, refused }: { name: string; from?: Maybe<number>; refused?: Maybe<boolean> },
): Promise<WebhookReport | undefined> {
  try {
    const control = controlFor(context);
    if ((typeof from === 'number') === Boolean(refused))
      throw badInput('input', 'must have one of `from` and `refused: true`');
    const report = await control?.replay(name, refused ? { refused } : { from: from ?? undefined });
    audit(context, 'replayWebhook', {}, { sent: false });
    return report;
  } catch (error) {
    audit(
      context,
      'replayWebhook',
      {},
      { sent: false, error: toApiError(error) ?? apiError('INTERNAL_SERVER_ERROR', '') },
    );
    throw error;
  }
}
