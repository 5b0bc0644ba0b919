// Whose a call is: the agent behind each party, the parties that are only passive, and those who have left.
import type { Agent } from '../model/agent.js';
import { isListeningType } from '../model/call-types.js';
import { type Call, type Party, partyAt, type Seat, seatsOf, type Stay } from '../model/call.js';
import { isConsultation } from '../model/customer.js';
import { isSideCall } from '../model/dialer.js';
import type { Store } from '../model/store.js';
import { append, type Device, replaceParty } from './call-edits.js';

/** The same record if nothing differs. */
export function withSeats(store: Store, before: Call): Call {
  let call = withListener(store, before);
  for (const party of call.parties) {
    const seated = withCurrentAgent(store, party);
    const passive = passiveMarkOf(call, seated);
    if (seated !== party || passive !== party.passive) call = replaceParty(call, party, { ...seated, passive });
  }
  if (call.routedTo) {
    const chosen = partyAt(call, call.routedTo.extension);
    const routedTo = chosen || call.answered ? undefined : withCurrentAgent(store, call.routedTo);
    if (routedTo !== call.routedTo) call = { ...call, routedTo };
    if (chosen) call = replaceParty(call, chosen, { ...chosen, isRouted: true });
  }
  const history = historyOf(call);
  return history === call.history ? call : { ...call, history };
}

/**
 * Sets the seat's agent to the one who is signed in there. An agent signed out in mid-call stays until another signs
 * in.
 */
function withCurrentAgent<S extends Seat & Device>(store: Store, seat: S): S {
  const agent = store.agentAt(seat.extension) ?? agentWithLine(store, seat) ?? store.agents.get(seat.agentId);
  const isCurrent = !agent || (agent.id === seat.agentId && agent.teamId === seat.teamId);
  return isCurrent ? seat : { ...seat, agentId: agent.id, teamId: agent.teamId };
}

/**
 * Finds the agent of a second line with its own number, through the terminal that it shares with the agent's extension.
 */
const agentWithLine = (store: Store, { device, deviceType }: Device): Agent | undefined =>
  deviceType === 'NON_ACD_DEVICE_IDENTIFIER'
    ? store.terminals
        .by('extension', device)
        .flatMap(({ extensions }) => extensions.flatMap((line) => store.agentAt(line) ?? []))[0]
    : undefined;

/** Finds the supervisor on a monitor call. The other party is the agent, who is talking on another call. */
function withListener(store: Store, call: Call): Call {
  if (call.listener !== undefined || !isListeningType(call.type)) return call;
  const isTalkingElsewhere = (extension: string): boolean =>
    store.calls
      .by('extension', extension)
      .some((other) => other.id !== call.id && !isSideCall(other) && partyAt(other, extension)?.state === 'CONNECT');
  const phones = call.parties.flatMap(({ extension }) => extension ?? []);
  const listener =
    phones.find((phone) => phone === call.ani) ??
    phones.find((phone) => phone !== call.dialedNumber && phone !== call.dnis && !isTalkingElsewhere(phone));
  return listener === undefined ? call : { ...call, listener };
}

/** A party that stops being passive gets `undefined`. It gets `false` only from its own phone's events or snapshot. */
function passiveMarkOf(call: Call, party: Party): Party['passive'] {
  if (isPassive(call, party)) return true;
  return party.passive === false ? false : undefined;
}

function isPassive(call: Call, party: Party): boolean {
  if (call.type === 'PLAY_AGENT_GREETING') return true;
  if (isListeningType(call.type)) return party.extension !== call.listener;
  return party.passive ?? isOnlyNamedAsCaller(call, party);
}

/**
 * When an agent dials a route point, or transfers a customer to one, the router's new call may name that agent as its
 * caller. The agent's phone is on another call or on none, and has no events of its own on this one.
 */
function isOnlyNamedAsCaller(call: Call, { agentId, state, device, connection }: Party): boolean {
  if (agentId === undefined || state !== 'CONNECT' || call.routerCallKey === undefined) return false;
  const hasDialledThisCall = call.type === 'OUT' || call.type === 'AGENT_INSIDE' || isConsultation(call);
  if (hasDialledThisCall) return false;
  const [first, second] = call.parties;
  const isAheadOfRoutedAgent = first?.device === device && second?.isRouted === true;
  return device === call.ani || !connection || isAheadOfRoutedAgent;
}

const isStayOf = (seat: Seat, stay: Stay): boolean =>
  stay.extension === seat.extension && (stay.agentId ?? seat.agentId) === seat.agentId;

function historyOf(call: Call): readonly Stay[] {
  let { history } = call;
  for (const party of call.parties) {
    if (party.passive && history.some((stay) => isStayOf(party, stay)))
      history = history.filter((stay) => !isStayOf(party, stay));
  }
  for (const { extension, agentId, teamId } of seatsOf(call)) {
    if ((extension ?? agentId) === undefined) continue;
    const seat = { extension, agentId, teamId, connection: undefined };
    const known = history.find((stay) => isStayOf(seat, stay));
    if (!known) history = append(history, seat);
    else if (known.agentId !== agentId || known.teamId !== teamId)
      history = history.map((stay) => (stay === known ? seat : stay));
  }
  return history;
}

/** Keeps the connection of each phone that leaves, for a command that comes later. */
export function withLeavers(call: Call, previous: Call | undefined): Call {
  if (!previous || call.parties === previous.parties) return call;
  const leavers = previous.parties.filter(({ passive, extension }) => !passive && !partyAt(call, extension));
  if (!leavers.length) return call;
  const history = call.history.map((stay) => {
    const connection = leavers.find((party) => isStayOf(party, stay))?.connection;
    if (!connection) return stay;
    const { connectionCallId: callId = connection.callId } = call;
    return { ...stay, connection: callId === connection.callId ? connection : { ...connection, callId } };
  });
  return { ...call, history };
}
