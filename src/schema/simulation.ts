import { simulateFault, simulateReset } from '../resolvers/commands/fault-commands.js';
import {
  simulateCallerHangUp,
  simulateInboundCall,
  simulateOutboundCall,
  simulateTask,
} from '../resolvers/commands/simulation-commands.js';
import { declareCallData } from './calls/data.js';
import { declareOutbound } from './calls/outbound.js';
import { needs, oncePerBuilder } from './common/builder.js';
import { declareCommands, keyField } from './common/command.js';
import { declareStatus } from './status.js';

const ONLY = 'Only with the embedded simulator; otherwise NOT_SIMULATED.';
const AGENT = {
  required: true,
  description: 'An agent who is signed in. Without a site file, 1001 to 1005 are yours to drive.',
} as const;
const UNBOUND = 'It needs a credential that is not bound to agents or teams.';

const FAULTS = {
  FAILOVER: { value: 'failover', description: 'The active side dies, and the other takes over.' },
  MAINTENANCE: {
    value: 'maintenance',
    description: 'The active side hands over to the other, as in planned maintenance.',
  },
  DROP: { value: 'drop', description: 'Every connection is cut.' },
  HANG: { value: 'hang', description: 'The active side stops answering. The gateway notices after three heartbeats.' },
  RECOVER: { value: 'recover', description: 'Ends HANG, and cuts every connection.' },
  OFFLINE: { value: 'offline', description: 'The voice peripheral goes offline. Chats and emails go on.' },
  ONLINE: { value: 'online', description: 'Ends OFFLINE.' },
  OPC_DOWN: { value: 'opc-down', description: 'The sessions stay open, and the server can send no events.' },
  OPC_UP: { value: 'opc-up', description: 'Ends OPC_DOWN.' },
  BUSY: { value: 'busy', description: 'The server refuses every query and snapshot, as an overloaded one does.' },
  CALM: { value: 'calm', description: 'Ends BUSY.' },
} as const;

export const declareSimulation = oncePerBuilder((builder) => {
  const { CallDataInput } = declareCallData(builder);
  const { OutboundModeEnum } = declareOutbound(builder);
  const { mutation, TaskPayloadType } = declareCommands(builder);
  const { StatusType } = declareStatus(builder);

  mutation('simulateInboundCall', {
    description: `Routes a customer's call to an agent, or puts it in a queue. The payload's call is null while it waits. ${ONLY}`,
    run: simulateInboundCall,
    input: builder.inputType('SimulateInboundCallInput', {
      description: 'A made-up call.',
      fields: (t) => ({
        agentId: t.id({
          description: `An agent who is signed in. Without it, the call waits in the skill group's queue for the next free agent, which needs a credential that is not bound.`,
        }),
        callerEnteredDigits: t.string({ description: 'What the caller has typed in the IVR.' }),
        ani: t.string({ description: "The caller's number. Without it, one is made up." }),
        dialedNumber: t.string({ description: "The number that the caller dialled. Without it, the skill group's." }),
        skillGroupId: t.id({
          description:
            "A voice skill group. Without it, the agent's first. A call with no agent goes to the group of its `dialedNumber`, or else to the first.",
        }),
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

  const FaultEnum = builder.enumType('SimulatedFault', {
    description: 'The faults of the `simulate` command, under the same names.',
    values: FAULTS,
  });
  const FaultInput = builder.inputType('SimulateFaultInput', {
    description: 'What is to go wrong.',
    fields: (t) => ({
      fault: t.field({ type: FaultEnum, required: true, description: 'The fault, or the end of one.' }),
    }),
  });

  builder.mutationFields((t) => ({
    simulateFault: t.field({
      type: StatusType,
      nullable: true,
      description: `Plays a fault of the CTI Server, and answers when the gateway shows its effect. After a fault that ends by itself, the gateway is ready again by then. ${UNBOUND} ${ONLY}`,
      args: { input: t.arg({ type: FaultInput, required: true, description: 'The fault.' }) },
      ...needs('control'),
      resolve: (_, { input }, context) => simulateFault(context, input.fault),
    }),
    simulateReset: t.field({
      type: StatusType,
      nullable: true,
      description: `Ends every call, task and fault, empties the queues, signs every agent out and stops the made-up traffic. It answers when the gateway shows that. ${UNBOUND} ${ONLY}`,
      ...needs('control'),
      resolve: (_, __, context) => simulateReset(context),
    }),
  }));
});
