// Resolves "this agent" or "this call" to the connections that a request needs.
import type { GraphQLError } from 'graphql';
import { seatOf } from '../../live/events/selections.js';
import { stateOf } from '../../live/model/call-state.js';
import { isListeningType } from '../../live/model/call-types.js';
import { anyConnection, type Call, type Connection, isOver, type Party, type Seat } from '../../live/model/call.js';
import { UNKNOWN_CALL } from '../../live/model/last-call.js';
import * as own from '../../live/model/own-calls.js';
import { checkAgent, checkExtension, checkReady, forbidden, ifVisible, mayReach, notFound } from '../access.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { type Maybe, nonEmpty } from '../input.js';
import { dialable } from '../numbers.js';
import type { CommandInput } from './run.js';

export interface Leg extends own.Leg {
  /** The party's own connection or, if that is unknown, another of the call's. */
  readonly connection: Connection;
}

export interface Phone extends Seat {
  readonly extension: string;
  readonly instrument: string;
}

type Named<P extends string> = Record<`${P}ConnectionCallId` | `${P}ConnectionDeviceIdType`, number> &
  Record<`${P}ConnectionDeviceId`, string>;

/** A connection under the names that it has in a request with two, such as `heldConnectionCallId`. */
export const connectionAs = <P extends string>(
  role: P,
  { callId, deviceIdType, deviceId = '' }: Connection,
): Named<P> =>
  ({
    [`${role}ConnectionCallId`]: callId,
    [`${role}ConnectionDeviceIdType`]: deviceIdType,
    [`${role}ConnectionDeviceId`]: deviceId,
  }) as Named<P>;

export const instrumentOf = ({ services }: Context, { extension }: Seat): string | undefined =>
  services.store.agentAt(extension)?.instrument ?? extension;

export const numberFor = ({ services }: Context, given: string, field = 'to'): string =>
  dialable(field, given, services.site?.dialPrefixes);

/** The agent or phone that the input names, if it names one. */
export function namedSeat(context: Context, { agentId, extension }: CommandInput): Seat | undefined {
  const { store } = context.services;
  if (typeof agentId === 'string') {
    checkAgent(context, nonEmpty('agentId', agentId));
    const agent = store.agents.get(agentId);
    if (typeof extension !== 'string') {
      if (agent) return { ...seatOf(agent), extension: agent.extension };
      // An agent who is deleted in mid-call can still finish that call.
      if (store.deletedAgents.get(agentId) && store.calls.by('agent', agentId).length) return { agentId };
      throw notFound(context, `No agent has the ID ${agentId.slice(0, 64)}.`);
    }
    if ((agent?.extension ?? extension) !== extension)
      throw badInput('extension', `is not where that agent is signed in, which is ${agent?.extension}`);
  }
  if (typeof extension !== 'string') return undefined;
  checkExtension(context, nonEmpty('extension', extension));
  const agent = store.agentAt(extension);
  if (agentId && agent && agent.id !== agentId) throw badInput('extension', 'is where another agent is signed in');
  return { ...(agent && seatOf(agent)), extension };
}

export function findPhone(context: Context, input: CommandInput): Phone {
  const seat = namedSeat(context, input);
  if (!seat) throw apiError('BAD_USER_INPUT', 'Give agentId or extension.');
  const { extension } = seat;
  if (extension === undefined) {
    checkReady(context);
    throw apiError(
      'BAD_USER_INPUT',
      `Agent ${seat.agentId} is signed out, and so has no phone. Sign in first with setAgentState.`,
    );
  }
  return { ...seat, extension, instrument: instrumentOf(context, seat) ?? extension };
}

export function findCallById(context: Context, id: string): Call {
  const call = context.services.store.call(id);
  if (!call)
    throw notFound(
      context,
      'No call has that ID. A call is forgotten two minutes after it ends, or when its wrap-up is over.',
    );
  if (!ifVisible(context, call)) throw forbidden('that call');
  return call;
}

function describe(context: Context, seat: Seat | undefined): string {
  if (!seat) return context.caller.reach ? 'No agent within reach is on that call' : 'No agent is on that call';
  return `${seat.agentId ? `Agent ${seat.agentId}` : `Extension ${seat.extension?.slice(0, 64)}`} is not on such a call`;
}

function ambiguous(hint: string, candidates: readonly { call: Call; party?: Party }[]): GraphQLError {
  const listed = candidates.map(({ call, party }) => ({
    callId: call.id,
    state: party?.state ?? stateOf(call),
    agentId: party?.agentId,
    extension: party?.extension,
  }));
  const words = listed.map(
    ({ callId, state, agentId, extension }) =>
      `call ${callId} (${[agentId && `agent ${agentId}`, extension && `extension ${extension}`, state].filter(Boolean).join(', ')})`,
  );
  return apiError('BAD_USER_INPUT', `More than one fits, so ${hint}. The candidates are ${words.join('; ')}.`, {
    candidates: listed,
  });
}

/** Every leg that the input could mean and that the caller may act for. */
function legsFor(context: Context, input: CommandInput): { legs: Leg[]; seat?: Seat } {
  const seat = namedSeat(context, input);
  const named = typeof input.callId === 'string' ? findCallById(context, input.callId) : undefined;
  if (!seat && !named) throw apiError('BAD_USER_INPUT', 'Give callId, agentId or extension.');
  if (named && isOver(named)) throw apiError('NOT_FOUND', 'That call has ended.');

  const all = named ? own.legsOn(named) : own.legsOf(context.services.store, seat ?? {});
  const legs = reachable(context, all).filter(({ party }) => !seat || own.isHeldBy(seat, party));
  // An outside number can look like an extension, so parties with an agent are preferred.
  const withAgent = legs.filter(({ party }) => party.agentId);
  return { legs: withAgent.length ? withAgent : legs, seat };
}

const reachable = (context: Context, legs: readonly own.Leg[]): Leg[] =>
  legs.flatMap((leg) => {
    const connection = leg.party.connection ?? anyConnection(leg.call);
    return connection && mayReach(context, leg.party) ? { ...leg, connection } : [];
  });

/**
 * Finds the one leg that is meant. `suits` only breaks a tie: a single leg is taken in any state, and the server may
 * refuse it.
 */
export function findLeg(context: Context, input: CommandInput, suits: (leg: Leg) => boolean = () => true): Leg {
  const { legs, seat } = legsFor(context, input);
  const suited = legs.filter(suits);
  const candidates = own.preferMainCalls(suited.length ? suited : legs);
  const [leg] = candidates;
  if (!leg) throw notFound(context, `${describe(context, seat)}.`);
  if (candidates.length > 1) throw ambiguous(seat ? 'give callId too' : 'give agentId or extension too', candidates);
  return leg;
}

export interface Pair {
  readonly active: Leg;
  readonly other: Leg;
}

/** Finds two calls at one phone. `callId` may name either. The first preference that some pair meets decides. */
export function findPair(
  context: Context,
  input: CommandInput,
  secondId: Maybe<string>,
  preferences: ((pair: Pair) => boolean)[],
): Pair {
  const { store } = context.services;
  const second = typeof secondId === 'string' ? findCallById(context, secondId) : undefined;
  const { legs, seat } = legsFor(context, { ...input, callId: input.callId ?? second?.id });
  const isMeant = (leg: Leg): boolean => !own.isSideLeg(leg) || [input.callId, secondId].includes(leg.call.id);
  const pairs = [...new Set(legs.map(({ party }) => party.extension))].flatMap((extension) => {
    const atPhone = reachable(context, own.legsOf(store, { extension })).filter(isMeant);
    return atPhone.flatMap((active) => atPhone.flatMap((other) => (other === active ? [] : { active, other })));
  });
  const named = pairs.filter(({ active, other }) =>
    [input.callId, secondId].every((id) => !id || id === active.call.id || id === other.call.id),
  );
  const candidates = preferences.map((prefers) => named.filter(prefers)).find((found) => found.length) ?? [];
  const [pair] = candidates;
  if (!pair)
    throw notFound(
      context,
      `This needs one call in progress and another waiting at the same phone${seat?.extension ? `, and ${seat.extension.slice(0, 64)} has no such pair` : ''}.`,
    );
  if (candidates.length > 1)
    throw ambiguous('name both calls and the agent', [
      ...new Set(candidates.flatMap(({ active, other }) => [other, active])),
    ]);
  return pair;
}

export interface CallTarget {
  readonly call: Call;
  readonly seat: Seat;
  readonly connection: Connection;
  /** The agent for whom the caller acts, unless that could be any of several. */
  readonly author?: string;
}

/** The call that a seat is wrapping up, or else those it is on, or else the one it left last. Listening in comes last. */
function callsMeantBy({ services: { store } }: Context, seat: Seat): Call[] {
  const inWrapUp = own.wrapUpCallOf(store, store.agents.get(seat.agentId));
  if (inWrapUp) return [inWrapUp];
  const legs = own.preferMainCalls(own.legsOf(store, seat));
  const isListening = legs.every(({ call }) => isListeningType(call.type));
  const left = isListening ? own.callLeftLast(store, seat) : undefined;
  if (left) return [left];
  return legs.length ? legs.map(({ call }) => call) : store.calls.by('agent', seat.agentId);
}

/** Finds the target of a command about a whole call, which may come after its agent has left. */
export function findCall(context: Context, input: CommandInput): CallTarget {
  const named = namedSeat(context, input);
  if (!named && typeof input.callId !== 'string')
    throw apiError('BAD_USER_INPUT', 'Give callId, agentId or extension.');
  const candidates = (
    typeof input.callId === 'string' ? [findCallById(context, input.callId)] : callsMeantBy(context, named ?? {})
  ).filter((call) => (!named || own.stayOf(call, named)) && ifVisible(context, call));

  const [call] = candidates;
  const isUnknown =
    typeof input.callId !== 'string' && context.services.store.lastCalls.get(named?.agentId)?.callId === UNKNOWN_CALL;
  if (!call && isUnknown)
    throw apiError(
      'NOT_FOUND',
      "The gateway has missed events, and cannot tell which call was this agent's last. Give callId.",
    );
  if (!call) throw notFound(context, `${describe(context, named)}.`);
  if (candidates.length > 1)
    throw ambiguous(
      'give callId too',
      candidates.map((call) => ({ call })),
    );
  const isActor = (seat: Seat): boolean =>
    named ? own.isHeldBy(named, seat) : seat.agentId !== undefined && mayReach(context, seat);
  const actor = own.legsOn(call).find(({ party }) => isActor(party))?.party ?? call.history.findLast(isActor);
  const connection = actor?.connection ?? anyConnection(call);
  if (!connection)
    throw apiError('NOT_FOUND', 'That call has been routed and has not arrived yet. Wait for it to ring.');
  const authors = new Set(call.history.filter(isActor).map(({ agentId }) => agentId));
  return { call, connection, seat: actor ?? {}, author: authors.size === 1 ? actor?.agentId : undefined };
}
