// Which of an agent's calls a command means. `seatsOf` says whose a call is.
import { setUpState } from './call-state.js';
import { isSideType } from './call-types.js';
import type { Call, Party, Seat, Stay } from './call.js';
import type { Store } from './store.js';

/** One party on one call. */
export interface Leg {
  readonly call: Call;
  readonly party: Party;
}

/** An agent is followed from phone to phone, and through a sign-out. Only a seat without one goes by its extension. */
export const isHeldBy = (holder: Seat, seat: Seat): boolean =>
  holder.agentId === undefined ? seat.extension === holder.extension : seat.agentId === holder.agentId;

/** A ringing party can be controlled before any event has named its connection. Any other needs that name. */
export const isControllable = ({ passive, extension, connection, state }: Party): boolean =>
  !passive && extension !== undefined && (connection !== undefined || state === 'ALERTING');

export const legsOn = (call: Call): Leg[] => call.parties.filter(isControllable).map((party) => ({ call, party }));

export function legsOf({ calls }: Store, holder: Seat): Leg[] {
  const own =
    holder.agentId === undefined ? calls.by('extension', holder.extension) : calls.by('agent', holder.agentId);
  return own.flatMap(legsOn).filter(({ party }) => isHeldBy(holder, party));
}

export const isSideLeg = ({ call }: Leg): boolean => isSideType(call.type);

/** What a command that names no call can mean: a monitor call or a reservation only when there is no other. */
export function foremost<L extends Leg>(legs: L[]): L[] {
  const main = legs.filter((leg) => !isSideLeg(leg));
  return main.length ? main : legs;
}

export const stayOf = (call: Call, holder: Seat): Stay | undefined =>
  call.history.findLast((stay) => isHeldBy(holder, stay));

/** The calls that go on without this seat, and that it has left no other call since. There is one at most. */
export const callsGoingOnWithout = ({ calls }: Store, { agentId, extension }: Seat): Call[] =>
  agentId === undefined ? calls.by('leftByExtension', extension) : calls.by('leftByAgent', agentId);

/** The call that a seat's wrap-up is for. One that only rang there counts only if there is no other. */
export function callLeftLast(store: Store, holder: Seat): Call | undefined {
  const { endedCalls } = store;
  const ended =
    holder.agentId === undefined
      ? endedCalls.by('extension', holder.extension)
      : endedCalls.by('agent', holder.agentId);
  return (
    callsGoingOnWithout(store, holder).at(-1) ??
    ended.findLast((call) => stayOf(call, holder)?.wrapsUp) ??
    ended.findLast(
      (call) =>
        stayOf(call, holder)?.wrapsUp === undefined &&
        call.connections.length > 0 &&
        !isSideType(call.type) &&
        !call.mergedInto,
    )
  );
}

export const isTalking = (call: Call, party: Party | undefined): boolean =>
  party?.state === 'CONNECT' && call.answered && !setUpState(call.parties) && !isSideType(call.type);

/** Only the party that started a conference may add to it. */
export const mayAddTo = ({ controller }: Call, extension: string): boolean => (controller ?? extension) === extension;
