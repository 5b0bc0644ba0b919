// Observers say when a command's effect shows in the model.
import type { Payload } from '../../live/idempotency.js';
import { type Call, isOver, type Party, partyAt, type Seat } from '../../live/model/call.js';
import { connectionOf, endedCallOn, liveCallOn } from '../../live/model/connections.js';
import type { Context } from '../context.js';

/** Observes a known call, and is settled when `shows` is true for it and for the acting party. */
export const observeCall =
  ({ services }: Context, { id }: Call, seat: Seat, shows: (call: Call, party: Party | undefined) => boolean) =>
  (): Payload => {
    const call = services.store.call(id);
    return { call, settled: call !== undefined && shows(call, partyAt(call, seat.extension)) };
  };

/** The test for a command that causes no event, and so is settled by its confirmation. */
export const confirmed = (): boolean => true;

/** True when the party has left, and the call has either ended or still has two parties. */
export const hasLeft = (call: Call, party: Party | undefined): boolean =>
  !party && (isOver(call) || call.parties.length >= 2);

interface NewConnection {
  readonly newConnectionCallId: number;
  readonly newConnectionDeviceIdType: number;
  readonly newConnectionDeviceId?: string;
}

/** Observes the call that a confirmation names, and is settled once the acting phone is on it. */
export function observeNewCall(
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
