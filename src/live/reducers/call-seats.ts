// Whose a call is: the agent behind each party, the parties that are only passive, and those who have left.
import type { Agent } from '../model/agent.js';
import { isConsultType, isListeningType, isRoutedType, isSideType } from '../model/call-types.js';
import { type Call, type Party, partyAt, type Seat, seatsOf, type Stay } from '../model/call.js';
import { routerKeyOf, type Store } from '../model/store.js';
import { append, type Device, replaceParty } from './call-edits.js';

/** The same record if nothing differs. */
export function withSeats(store: Store, before: Call): Call {
  let call = withListener(store, before);
  for (const party of call.parties) {
    const seated = occupied(store, party);
    const passive = isPassive(store, call, party) || (party.passive && undefined);
    if (seated !== party || passive !== party.passive) call = replaceParty(call, party, { ...seated, passive });
  }
  if (call.routedTo) {
    const hasArrived = call.answered || partyAt(call, call.routedTo.extension);
    const routedTo = hasArrived ? undefined : occupied(store, call.routedTo);
    if (routedTo !== call.routedTo) call = { ...call, routedTo };
  }
  const history = historyOf(call);
  return history === call.history ? call : { ...call, history };
}

/** An agent who is signed out in mid-call keeps the seat, until another signs in there. */
function occupied<S extends Seat & Device>(store: Store, seat: S): S {
  const agent = store.agentAt(seat.extension) ?? agentWithLine(store, seat) ?? store.agents.get(seat.agentId);
  const isCurrent = !agent || (agent.id === seat.agentId && agent.teamId === seat.teamId);
  return isCurrent ? seat : { ...seat, agentId: agent.id, teamId: agent.teamId };
}

/** A second line that has a number of its own is on the same phone as its agent's extension. */
const agentWithLine = (store: Store, { device, deviceType }: Device): Agent | undefined =>
  deviceType === 'NON_ACD_DEVICE_IDENTIFIER'
    ? store.terminals
        .by('extension', device)
        .flatMap(({ extensions }) => extensions.flatMap((line) => store.agentAt(line) ?? []))[0]
    : undefined;

/** A monitor call goes from the supervisor to an agent who is talking on another call. */
function withListener(store: Store, call: Call): Call {
  if (call.listener !== undefined || !isListeningType(call.type)) return call;
  const isTalkingElsewhere = (extension: string): boolean =>
    store.calls
      .by('extension', extension)
      .some(
        (other) => other.id !== call.id && !isSideType(other.type) && partyAt(other, extension)?.state === 'CONNECT',
      );
  const phones = call.parties.flatMap(({ extension }) => extension ?? []);
  const listener =
    phones.find((phone) => phone === call.ani) ??
    phones.find((phone) => phone !== call.dialedNumber && phone !== call.dnis && !isTalkingElsewhere(phone));
  return listener === undefined ? call : { ...call, listener };
}

function isPassive(store: Store, call: Call, party: Party): boolean {
  if (call.type === 'PLAY_AGENT_GREETING') return true;
  if (isListeningType(call.type)) return party.extension !== call.listener;
  return party.passive ?? mirrorsFirstLeg(store, call, party);
}

/** When an agent dials a route point, the routed leg names that agent as its caller. The agent's own is the first leg. */
function mirrorsFirstLeg(store: Store, call: Call, party: Party): boolean {
  const { extension } = party;
  const isCaller = party.state === 'CONNECT' && (party.device === call.ani || !party.connection);
  if (!isCaller || !call.routerCallKey || call.consultFor || isConsultType(call.type) || !store.agentAt(extension))
    return false;
  const endsAtRoutePoint = ({ parties, dialedNumber }: Call): boolean =>
    parties.some(({ device, agentId }) => device === dialedNumber && !agentId);
  return store.calls.by('routerKey', routerKeyOf(call)).some((first) => {
    const own = partyAt(first, extension);
    const isEarlier = isRoutedType(call.type)
      ? !isRoutedType(first.type)
      : endsAtRoutePoint(first) && !endsAtRoutePoint(call);
    return first.id !== call.id && isEarlier && own?.connection && own.device === first.ani;
  });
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
    const seat = { extension, agentId, teamId, connection: undefined, wrapsUp: undefined };
    const known = history.find((stay) => isStayOf(seat, stay));
    if (!known) history = append(history, seat);
    else if (known.agentId !== agentId || known.teamId !== teamId || known.wrapsUp)
      history = history.map((stay) => (stay === known ? seat : stay));
  }
  return history;
}

/** The parties at phones that were on the call, and no longer are. */
export const leaversOf = (call: Call, previous: Call | undefined): Party[] =>
  previous?.parties.filter(({ passive, extension }) => !passive && extension && !partyAt(call, extension)) ?? [];

/** Keeps what a command needs that comes after its agent has left. */
export function withLeavers(call: Call, previous: Call | undefined): Call {
  const leavers = call.parties === previous?.parties ? [] : leaversOf(call, previous);
  if (!leavers.length) return call;
  const history = call.history.map((stay) => {
    const leaver = leavers.find((party) => isStayOf(party, stay));
    if (!leaver) return stay;
    const { connection, state } = leaver;
    const wrapsUp = (state !== 'ALERTING' && !isSideType(call.type) && !call.mergedInto) || undefined;
    return {
      ...stay,
      connection: connection && { ...connection, callId: call.connectionCallId ?? connection.callId },
      wrapsUp,
    };
  });
  return { ...call, history };
}
