// What an operator may ask about webhooks, and ask of them.
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import type { Maybe } from '../input.js';
import type { WebhookControl, WebhookReport } from '../webhooks.js';
import { runLocalCommand } from './local-commands.js';

function controlFor({ caller, services }: Context): WebhookControl | undefined {
  if (caller.reach) throw apiError('FORBIDDEN', 'This token is bound to some agents, and webhooks are about all.');
  return services.webhooks?.();
}

export const webhooks = (context: Context): Promise<readonly WebhookReport[]> | [] =>
  controlFor(context)?.reports() ?? [];

export const replayWebhook = (
  context: Context,
  { name, from, refused }: { name: string; from?: Maybe<number>; refused?: Maybe<boolean> },
): Promise<WebhookReport | undefined> =>
  runLocalCommand(context, 'replayWebhook', async () => {
    const control = controlFor(context);
    if ((typeof from === 'number') === Boolean(refused))
      throw badInput('input', 'must have one of `from` and `refused: true`');
    return control?.replay(name, refused ? { refused } : { from: from ?? undefined });
  });
