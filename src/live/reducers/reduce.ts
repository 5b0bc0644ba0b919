import type { Fields, LooseFields, Message, MessageName } from '../../cti/messages/types.js';
import { mediaDomainOf, VOICE } from '../model/directory.js';
import { onAgentState } from './agents.js';
import { onBegin, onCleared, onDataUpdate, onEnd, onPreCall, onPreCallAbort } from './call-life.js';
import { onGreeting, onRecording, onStream } from './call-media.js';
import { onConferenced, onTransferred } from './call-merges.js';
import * as parties from './call-parties.js';
import * as directory from './directory.js';
import { onEmergency, onSystemEvent, onUserMessage } from './notices.js';
import type { Effect, Scene } from './scene.js';
import { onTaskEvent, TASK_EVENTS } from './tasks.js';

type Reducer<F> = (scene: Scene, fields: F) => Iterable<Effect>;

export const isOurs = (scene: Pick<Scene, 'peripheralId'>, peripheralId: unknown): boolean =>
  peripheralId === undefined || peripheralId === scene.peripheralId;

const isVoice = ({ mrdId }: { mrdId: number }): boolean => mediaDomainOf(mrdId) === VOICE;

function eachRecord<R extends object>(onRecord: Reducer<R>): Reducer<{ readonly records?: readonly R[] }> {
  return function* (scene, { records = [] }) {
    for (const record of records)
      if (isOurs(scene, (record as LooseFields).fltPeripheralId)) yield* onRecord(scene, record);
  };
}

/** The events that the live model follows. */
export const reducers: { readonly [N in MessageName]?: Reducer<Fields<N>> } = {
  AGENT_STATE_EVENT: onAgentState,
  *AGENT_TEAM_CONFIG_EVENT(scene, event) {
    yield* directory.onTeamHeader(scene, event);
    for (const entry of event.agents ?? []) yield* directory.onTeamEntry(scene, event, entry);
  },
  CONFIG_AGENT_EVENT: eachRecord(directory.onAgentRecord),
  CONFIG_SKILL_GROUP_EVENT: eachRecord(directory.onSkillGroupRecord),
  CONFIG_CALL_TYPE_EVENT: eachRecord(directory.onCallTypeRecord),
  CONFIG_MRD_EVENT: eachRecord(directory.onMediaDomainRecord),
  CONFIG_TERMINAL_EVENT: eachRecord(directory.onTerminalRecord),

  AGENT_PRE_CALL_EVENT: (scene, event) =>
    isVoice(event) ? onPreCall(scene, event) : onTaskEvent(scene, 'ROUTED', event),
  AGENT_PRE_CALL_ABORT_EVENT: (scene, event) =>
    isVoice(event) ? onPreCallAbort(scene, event) : onTaskEvent(scene, 'ROUTING_ABORTED', event),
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

const PASSING_NEWS = /^(RTP_|USER_MESSAGE|EMERGENCY_CALL|CALL_AGENT_GREETING)/;

/** Whether the model is wrong from then on if it misses such an event. */
export const changesModel = (type: string): boolean => type in reducers && !PASSING_NEWS.test(type);

/** What a message means for the model. Apply each effect before taking the next. */
export function reduce(scene: Scene, { type, fields }: Message): Iterable<Effect> {
  if (!isOurs(scene, (fields as LooseFields).peripheralId)) return [];
  const taskKind = TASK_EVENTS.get(type);
  if (taskKind) return onTaskEvent(scene, taskKind, fields);
  return (reducers[type] as Reducer<typeof fields> | undefined)?.(scene, fields) ?? [];
}
