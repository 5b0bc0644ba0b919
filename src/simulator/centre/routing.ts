// What the router does: it picks an agent, announces the call, and sends it there.
import { enums } from '../../cti/values/index.js';
import { followPhone } from './agents.js';
import { type DataFields, dataWith, textsIn } from './call-data.js';
import { announceBegin, announceDelivered, announceEstablished, announceIvrCalls } from './call-events.js';
import { addLeg, createCall, isAt, ring } from './legs.js';
import { announceRouting, type Routing } from './pre-call.js';
import { type Skill, VOICE, VOICE_SKILLS } from './roster.js';
import type { Agent, Call, CallData, Leg, Phone, RouterKey, World } from './world.js';

/** The agent that the router would choose, and that agent's phone. */
export interface Route {
  readonly agent: Agent;
  readonly phone: Phone;
  readonly skill: Skill;
}

export const skillAt = (number: string): Skill | undefined =>
  VOICE_SKILLS.find(({ dialedNumber }) => dialedNumber === number);

/** Undefined if the number is no route point, or nobody is free who is not on `beside` already. */
export function routeFor(world: World, number: string, beside: Call | undefined): Route | undefined {
  const skill = skillAt(number);
  const isFree = ({ state, phone }: Agent): boolean =>
    state === 'AVAILABLE' && !beside?.legs.some((leg) => isAt(leg, phone?.extension ?? ''));
  const agent = skill && world.groups.get(skill)?.members.find(isFree);
  return agent?.phone && skill && { agent, phone: agent.phone, skill };
}

/** Each routed leg of a call has a sequence number of its own. */
export const nextLegKey = (world: World, { key }: Call): RouterKey =>
  key ? { ...key, routerCallKeySequenceNumber: world.nextSerial() } : world.nextRouterKey();

function reserve(world: World, routing: Routing): void {
  const { agent, skill } = routing;
  announceRouting(world, routing);
  agent.routedFor = skill;
  agent.expectsCall = true;
  followPhone(world, agent.phone);
  agent.expectsCall = false;
}

/** A new call from `caller` to the chosen agent. Returns the leg that rings. */
export function beginRoutedLeg(
  world: World,
  { agent, phone, skill }: Route,
  key: RouterKey,
  data: CallData,
  caller: Pick<Leg, 'device' | 'kind'>,
): Leg {
  if (!world.has('single-routed-call')) announceIvrCalls(world, data.texts.ani);
  reserve(world, { agent, skill, key, data });
  const call = createCall(world, { type: enums.CallType.CALLTYPE_PREROUTE_ACD_IN, data, key, skill });
  const beginsOnAgent = world.has('begin-on-agent');
  const first = addLeg(world, call, caller.device, 'CONNECT', { kind: caller.kind, isDynamic: !beginsOnAgent });
  const leg = addLeg(world, call, phone.extension, 'ALERTING');
  announceBegin(world, beginsOnAgent ? leg : first);
  ring(world, leg);
  return leg;
}

/** Routes a customer's call to an agent. A caller who gives up at the last moment leaves only the announcement. */
export function routeCall(
  world: World,
  agent: Agent,
  skill: Skill,
  fields: DataFields,
  abandoned = false,
): Leg | undefined {
  const { phone } = agent;
  const data = dataWith(world, {
    dnis: phone?.extension,
    dialedNumber: skill.dialedNumber,
    ...textsIn({ ...fields, ani: fields.ani || undefined }),
    namedVariables: fields.namedVariables,
    namedArrays: fields.namedArrays,
  });
  const key = world.nextRouterKey();
  if (phone && !abandoned)
    return beginRoutedLeg(world, { agent, phone, skill }, key, data, { device: fields.ani ?? '', kind: 'outside' });
  reserve(world, { agent, skill, key, data });
  world.emit('AGENT_PRE_CALL_ABORT_EVENT', { ...key, mrdId: VOICE.id, agentInstrument: phone?.extension });
  followPhone(world, phone);
  return undefined;
}

/** Chooses an agent for a call that has a router key already, and stays one call. The agent's leg is not ringing yet. */
export function routeOn(world: World, call: Call, { agent, phone, skill }: Route): Leg {
  Object.assign(call, { skill, key: nextLegKey(world, call) });
  reserve(world, { agent, skill, key: call.key ?? world.nextRouterKey(), data: call.data });
  return addLeg(world, call, phone.extension, 'ALERTING');
}

/** An agent has dialled a route point, which answers that first leg and calls the chosen agent on a second. */
export function routeFromAgent(world: World, caller: Leg, route: Route): void {
  const { call } = caller;
  if (call.consultFor || world.has('single-routed-call')) return ring(world, routeOn(world, call, route));
  const routePoint = addLeg(world, call, route.skill.dialedNumber, 'ALERTING', { kind: 'route point' });
  announceDelivered(world, routePoint);
  routePoint.state = 'CONNECT';
  call.answered = true;
  announceEstablished(world, routePoint);
  const [mirror] = beginRoutedLeg(world, route, nextLegKey(world, call), call.data, caller).call.legs;
  routePoint.twin = mirror;
  if (mirror) mirror.twin = routePoint;
}
