import { replayWebhook, webhooks } from '../../resolvers/commands/webhook-commands.js';
import { lagSeconds, type RefusedMessage, type WebhookReport } from '../../resolvers/webhooks.js';
import { listOf, needs, oncePerBuilder } from '../common/builder.js';

export const declareWebhooks = oncePerBuilder((builder) => {
  const RefusedMessageType = builder.objectRef<RefusedMessage>('RefusedMessage').implement({
    description: 'A message that its receiver would not take, and that was set aside so that the rest could go on.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Its `webhook-id`.' }),
      at: t.expose('at', { type: 'DateTime', description: 'When it was set aside.' }),
      reason: t.exposeString('reason', { description: 'What the receiver answered.' }),
      cursor: t.exposeString('cursor', { nullable: true, description: 'The cursor of its event.' }),
      callId: t.exposeID('callId', { nullable: true, description: 'The call that it was about, for `callRecords`.' }),
      agentId: t.exposeID('agentId', { nullable: true, description: 'The agent that it was about.' }),
    }),
  });

  const WebhookType = builder.objectRef<WebhookReport>('Webhook').implement({
    description: 'A subscription that the gateway holds for a receiver. It is set in the config file.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'Its name there.' }),
      lagSeconds: t.float({
        description: 'How old the event is that waits for the receiver, or 0 if none does.',
        resolve: lagSeconds,
      }),
      lastError: t.exposeString('lastError', {
        nullable: true,
        description: 'The last thing that went wrong, even if it has passed.',
      }),
      lastErrorAt: t.expose('lastErrorAt', { type: 'DateTime', nullable: true, description: 'When that was.' }),
      delivered: t.exposeFloat('delivered', { description: 'How many events the receiver has taken.' }),
      refusedCount: t.exposeFloat('refusedCount', { description: 'How many have been set aside.' }),
      expiredCount: t.float({
        description: 'How many records expired before they could be sent.',
        resolve: ({ expiredCount = 0 }) => expiredCount,
      }),
      refused: t.field({
        type: [RefusedMessageType],
        description:
          'The last 100 messages that were set aside and not replayed, newest first. The log has a line for each.',
        ...listOf(100),
        resolve: ({ refused }) => refused,
      }),
    }),
  });

  builder.queryField('webhooks', (t) =>
    t.field({
      type: [WebhookType],
      description: 'How each webhook is doing. A caller who is bound to an agent or to teams may not ask.',
      ...needs('read'),
      resolve: (_, __, context) => webhooks(context),
    }),
  );

  const ReplayWebhookInput = builder.inputType('ReplayWebhookInput', {
    description: 'Give one of `from` and `refused`.',
    fields: (t) => ({
      name: t.string({ required: true, description: 'The name of a webhook on `callRecordAdded`.' }),
      from: t.field({ type: 'DateTime', description: 'Sends each stored record that ended at this time or later.' }),
      refused: t.boolean({ description: 'Sends the messages that `refused` lists, and takes them off that list.' }),
    }),
  });

  builder.mutationField('replayWebhook', (t) =>
    t.field({
      type: WebhookType,
      nullable: true,
      description:
        'Has a webhook send records again, ahead of new ones. Each message keeps its `webhook-id`. It needs the scope ' +
        '`admin` and an unbound credential, and answers before the records are sent.',
      args: { input: t.arg({ type: ReplayWebhookInput, required: true, description: 'What to send again.' }) },
      ...needs('admin'),
      resolve: (_, { input }, context) => replayWebhook(context, input),
    }),
  );
});
