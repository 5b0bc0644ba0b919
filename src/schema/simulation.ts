import {
  simulateCallerHangUp,
  simulateInboundCall,
  simulateOutboundCall,
  simulateTask,
} from '../resolvers/commands/simulation-commands.js';
import { declareCallData } from './calls/data.js';
import { declareOutbound } from './calls/outbound.js';
import { oncePerBuilder } from './common/builder.js';
import { declareCommands, keyField } from './common/command.js';

const ONLY = 'Only with the embedded simulator; otherwise NOT_SIMULATED.';
const AGENT = { required: true, description: 'An agent who is signed in. 1001 to 1005 are yours to drive.' } as const;

export const declareSimulation = oncePerBuilder((builder) => {
  const { CallDataInput } = declareCallData(builder);
  const { OutboundModeEnum } = declareOutbound(builder);
  const { mutation, TaskPayloadType } = declareCommands(builder);

  mutation('simulateInboundCall', {
    description: `Routes a customer's call to an agent, to try a screen pop. ${ONLY}`,
    run: simulateInboundCall,
    input: builder.inputType('SimulateInboundCallInput', {
      description: 'A made-up call.',
      fields: (t) => ({
        agentId: t.id(AGENT),
        ani: t.string({ description: "The caller's number. Without it, one is made up." }),
        dialedNumber: t.string({ description: "The number that the caller dialled. Without it, the skill group's." }),
        skillGroupId: t.id({ description: 'A voice skill group. Without it, the first.' }),
        data: t.field({ type: CallDataInput, description: 'Data for the call.' }),
        ...keyField(t),
      }),
    }),
  });

  mutation('simulateOutboundCall', {
    description: `Has the dialer reserve an agent who signed in with \`outbound\`. The payload's call is the reservation. ${ONLY}`,
    run: simulateOutboundCall,
    input: builder.inputType('SimulateOutboundCallInput', {
      description: 'A made-up customer of a campaign.',
      fields: (t) => ({
        agentId: t.id(AGENT),
        mode: t.field({ type: OutboundModeEnum, description: 'Without it, PREVIEW.' }),
        number: t.string({ description: "The customer's number. Without it, one is made up." }),
        utcOffsetMinutes: t.int({ description: "The customer's time zone. Without it, -300." }),
        ...keyField(t),
      }),
    }),
  });

  mutation('simulateTask', {
    description: `Routes a chat or an email to an agent. It then runs its course by itself. ${ONLY}`,
    payload: TaskPayloadType,
    run: simulateTask,
    input: builder.inputType('SimulateTaskInput', {
      description: 'A made-up task.',
      fields: (t) => ({
        agentId: t.id(AGENT),
        mediaDomainId: t.id({ description: '5000 for chat, which is the default, or 5001 for email.' }),
        skillGroupId: t.id({ description: "A skill group of that domain. Without it, the domain's first." }),
        durationSeconds: t.int({ description: 'How long it lasts. Without it, 30.' }),
        data: t.field({ type: CallDataInput, description: 'Data for the task.' }),
        ...keyField(t),
      }),
    }),
  });

  mutation('simulateCallerHangUp', {
    description: `Makes the customer on an agent's call hang up. ${ONLY}`,
    run: simulateCallerHangUp,
    input: builder.inputType('SimulateCallerHangUpInput', {
      description: 'Whose customer hangs up.',
      fields: (t) => ({ agentId: t.id(AGENT), ...keyField(t) }),
    }),
  });
});
