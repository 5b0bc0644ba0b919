// Events about a call's audio: streams, recording and the agent's greeting.
import type { Fields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { isOver, partyOn } from '../model/call.js';
import type { CallChangeKind, MediaStream } from '../model/changes.js';
import { type ConnectionFields, connectionIn } from '../model/connections.js';
import { mediaDirections } from '../model/names.js';
import { callChange } from './call-change.js';
import { callHaving } from './call-identity.js';
import { onCall } from './call-life.js';
import type { Effect, Scene } from './scene.js';

function onAudio(
  scene: Scene,
  event: ConnectionFields & { readonly agentInstrument?: string },
  kind: CallChangeKind,
  recording?: boolean,
  mediaStream?: MediaStream,
): Effect[] {
  const connection = connectionIn(event);
  const found = callHaving(scene.store, connection, { device: event.agentInstrument });
  // Audio can start ahead of the events that say whose connection this is, so it teaches a known call nothing.
  return onCall(scene, found, found?.connections[0] ?? connection, (call) => {
    const device = partyOn(call, connection)?.device ?? (event.agentInstrument || undefined);
    const edited = recording === undefined || isOver(call) ? call : { ...call, recording };
    return [callChange(scene.store, kind, edited, { device, mediaStream })];
  });
}

export const onStream =
  (kind: 'MEDIA_STARTED' | 'MEDIA_STOPPED') =>
  (scene: Scene, event: Fields<'RTP_STARTED_EVENT' | 'RTP_STOPPED_EVENT'>): Effect[] =>
    onAudio(scene, event, kind, undefined, {
      direction: mediaDirections.name(event.direction),
      address: event.sendingAddress,
      port: event.sendingPort,
      clientAddress: event.clientAddress,
      clientPort: event.clientPort || undefined,
    });

export const onRecording =
  (kind: 'RECORDING_STARTED' | 'RECORDING_ENDED' | 'RECORDING_FAILED') =>
  (scene: Scene, event: ConnectionFields): Effect[] =>
    onAudio(scene, event, kind, kind === 'RECORDING_STARTED');

const { GREETING_STARTED, GREETING_ENDED_SUCCESS } = enums.GreetingEventCode;

export function onGreeting(scene: Scene, event: Fields<'CALL_AGENT_GREETING_EVENT'>): Effect[] {
  if (event.eventCode === GREETING_STARTED) return onAudio(scene, event, 'GREETING_STARTED');
  return onAudio(scene, event, event.eventCode === GREETING_ENDED_SUCCESS ? 'GREETING_ENDED' : 'GREETING_FAILED');
}
