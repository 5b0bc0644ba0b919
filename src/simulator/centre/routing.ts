// What the router does: it picks an agent, announces the call, and sends it there.
import { enums } from '../../cti/values/index.js';
import { endPart, newVisit } from './account.js';
import { missCall, NO_ANSWER, syncAgentState } from './agents.js';
import { type DataFields, dataWith, presentedNumber, textsIn } from './call-data.js';
import {
  announceBegin,
  announceData,
  announceDelivered,
  announceEstablished,
  announceIvrCalls,
} from './call-events.js';
import { addLeg, clearCall, createCall, isAt, ring } from './legs.js';
import { announceRouting, type Routing } from './pre-call.js';
import { type Skill, VOICE } from './roster.js';
import type { Agent, Call, Leg, Phone, RouterKey, World } from './world.js';

/** The agent that the router would choose, and that agent's phone. */
export interface Route {
  readonly agent: Agent;
  readonly phone: Phone;
  readonly skill: Skill;
}

export const skillAt = ({ roster }: World, number: string): Skill | undefined =>
  roster.skills.find(({ domain, dialedNumber }) => domain === VOICE && dialedNumber === number);

/** Picks an agent. Undefined if the number is no route point, or nobody is free who is not on `beside` already. */
export const routeFor = (world: World, number: string, beside: Call | undefined): Route | undefined =>
  routeIn(world, skillAt(world, number), beside);

function routeIn(world: World, skill: Skill | undefined, beside: Call | undefined): Route | undefined {
  const isFree = ({ state, phone }: Agent): boolean =>
    state === 'AVAILABLE' && !beside?.legs.some((leg) => isAt(leg, phone?.extension ?? ''));
  const agent = skill && world.groups.get(skill)?.members.find(isFree);
  return agent?.phone && skill && { agent, phone: agent.phone, skill };
}

/** Each routed leg of a call keeps the call's key, with a sequence number of its own on most servers. */
export function nextLegKey(world: World, { key }: Call): RouterKey {
  if (!key) return world.nextRouterKey();
  return world.has('repeated-sequence-numbers') ? key : { ...key, routerCallKeySequenceNumber: world.nextSerial() };
}

/** What the router hands on to a new call. */
type Handover = Pick<Routing, 'key' | 'data'> & Pick<Call, 'visit'>;

export const nextRouting = (world: World, call: Call): Handover => ({
  key: nextLegKey(world, call),
  data: call.data,
  visit: call.visit,
});

function reserve(world: World, routing: Routing): void {
  const { agent, skill } = routing;
  announceRouting(world, routing);
  if (agent.reasonCode === NO_ANSWER) agent.reasonCode = 0;
  agent.routedFor = skill;
  agent.expectsCall = true;
  syncAgentState(world, agent.phone);
  agent.expectsCall = false;
}

/** A new call from `caller` to the chosen agent. Returns the leg that rings. */
export function beginRoutedLeg(
  world: World,
  { agent, phone, skill }: Route,
  { key, data, visit }: Handover,
  { device, kind, isCustomer }: Pick<Leg, 'device' | 'kind' | 'isCustomer'>,
): Leg {
  if (!world.has('single-routed-call')) announceIvrCalls(world, data.texts.ani);
  reserve(world, { agent, skill, key, data });
  const call = createCall(world, { type: enums.CallType.CALLTYPE_PREROUTE_ACD_IN, data, key, skill, visit });
  const beginsOnAgent = world.has('begin-on-agent');
  const first = addLeg(world, call, device, 'CONNECT', { kind, isCustomer, isDynamic: !beginsOnAgent });
  const leg = addLeg(world, call, phone.extension, 'ALERTING', { isRouted: true });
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
  const device = presentedNumber(world, fields.ani ?? '');
  const data = dataWith(world, {
    dnis: phone?.extension,
    dialedNumber: skill.dialedNumber,
    ...textsIn({ ...fields, ani: device || undefined }),
    namedVariables: fields.namedVariables,
    namedArrays: fields.namedArrays,
  });
  const key = world.nextRouterKey();
  if (phone && !abandoned) {
    const visit = newVisit(world, 'INBOUND', fields.ani, true);
    const caller = { device, kind: 'outside', isCustomer: true } as const;
    return beginRoutedLeg(world, { agent, phone, skill }, { key, data, visit }, caller);
  }
  reserve(world, { agent, skill, key, data });
  world.emit('AGENT_PRE_CALL_ABORT_EVENT', { ...key, mrdId: VOICE.id, agentInstrument: phone?.extension });
  syncAgentState(world, phone);
  return undefined;
}

/** CVP takes back a call that is not answered, and offers it to the next free agent whom `mayTake` allows. */
export function ringOut(world: World, leg: Leg, mayTake: (agent: Agent) => boolean = () => true): void {
  const { call, phone } = leg;
  const { skill, legs } = call;
  const [caller] = legs;
  const agent = phone?.agent;
  if (!agent || !skill || !caller?.isCustomer) return;
  const next = routeIn(world, skill, call);
  const staysReady = world.has('ready-after-no-answer');
  if (!staysReady) missCall(world, agent);
  endPart(leg, 'NOT_ANSWERED');
  clearCall(world, call, caller, world.has('clearing-causes') ? 'CECX_RING_NO_ANSWER' : undefined);
  if (next && mayTake(next.agent)) beginRoutedLeg(world, next, nextRouting(world, call), caller);
  else if (staysReady) beginRoutedLeg(world, { agent, phone, skill }, nextRouting(world, call), caller);
}

/** Routes a call on under the same call ID. The agent's leg is not ringing yet. */
export function routeOn(world: World, call: Call, { agent, phone, skill }: Route): Leg {
  const hadKey = call.key !== undefined;
  const key = nextLegKey(world, call);
  Object.assign(call, { skill, key });
  reserve(world, { agent, skill, key, data: call.data });
  if (!hadKey) announceData(world, call, key);
  return addLeg(world, call, phone.extension, 'ALERTING', { isRouted: true });
}

/** An agent has dialled a route point, to consult or on a new call. */
export function routeFromAgent(world: World, caller: Leg, route: Route): void {
  const { call } = caller;
  if (world.has('single-routed-call')) return ring(world, routeOn(world, call, route));
  const routePoint = addLeg(world, call, route.skill.dialedNumber ?? '', 'ALERTING', { kind: 'route point' });
  callFromRoutePoint(world, routePoint, route, caller);
}

/** The route point answers the first call, and calls the chosen agent on a second one in the name of `caller`. */
export function callFromRoutePoint(world: World, routePoint: Leg, route: Route, { device, kind }: Leg): void {
  const { call } = routePoint;
  announceDelivered(world, routePoint);
  routePoint.state = 'CONNECT';
  call.answered = true;
  announceEstablished(world, routePoint);
  const data = dataWith(world, { dialedNumber: routePoint.device }, call.data);
  const [standIn] = beginRoutedLeg(world, route, { ...nextRouting(world, call), data }, { device, kind }).call.legs;
  routePoint.linkedLeg = standIn;
  if (standIn) standIn.linkedLeg = routePoint;
}
