// The ways in which a command's effect shows in the model.
import type { Payload } from '../../live/ledger.js';
import { type Call, isOver, type Party, partyAt, type Seat } from '../../live/model/call.js';
import { connectionOf, endedCallOn, liveCallOn } from '../../live/model/connections.js';
import type { Context } from '../context.js';

/** A call that is already known, until `shows` holds for it and for the acting party. */
export const callUntil =
  ({ services }: Context, { id }: Call, seat: Seat, shows: (call: Call, party: Party | undefined) => boolean) =>
  (): Payload => {
    const call = services.store.call(id);
    return { call, settled: call !== undefined && shows(call, partyAt(call, seat.extension)) };
  };

/** For a command that no event follows. */
export const confirmed = (): boolean => true;

/** A party has left, and so has the other if there were only two. */
export const hasLeft = (call: Call, party: Party | undefined): boolean =>
  !party && (isOver(call) || call.parties.length >= 2);

interface NewConnection {
  readonly newConnectionCallId: number;
  readonly newConnectionDeviceIdType: number;
  readonly newConnectionDeviceId?: string;
}

/** The call that a confirmation names, once the acting phone is on it. */
export function newCall(
  { services: { store } }: Context,
  seat: Seat | undefined,
): (confirmation: NewConnection | undefined) => Payload {
  const atPhone = (): Call[] => [
    ...store.calls.by('extension', seat?.extension),
    ...store.endedCalls.by('extension', seat?.extension),
  ];
  const earlier = new Set(atPhone().map(({ id }) => id));
  return (confirmation) => {
    if (!confirmation) return { settled: false };
    const { newConnectionCallId: number, newConnectionDeviceIdType, newConnectionDeviceId } = confirmation;
    const connection = connectionOf(number, newConnectionDeviceIdType, newConnectionDeviceId);
    const isNew = (call: Call | undefined): call is Call => call !== undefined && !earlier.has(call.id);
    // The events may name the call by another connection, or may have renumbered it already.
    const call =
      [liveCallOn(store, connection), endedCallOn(store, connection)].find(isNew) ??
      atPhone().find(
        (call) =>
          isNew(call) &&
          (call.connectionCallId === number || (call.parties[0] ?? call.history[0])?.extension === seat?.extension),
      );
    const hasBegun =
      call !== undefined && (!seat || call.history.some(({ extension }) => extension === seat.extension));
    return { call, settled: hasBegun };
  };
}
