import type { ConfirmationName, Fields, Input, RequestName } from '../../cti/messages/types.js';
import { idTypeOf } from '../centre/call-events.js';
import { isLive } from '../centre/legs.js';
import type { Agent, Call, Leg, Phone, World } from '../centre/world.js';
import { Refusal } from '../refusal.js';

export interface Sender {
  readonly clientId: string;
  /** The ClientIDs of all open sessions. */
  readonly clientIds: readonly string[];
}

/** Carries a request out and gives its confirmation's fields, or throws a Refusal before changing anything. */
export type Handlers = {
  readonly [R in RequestName]?: (world: World, request: Fields<R>, sender: Sender) => Input<ConfirmationName<R>> | void;
};

type Connection = readonly [callId: number, idType: number, deviceId: string | undefined];
export const connectionIn = (request: {
  connectionCallId: number;
  connectionDeviceIdType: number;
  connectionDeviceId?: string;
}): Connection => [request.connectionCallId, request.connectionDeviceIdType, request.connectionDeviceId];

export const hasConnection = (leg: Leg, [, idType, deviceId]: Connection): boolean =>
  leg.id === deviceId && idTypeOf(leg) === idType;
const callsNumbered = (world: World, [callId]: Connection): Call[] => [...(world.callsByNumber.get(callId) ?? [])];

export function legOn(world: World, connection: Connection, peripheralErrorCode = 20010): Leg {
  const leg = callsNumbered(world, connection)
    .flatMap((call) => call.legs)
    .find((leg) => hasConnection(leg, connection));
  if (!leg) throw Refusal.control('CF_INVALID_CSTA_CONNECTION_IDENTIFIER', peripheralErrorCode);
  return leg;
}

/** The call that has or had this connection, even if it has ended. */
export function callOn(world: World, connection: Connection): Call {
  const calls = callsNumbered(world, connection);
  const call =
    calls.find(({ legs }) => legs.some((leg) => hasConnection(leg, connection) && isLive(leg))) ??
    calls.find(({ everLegs }) => everLegs.some((leg) => hasConnection(leg, connection)));
  if (!call) throw Refusal.status('E_CTI_INVALID_CALLID');
  return call;
}

/** A mobile agent's instrument has the agent's own number after a semicolon. */
export function phoneAt(world: World, extension: string | undefined): Phone {
  const phone = world.phones.get(extension?.replace(/;.*/, '') ?? '');
  if (!phone) throw Refusal.control('CF_INVALID_CSTA_DEVICE_IDENTIFIER', 10004);
  return phone;
}

interface AgentNames {
  readonly agentId?: string;
  readonly icmAgentId?: number;
  readonly agentExtension?: string;
  readonly agentInstrument?: string;
}

/** Gives undefined for a phone at which nobody is signed in. */
export function agentOrNobody(
  world: World,
  { agentId, icmAgentId, agentExtension, agentInstrument }: AgentNames,
): Agent | undefined {
  const extension = agentExtension || agentInstrument;
  if (!agentId && !icmAgentId) {
    if (!extension) throw Refusal.status('E_CTI_REQUIRED_DATA_MISSING');
    return phoneAt(world, extension).agent;
  }
  const agent = agentId
    ? world.agents.get(agentId)
    : [...world.agents.values()].find(({ skillTargetId }) => skillTargetId === icmAgentId);
  if (!agent) throw Refusal.control('CF_INVALID_AGENT_ID_SPECIFIED');
  return agent;
}

export function agentNamed(world: World, request: AgentNames): Agent {
  const agent = agentOrNobody(world, request);
  if (!agent) throw Refusal.status('E_CTI_AGENT_NOT_LOGGED_ON');
  return agent;
}
