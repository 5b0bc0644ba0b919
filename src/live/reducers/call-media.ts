// Events about a call's audio: streams, recording and the agent's greeting.
import type { Fields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { isOver, partyOn } from '../model/call.js';
import type { CallChangeKind, MediaStream } from '../model/changes.js';
import { type ConnectionFields, connectionIn } from '../model/connections.js';
import { mediaDirections } from '../model/names.js';
import { callChange } from './call-change.js';
import { findCallByConnection } from './call-identity.js';
import { onCall } from './call-lifecycle.js';
import type { Effect, ReducerContext } from './context.js';

function onAudio(
  context: ReducerContext,
  event: ConnectionFields & { readonly agentInstrument?: string },
  kind: CallChangeKind,
  recording?: boolean,
  mediaStream?: MediaStream,
): Effect[] {
  const connection = connectionIn(event);
  const found = findCallByConnection(context.store, connection, { device: event.agentInstrument });
  // Audio can start before the events that say whose connection this is, so the connection is not added to the call.
  return onCall(context, found, found?.connections[0] ?? connection, (call) => {
    const device = partyOn(call, connection)?.device ?? (event.agentInstrument || undefined);
    const edited = recording === undefined || isOver(call) ? call : { ...call, recording };
    return [callChange(context.store, kind, edited, { device, mediaStream })];
  });
}

export const onStream =
  (kind: 'MEDIA_STARTED' | 'MEDIA_STOPPED') =>
  (context: ReducerContext, event: Fields<'RTP_STARTED_EVENT' | 'RTP_STOPPED_EVENT'>): Effect[] =>
    onAudio(context, event, kind, undefined, {
      direction: mediaDirections.name(event.direction),
      address: event.sendingAddress,
      port: event.sendingPort,
      clientAddress: event.clientAddress,
      clientPort: event.clientPort || undefined,
    });

export const onRecording =
  (kind: 'RECORDING_STARTED' | 'RECORDING_ENDED' | 'RECORDING_FAILED') =>
  (context: ReducerContext, event: ConnectionFields): Effect[] =>
    onAudio(context, event, kind, kind === 'RECORDING_STARTED');

const { GREETING_STARTED, GREETING_ENDED_SUCCESS } = enums.GreetingEventCode;

export function onGreeting(context: ReducerContext, event: Fields<'CALL_AGENT_GREETING_EVENT'>): Effect[] {
  if (event.eventCode === GREETING_STARTED) return onAudio(context, event, 'GREETING_STARTED');
  return onAudio(context, event, event.eventCode === GREETING_ENDED_SUCCESS ? 'GREETING_ENDED' : 'GREETING_FAILED');
}
