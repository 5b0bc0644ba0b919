import type { Fields, LooseFields, Message, MessageName } from '../../cti/messages/types.js';
import { mediaDomainOf, VOICE } from '../model/directory.js';
import { onAgentState } from './agents.js';
import { onBegin, onCleared, onDataUpdate, onEnd, onPreCall, onPreCallAbort } from './call-lifecycle.js';
import { onGreeting, onRecording, onStream } from './call-media.js';
import { onConferenced, onTransferred } from './call-merges.js';
import * as parties from './call-parties.js';
import * as directory from './directory.js';
import { onEmergency, onSystemEvent, onUserMessage } from './notices.js';
import type { Effect, ReducerContext } from './context.js';
import { onTaskEvent, TASK_EVENTS } from './tasks.js';

type Reducer<F> = (context: ReducerContext, fields: F) => Iterable<Effect>;

export const isOurs = (context: Pick<ReducerContext, 'peripheralId'>, peripheralId: unknown): boolean =>
  peripheralId === undefined || peripheralId === context.peripheralId;

const isVoice = ({ mrdId }: { mrdId: number }): boolean => mediaDomainOf(mrdId) === VOICE;

function eachRecord<R extends object>(onRecord: Reducer<R>): Reducer<{ readonly records?: readonly R[] }> {
  return function* (context, { records = [] }) {
    for (const record of records)
      if (isOurs(context, (record as LooseFields).fltPeripheralId)) yield* onRecord(context, record);
  };
}

/** The events that the live model follows. */
export const reducers: { readonly [N in MessageName]?: Reducer<Fields<N>> } = {
  AGENT_STATE_EVENT: onAgentState,
  *AGENT_TEAM_CONFIG_EVENT(context, event) {
    yield* directory.onTeamHeader(context, event);
    for (const entry of event.agents ?? []) yield* directory.onTeamEntry(context, event, entry);
  },
  CONFIG_AGENT_EVENT: eachRecord(directory.onAgentRecord),
  CONFIG_SKILL_GROUP_EVENT: eachRecord(directory.onSkillGroupRecord),
  CONFIG_CALL_TYPE_EVENT: eachRecord(directory.onCallTypeRecord),
  CONFIG_MRD_EVENT: eachRecord(directory.onMediaDomainRecord),
  CONFIG_TERMINAL_EVENT: eachRecord(directory.onTerminalRecord),

  AGENT_PRE_CALL_EVENT: (context, event) =>
    isVoice(event) ? onPreCall(context, event) : onTaskEvent(context, 'ROUTED', event),
  AGENT_PRE_CALL_ABORT_EVENT: (context, event) =>
    isVoice(event) ? onPreCallAbort(context, event) : onTaskEvent(context, 'ROUTING_ABORTED', event),
  BEGIN_CALL_EVENT: onBegin,
  CALL_DATA_UPDATE_EVENT: onDataUpdate,
  CALL_CLEARED_EVENT: onCleared,
  END_CALL_EVENT: onEnd,

  CALL_SERVICE_INITIATED_EVENT: parties.onServiceInitiated,
  CALL_ORIGINATED_EVENT: parties.onOriginated,
  CALL_REACHED_NETWORK_EVENT: parties.onReachedNetwork,
  CALL_QUEUED_EVENT: parties.onQueued,
  CALL_DEQUEUED_EVENT: parties.onDequeued,
  CALL_DELIVERED_EVENT: parties.onDelivered,
  CALL_DIVERTED_EVENT: parties.onDiverted,
  CALL_ESTABLISHED_EVENT: parties.onEstablished,
  CALL_HELD_EVENT: parties.onHeld,
  CALL_RETRIEVED_EVENT: parties.onRetrieved,
  CALL_FAILED_EVENT: parties.onFailed,
  CALL_CONNECTION_CLEARED_EVENT: parties.onConnectionCleared,
  CALL_TRANSFERRED_EVENT: onTransferred,
  CALL_CONFERENCED_EVENT: onConferenced,

  RTP_STARTED_EVENT: onStream('MEDIA_STARTED'),
  RTP_STOPPED_EVENT: onStream('MEDIA_STOPPED'),
  NETWORK_RECORDING_STARTED_EVENT: onRecording('RECORDING_STARTED'),
  NETWORK_RECORDING_ENDED_EVENT: onRecording('RECORDING_ENDED'),
  NETWORK_RECORDING_FAILED_EVENT: onRecording('RECORDING_FAILED'),
  CALL_AGENT_GREETING_EVENT: onGreeting,

  SYSTEM_EVENT: onSystemEvent,
  USER_MESSAGE_EVENT: onUserMessage,
  EMERGENCY_CALL_EVENT: onEmergency,
};

const TRANSIENT_EVENTS = /^(RTP_|USER_MESSAGE|EMERGENCY_CALL|CALL_AGENT_GREETING)/;

/** Whether missing such an event leaves the model wrong. */
export const changesModel = (type: string): boolean => type in reducers && !TRANSIENT_EVENTS.test(type);

/** Whether missing such an event leaves the tasks in doubt. */
export const changesTasks = (type: string): boolean =>
  type === 'AGENT_STATE_EVENT' || type.startsWith('AGENT_PRE_CALL') || TASK_EVENTS.has(type);

/** Turns a message into its effects on the model. Apply each effect before taking the next. */
export function reduce(context: ReducerContext, { type, fields }: Message): Iterable<Effect> {
  if (!isOurs(context, (fields as LooseFields).peripheralId)) return [];
  const taskKind = TASK_EVENTS.get(type);
  if (taskKind) return onTaskEvent(context, taskKind, fields);
  return (reducers[type] as Reducer<typeof fields> | undefined)?.(context, fields) ?? [];
}
