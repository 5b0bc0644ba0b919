import type { Payload } from '../../live/idempotency.js';
import {
  declareEmergency,
  requestAssistance,
  sendUserMessage,
  superviseCall,
} from '../../resolvers/commands/supervisor-commands.js';
import { oncePerBuilder } from '../common/builder.js';
import { declareCommands, actorFields, callFields } from '../common/command.js';
import { enumType } from '../common/enum-type.js';
import { declareCallMutations } from './mutations.js';

export const declareSupervision = oncePerBuilder((builder) => {
  const { mutation } = declareCommands(builder);
  const { CallActionInput } = declareCallMutations(builder);

  const SupervisorActionEnum = enumType(builder, 'SupervisorAction', "What a supervisor does with an agent's call.", {
    MONITOR: 'Listen, unheard.',
    WHISPER: 'Talk to the agent, unheard by the customer.',
    BARGE_IN: 'Join, as in a conference.',
    INTERCEPT: 'Join, and drop the agent.',
    CLEAR: 'Stop listening, or leave.',
  });

  mutation('superviseCall', {
    description: "Monitors, barges in on or intercepts an agent's call. The payload's call is the agent's.",
    scope: 'supervise',
    run: superviseCall,
    input: builder.inputType('SuperviseCallInput', {
      description: '`callId`, `agentId` and `extension` name the call and the agent to supervise.',
      fields: (t) => ({
        supervisorId: t.id({
          required: true,
          description: "The supervisor's login ID. The supervisor must be signed in and NOT_READY.",
        }),
        action: t.field({ type: SupervisorActionEnum, required: true, description: 'What to do.' }),
        ...callFields(t),
        agentId: t.id({ description: 'The agent to supervise.' }),
        extension: t.string({ description: "That agent's phone." }),
      }),
    }),
  });

  mutation('requestAssistance', {
    input: CallActionInput,
    run: requestAssistance,
    description: "Calls the agent's supervisor for help. The payload's call is the new one.",
  });
  mutation('declareEmergency', {
    input: CallActionInput,
    run: declareEmergency,
    description:
      "Raises an alarm and calls the agent's supervisor. The alarm is raised even if no supervisor is found.",
  });

  const RecipientEnum = enumType(builder, 'MessageRecipient', 'Who gets a user message.', {
    CLIENT: 'The CTI client named by `clientId`.',
    SUPERVISOR: "The agent's supervisor.",
    TEAM: "The agent's team.",
    ALL: 'Every client of the CTI Server.',
  });

  mutation('sendUserMessage', {
    description: 'Sends a text to other CTI clients.',
    run: sendUserMessage,
    payload: builder.objectRef<Payload>('MessagePayload').implement({
      description: 'The result of sending a message.',
      fields: (t) => ({ settled: t.exposeBoolean('settled', { description: 'True once the server has taken it.' }) }),
    }),
    input: builder.inputType('SendUserMessageInput', {
      description: 'A text and its recipients. SUPERVISOR and TEAM need `agentId` or `extension`.',
      fields: (t) => ({
        to: t.field({ type: RecipientEnum, required: true, description: 'Who gets it.' }),
        text: t.string({ required: true, description: 'Up to 254 bytes.' }),
        clientId: t.string({ description: "For CLIENT, the recipient's ClientID." }),
        ...actorFields(t),
      }),
    }),
  });
});
