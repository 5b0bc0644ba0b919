import type { Fields } from '../../cti/messages/types.js';
import type { Notice } from '../model/changes.js';
import { connectionIn } from '../model/connections.js';
import { systemEvents } from '../model/names.js';
import { agentIdIn } from './agents.js';
import { findCallByConnection } from './call-identity.js';
import type { ReducerContext } from './context.js';

const PHONE_EVENTS = ['INSTRUMENT_OUT_OF_SERVICE', 'INSTRUMENT_BACK_IN_SERVICE'];
const PERIPHERAL_EVENTS = ['PERIPHERAL_ONLINE', 'PERIPHERAL_OFFLINE'];

export function onSystemEvent({ store, peripheralId }: ReducerContext, event: Fields<'SYSTEM_EVENT'>): Notice[] {
  const systemEvent = systemEvents.name(event.systemEventId);
  const isAboutPhone = PHONE_EVENTS.includes(systemEvent ?? '');
  const namesPeripheral =
    PERIPHERAL_EVENTS.includes(systemEvent ?? '') || (isAboutPhone && event.systemEventArg1 !== 0);
  if (namesPeripheral && event.systemEventArg1 !== peripheralId) return [];
  const device = event.eventDeviceId || (isAboutPhone ? event.text : undefined);
  const agent = store.agentAt(device);
  return [
    {
      topic: 'notice',
      kind: 'SYSTEM',
      systemEvent,
      text: event.text,
      device,
      agentId: agent?.id,
      teamId: agent?.teamId,
    },
  ];
}

export const onUserMessage = (_: ReducerContext, event: Fields<'USER_MESSAGE_EVENT'>): Notice[] => [
  { topic: 'notice', kind: 'USER_MESSAGE', text: event.text, sender: event.clientId },
];

export function onEmergency({ store }: ReducerContext, event: Fields<'EMERGENCY_CALL_EVENT'>): Notice[] {
  const agentId = agentIdIn(store, event);
  return [
    {
      topic: 'notice',
      kind: 'EMERGENCY',
      sender: event.clientId,
      device: event.agentExtension ?? event.agentInstrument,
      agentId,
      teamId: store.agents.get(agentId)?.teamId,
      callId: findCallByConnection(store, connectionIn(event))?.id,
    },
  ];
}
