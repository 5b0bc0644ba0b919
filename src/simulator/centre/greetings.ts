// The recording that greets a customer in the agent's voice.
import { enums } from '../../cti/values/index.js';
import { dataWith } from './call-data.js';
import { eventFields, announceBegin, announceDelivered, announceEstablished } from './call-events.js';
import { addLeg, addPassiveLeg, clearCall, createCall, isLive } from './legs.js';
import type { Agent, Leg, Phone, World } from './world.js';

const { CallType, GreetingEventCode } = enums;
const GREETING_MS = 3_000;
const PLAYER = '7771000';
/** The number that an agent dials to record a greeting. */
export const GREETING_RECORDER = '7771001';

export function greet(world: World, leg: Leg): void {
  const { phone } = leg;
  const agent = phone?.agent;
  if (!phone || agent?.greeting !== 'on' || !(world.has('audio-events') || world.has('greeting-calls'))) return;
  agent.playingGreeting = leg;
  if (world.has('greeting-calls')) callPlayer(world, phone, leg);
  world.emit('CALL_AGENT_GREETING_EVENT', {
    ...eventFields(world, leg),
    agentId: agent.id,
    eventCode: GreetingEventCode.GREETING_STARTED,
  });
  world.scheduler.after(GREETING_MS, () => agent.playingGreeting === leg && stopGreeting(world, agent));
}

function callPlayer(world: World, phone: Phone, greeted: Leg): void {
  const data = dataWith(world, { ani: phone.extension, dialedNumber: PLAYER });
  const { key } = greeted.call;
  const call = createCall(world, { type: CallType.CALLTYPE_PLAY_AGENT_GREETING, data, key, answered: true });
  greeted.sideCalls.push(call);
  announceBegin(world, addPassiveLeg(world, call, phone, 'CONNECT'));
  const player = addLeg(world, call, PLAYER, 'CONNECT', { kind: 'outside' });
  announceDelivered(world, player);
  announceEstablished(world, player);
}

export function stopGreeting(world: World, agent: Agent): void {
  const leg = agent.playingGreeting;
  agent.playingGreeting = undefined;
  if (!leg || !isLive(leg)) return;
  for (const call of leg.sideCalls) if (call.type === CallType.CALLTYPE_PLAY_AGENT_GREETING) clearCall(world, call);
  world.emit('CALL_AGENT_GREETING_EVENT', {
    ...eventFields(world, leg),
    agentId: agent.id,
    eventCode: GreetingEventCode.GREETING_ENDED_SUCCESS,
  });
}
