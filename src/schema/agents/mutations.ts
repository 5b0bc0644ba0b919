import type { MobileMode } from '../../live/model/agent.js';
import { controlGreeting, setAgentState } from '../../resolvers/commands/agent-commands.js';
import { oncePerBuilder } from '../common/builder.js';
import { declareCommands, keyField } from '../common/command.js';
import { enumType } from '../common/enum-type.js';
import { declareEnums } from '../common/enums.js';

export const declareAgentMutations = oncePerBuilder((builder) => {
  const { AgentPayloadType, mutation } = declareCommands(builder);
  const { RequestedAgentStateEnum } = declareEnums(builder);

  const MobileModeEnum = enumType<MobileMode>(builder, 'MobileMode', "How a mobile agent's phone is reached.", {
    CALL_BY_CALL: 'It is dialled for each call, and answered on the phone itself.',
    NAILED: 'It is dialled once. Answering completes the sign-in, and hanging up signs out.',
  });

  const MobileAgentInput = builder.inputType('MobileAgentInput', {
    description: "An agent who works from any phone. `extension` is then the agent's local CTI port.",
    fields: (t) => ({
      number: t.string({ required: true, description: 'The phone to reach the agent at.' }),
      mode: t.field({ type: MobileModeEnum, required: true, description: 'When it is dialled.' }),
    }),
  });

  mutation('setAgentState', {
    description:
      "Signs an agent in or out, or changes the agent's voice state. To go ready after the present call, ask for AVAILABLE during it.",
    payload: AgentPayloadType,
    run: setAgentState,
    input: builder.inputType('SetAgentStateInput', {
      description: 'A voice state for an agent.',
      fields: (t) => ({
        agentId: t.id({ required: true, description: 'The login ID.' }),
        state: t.field({ type: RequestedAgentStateEnum, required: true, description: 'The state to go to.' }),
        extension: t.string({ description: 'Needed for LOGIN; otherwise the gateway knows it.' }),
        password: t.string({
          description: "The agent's password, for LOGIN and LOGOUT. It is neither logged nor stored.",
        }),
        singleSignOn: t.boolean({
          description: 'True for an agent who signs in without a password. From protocol 20.',
        }),
        reasonCode: t.int({ description: "The site's reason for NOT_READY or LOGOUT, 0 to 65535." }),
        outbound: t.boolean({ description: "For LOGIN: the agent takes the dialer's calls." }),
        force: t.boolean({ description: 'For LOGIN and LOGOUT: go ahead although the agent or the phone is in use.' }),
        mobile: t.field({ type: MobileAgentInput, description: 'For LOGIN: work from another phone.' }),
        terminal: t.string({ description: 'For LOGIN: the name of one of the `terminals` that share the extension.' }),
        supervisorId: t.id({
          description:
            "The supervisor who makes this change, which then has reason 999 by default. It needs the `supervise` scope. A supervisor's own token need not give it.",
        }),
        ...keyField(t),
      }),
    }),
  });

  const GreetingActionEnum = enumType(builder, 'GreetingAction', "What to do with an agent's recorded greeting.", {
    STOP: 'Cut it short on the present call.',
    DISABLE: 'Play none until the agent signs in again.',
    ENABLE: 'Play it again on later calls.',
  });

  mutation('controlGreeting', {
    description: "Stops an agent's greeting, or turns it off or on. From protocol 15.",
    payload: AgentPayloadType,
    run: controlGreeting,
    input: builder.inputType('ControlGreetingInput', {
      description: "A change to an agent's greeting.",
      fields: (t) => ({
        agentId: t.id({ required: true, description: 'The login ID.' }),
        action: t.field({ type: GreetingActionEnum, required: true, description: 'What to do.' }),
        ...keyField(t),
      }),
    }),
  });

  return { MobileModeEnum };
});
