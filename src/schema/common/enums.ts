import type { CallAction } from '../../live/model/actions.js';
import type { RequestedState } from '../../live/model/agent.js';
import type { CallState } from '../../live/model/call-state.js';
import * as names from '../../live/model/names.js';
import { ciscoEnum, enumType } from './enum-type.js';
import { oncePerBuilder } from './builder.js';

export const declareEnums = oncePerBuilder((builder) => {
  const AgentStateEnum = enumType<names.AgentState>(builder, 'AgentState', "An agent's state in one media domain.", {
    LOGIN: 'Signing in. It passes at once to NOT_READY.',
    LOGOUT: 'Signed out.',
    NOT_READY: 'Signed in, and taking no routed work.',
    AVAILABLE: 'Waiting for a call.',
    TALKING: 'On a call.',
    WORK_NOT_READY: 'Wrapping up, and NOT_READY afterwards.',
    WORK_READY: 'Wrapping up, and AVAILABLE afterwards.',
    BUSY_OTHER: 'Busy with work for another skill group.',
    RESERVED: 'Chosen for a call or task that is on its way.',
    UNKNOWN: 'The server has not said, or gave a value that no table lists.',
    HOLD: 'Every call of the agent is on hold.',
    ACTIVE: 'Working on a task.',
    PAUSED: 'Has paused a task.',
    INTERRUPTED: 'Called away from a task by work in another domain.',
    NOT_ACTIVE: 'Ready for a task, and has none.',
  });

  const RequestedAgentStateEnum = enumType<RequestedState>(
    builder,
    'RequestedAgentState',
    'A voice state that can be asked for.',
    {
      LOGIN: 'Sign in at an extension. The agent ends up NOT_READY.',
      LOGOUT: 'Sign out. The agent must be NOT_READY.',
      NOT_READY: 'Stop taking calls, or change the reason for not taking them.',
      AVAILABLE: 'Start taking calls. During a call, this takes effect after it.',
      WORK_NOT_READY: 'Wrap up, then become NOT_READY.',
      WORK_READY: 'Wrap up, then become AVAILABLE.',
    },
  );

  const AvailabilityEnum = enumType<names.Availability>(
    builder,
    'Availability',
    'Whether an agent can be given more work in a domain.',
    {
      NOT_AVAILABLE: 'The agent cannot.',
      ICM_AVAILABLE: "Unified CCE's router may give the agent work.",
      APPLICATION_AVAILABLE: "The domain's application may give the agent work, and the router may not.",
    },
  );

  const CallStateEnum = enumType<CallState>(builder, 'CallState', 'Where a call as a whole stands.', {
    ROUTED: 'The router has chosen an agent, and the call has not arrived yet.',
    INITIATED: 'Begun, and not ringing anywhere yet.',
    QUEUED: 'Waiting in a queue of the peripheral.',
    ALERTING: 'Ringing.',
    CONNECTED: 'Answered, and going on.',
    HELD: 'On hold, so that nobody on it can talk to anybody.',
    FAILED: 'It did not go through, and has not been hung up yet.',
    ENDED: 'Over, or merged into another call.',
  });

  const ConnectionStateEnum = enumType<names.ConnectionState>(
    builder,
    'ConnectionState',
    'Where one party of a call stands.',
    {
      NULL: 'No longer on the call.',
      INITIATE: 'Has dial tone, or is dialling.',
      ALERTING: 'Its phone is ringing.',
      CONNECT: 'On the call.',
      HOLD: 'Has put the call on hold.',
      QUEUED: 'Waiting in a queue.',
      FAIL: 'Its call did not go through.',
      UNKNOWN: 'The server gave no state, or one that no table lists.',
    },
  );

  const ConnectionIdTypeEnum = enumType(
    builder,
    'ConnectionIdType',
    "What kind of thing a connection's device ID is.",
    {
      STATIC: 'The same from call to call.',
      DYNAMIC: 'Made up for one call.',
    },
  );

  const CallActionEnum = enumType<CallAction>(builder, 'CallAction', 'A button of a softphone.', {
    ANSWER: '`answerCall`, or `deflectCall` to send it elsewhere.',
    HOLD: '`holdCall`.',
    RETRIEVE: '`retrieveCall`.',
    HANG_UP: '`hangUp`.',
    CONSULT: '`consultCall`.',
    TRANSFER: '`transferCall`: without `to` on either call of a consultation, and with `to` on any other.',
    CONFERENCE: '`conferenceCall`: without `to` on either call of a consultation, and with `to` on any other.',
    SEND_DTMF: '`sendDtmf`.',
    ACCEPT: '`respondToPreview`. A preview that awaits its answer offers this, REJECT and CLOSE, and nothing else.',
    REJECT: '`respondToPreview`.',
    CLOSE: '`respondToPreview`.',
    RECLASSIFY: '`reclassifyCall`.',
    SCHEDULE_CALLBACK: '`scheduleCallback`, or `cancelCallback`.',
    DROP_PARTY: '`dropParty`, for any other party that is not still ringing.',
  });

  const DeviceTypeEnum = enumType<names.DeviceType>(builder, 'DeviceType', 'What a device ID stands for.', {
    DEVICE_IDENTIFIER: 'An extension or a phone number.',
    TRUNK_IDENTIFIER: 'A trunk number. It is never taken for an extension.',
    TRUNK_GROUP_IDENTIFIER: 'A trunk group number. It is never taken for an extension.',
    IP_PHONE_MAC_IDENTIFIER: "A phone's MAC address.",
    CTI_PORT: 'A CTI port.',
    ROUTE_POINT: 'A route point.',
    EXTERNAL: 'A number outside the contact centre.',
    AGENT_DEVICE: "An agent's phone.",
    QUEUE: 'A queue.',
    NON_ACD_DEVICE_IDENTIFIER: "A line of an agent's phone other than the one for routed calls.",
    SHARED_DEVICE_IDENTIFIER: 'A line that several phones share.',
  });

  const CallTypeEnum = ciscoEnum(
    builder,
    'CallType',
    "How a call came about, by Cisco's classification.",
    names.callTypes.names,
  );
  const EventCauseEnum = ciscoEnum(
    builder,
    'EventCause',
    "The switch's reason for an event. CECX_ marks Cisco's extended causes.",
    names.eventCauses.names,
  );
  const DispositionEnum = ciscoEnum(builder, 'Disposition', 'How a call or task ended.', names.dispositions.names);

  return {
    AgentStateEnum,
    RequestedAgentStateEnum,
    AvailabilityEnum,
    CallStateEnum,
    ConnectionStateEnum,
    ConnectionIdTypeEnum,
    CallActionEnum,
    DeviceTypeEnum,
    CallTypeEnum,
    EventCauseEnum,
    DispositionEnum,
  };
});
