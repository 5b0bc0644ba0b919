// From "this agent" or "this call" to the connections that the wire needs.
import type { GraphQLError } from 'graphql';
import { seatOf } from '../../live/events/selections.js';
import { stateOf } from '../../live/model/call-state.js';
import { anyConnection, type Call, type Connection, isOver, type Party, type Seat } from '../../live/model/call.js';
import { checkAgent, checkExtension, checkReady, forbidden, ifVisible, mayReach, notFound } from '../access.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { type Maybe, nonEmpty } from '../input.js';
import type { CommandInput } from './run.js';

/** One party on one call. */
export interface Leg {
  readonly call: Call;
  readonly party: Party;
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

/** The agent or phone that the input names, if it names one. */
export function namedSeat(context: Context, { agentId, extension }: CommandInput): Seat | undefined {
  const { store } = context.services;
  if (typeof agentId === 'string') {
    checkAgent(context, nonEmpty('agentId', agentId));
    const agent = store.agents.get(agentId);
    if (typeof extension !== 'string') {
      if (!agent) throw notFound(context, `No agent has the ID ${agentId.slice(0, 64)}.`);
      return { ...seatOf(agent), extension: agent.extension };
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
  if (!call) throw notFound(context, 'No call has that ID. A call is forgotten two minutes after it ends.');
  if (!ifVisible(context, call)) throw forbidden('that call');
  return call;
}

const isAt = (seat: Seat, other: Seat): boolean =>
  seat.agentId === undefined ? other.extension === seat.extension : other.agentId === seat.agentId;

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

  const calls = named ? [named] : context.services.store.calls.by('extension', seat?.extension);
  const legs = calls
    .flatMap(legsOf)
    .filter(({ party }) => (!seat || party.extension === seat.extension) && mayReach(context, party));
  // An outside caller can look like an extension, so a phone without an agent comes second.
  const manned = legs.filter(({ party }) => party.agentId);
  return { legs: manned.length ? manned : legs, seat };
}

const legsOf = (call: Call): Leg[] =>
  call.parties.flatMap((party) =>
    party.connection && party.extension !== undefined ? { call, party, connection: party.connection } : [],
  );

/** `suits` only breaks a tie. A lone leg is taken whatever its state, and the server says if the command is wrong. */
export function findLeg(context: Context, input: CommandInput, suits: (leg: Leg) => boolean = () => true): Leg {
  const { legs, seat } = legsFor(context, input);
  const suited = legs.filter(suits);
  const candidates = suited.length ? suited : legs;
  const [leg] = candidates;
  if (!leg) throw notFound(context, `${describe(context, seat)}.`);
  if (candidates.length > 1) throw ambiguous(seat ? 'give callId too' : 'give agentId or extension too', candidates);
  return leg;
}

export interface Pair {
  readonly active: Leg;
  readonly other: Leg;
}

/** Two calls at one phone. `callId` may name either. Each preference is tried in turn until some pair meets it. */
export function findPair(
  context: Context,
  input: CommandInput,
  secondId: Maybe<string>,
  preferences: ((pair: Pair) => boolean)[],
): Pair {
  const { store } = context.services;
  const second = typeof secondId === 'string' ? findCallById(context, secondId) : undefined;
  const { legs, seat } = legsFor(context, { ...input, callId: input.callId ?? second?.id });
  const pairs = [...new Set(legs.map(({ party }) => party.extension))].flatMap((extension) => {
    const atPhone = store.calls
      .by('extension', extension)
      .flatMap(legsOf)
      .filter(({ party }) => party.extension === extension && mayReach(context, party));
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

export interface WholeCall {
  readonly call: Call;
  readonly seat: Seat;
  readonly connection: Connection;
}

/** For a command about a call as a whole. An agent who is on none may mean one that is being wrapped up. */
export function findCall(context: Context, input: CommandInput): WholeCall {
  const { store } = context.services;
  const seat = namedSeat(context, input);
  const hadSeat = (call: Call): boolean => !seat || call.history.some((past) => isAt(seat, past));
  let candidates: Call[];
  if (typeof input.callId === 'string') candidates = [findCallById(context, input.callId)];
  else if (!seat) throw apiError('BAD_USER_INPUT', 'Give callId, agentId or extension.');
  else {
    candidates = store.calls.by('extension', seat.extension);
    const ended = seat.agentId
      ? store.endedCalls.by('agent', seat.agentId)
      : store.endedCalls.by('extension', seat.extension);
    if (!candidates.length) candidates = [...store.calls.all(), ...ended];
  }
  candidates = candidates.filter((call) => hadSeat(call) && ifVisible(context, call));

  const [call] = candidates;
  if (!call) throw notFound(context, `${describe(context, seat)}.`);
  if (candidates.length > 1)
    throw ambiguous(
      'give callId too',
      candidates.map((call) => ({ call })),
    );
  const own = legsOf(call).find(({ party }) => (seat ? isAt(seat, party) : party.agentId && mayReach(context, party)));
  const connection = own?.connection ?? anyConnection(call);
  if (!connection)
    throw apiError('NOT_FOUND', 'That call has been routed and has not arrived yet. Wait for it to ring.');
  return { call, connection, seat: seat ?? own?.party ?? call.history.findLast(({ agentId }) => agentId) ?? {} };
}
