import type { DialerMode } from '../../live/model/call.js';
import type { Outbound, PreviewResponse } from '../../live/model/dialer.js';
import * as dialer from '../../resolvers/commands/dialer-commands.js';
import { oncePerBuilder } from '../common/builder.js';
import { declareCommands, callFields, NAMING } from '../common/command.js';
import { enumType } from '../common/enum-type.js';
import { declareCallMutations } from './mutations.js';

export const declareOutbound = oncePerBuilder((builder) => {
  const { mutation } = declareCommands(builder);
  const { CallActionInput } = declareCallMutations(builder);

  const OutboundModeEnum = enumType<DialerMode>(
    builder,
    'OutboundMode',
    'How the dialer brings an agent and a customer together.',
    {
      PREDICTIVE:
        'It dials ahead, and connects whoever answers. Also a progressive call whose reservation was not seen.',
      PROGRESSIVE: 'The same, with a fixed number of lines for each agent.',
      PREVIEW: 'The agent sees the customer first, and the dialer calls once that is accepted.',
      DIRECT_PREVIEW: "The same, but the call goes out from the agent's own phone.",
      CALLBACK: 'A callback that an agent has scheduled, for any agent.',
      PERSONAL_CALLBACK: 'A callback for the agent who scheduled it.',
    },
  );

  const OutboundType = builder.objectRef<Outbound>('Outbound').implement({
    description: "What Outbound Option, Cisco's dialer, says about a call.",
    fields: (t) => ({
      mode: t.expose('mode', { type: OutboundModeEnum, nullable: true, description: "The campaign's mode." }),
      isReservation: t.exposeBoolean('isReservation', {
        description: 'True for the silent call that keeps the agent free. The customer comes on a second call.',
      }),
      campaign: t.exposeString('campaign', { nullable: true, description: "The campaign's name." }),
      accountNumber: t.exposeString('accountNumber', {
        nullable: true,
        description: "The customer's, from the campaign's list.",
      }),
      firstName: t.exposeString('firstName', { nullable: true, description: "The customer's first name." }),
      lastName: t.exposeString('lastName', { nullable: true, description: "The customer's last name." }),
      utcOffsetMinutes: t.exposeInt('utcOffsetMinutes', {
        nullable: true,
        description: "How far the customer's clock is ahead of UTC.",
      }),
    }),
  });

  const PreviewResponseEnum = enumType<PreviewResponse>(builder, 'PreviewResponse', "An agent's answer to a preview.", {
    ACCEPT: 'Call this customer.',
    REJECT: 'Not now. The dialer offers the customer again later.',
    CLOSE: 'Do not call this customer. A personal callback cannot be closed.',
  });

  mutation('respondToPreview', {
    description:
      "Answers the dialer's preview. The payload's call is the reservation, and the customer comes on a new one.",
    run: dialer.respondToPreview,
    input: builder.inputType('RespondToPreviewInput', {
      description: NAMING,
      fields: (t) => ({
        ...callFields(t),
        response: t.field({ type: PreviewResponseEnum, required: true, description: 'The answer.' }),
      }),
    }),
  });

  const ClassificationEnum = enumType(builder, 'CallClassification', "What answered the dialer's call.", {
    VOICE: 'A person.',
    ANSWERING_MACHINE: 'An answering machine.',
    FAX: 'A fax machine.',
    INVALID: 'The number is not valid.',
  });

  mutation('reclassifyCall', {
    description: 'Tells the dialer what answered a direct preview call, during the call or its wrap-up.',
    run: dialer.reclassifyCall,
    input: builder.inputType('ReclassifyCallInput', {
      description: NAMING,
      fields: (t) => ({
        ...callFields(t),
        classification: t.field({ type: ClassificationEnum, required: true, description: 'What it was.' }),
      }),
    }),
  });

  mutation('scheduleCallback', {
    description: "Has the dialer call this customer again. It is refused if the customer's time zone is unknown.",
    run: dialer.scheduleCallback,
    input: builder.inputType('ScheduleCallbackInput', {
      description: NAMING,
      fields: (t) => ({
        ...callFields(t),
        at: t.field({
          type: 'DateTime',
          required: true,
          description: "When. It is written in the customer's present offset from UTC, to the minute.",
        }),
        number: t.string({ description: 'Another number to call, of up to 20 digits.' }),
      }),
    }),
  });

  mutation('cancelCallback', {
    description: 'Cancels the callback that was scheduled on this call.',
    run: dialer.cancelCallback,
    input: CallActionInput,
  });

  return { OutboundModeEnum, OutboundType };
});
