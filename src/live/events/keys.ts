// Subscribers are indexed by key, so that an event costs nothing for those it cannot concern.
import type { Seat } from '../model/call.js';
import type { Change } from '../model/changes.js';

export type KeyKind = 'id' | 'agent' | 'team' | 'extension' | 'skillGroup' | 'mediaDomain';

export const keyFor = (topic: Change['topic'], keyKind: KeyKind, value: string): string =>
  `${topic} ${keyKind} ${value}`;

/** The keys under which a change is published: its topic, and the item's values before and after the change. */
export function keysOf(change: Change): string[] {
  const keys: string[] = [change.topic];
  const add = (keyKind: KeyKind, now: string | undefined, before?: string): void => {
    if (now !== undefined) keys.push(keyFor(change.topic, keyKind, now));
    if (before !== undefined && before !== now) keys.push(keyFor(change.topic, keyKind, before));
  };
  const addSeat = (now: Seat | undefined, before?: Seat): void => {
    add('agent', now?.agentId, before?.agentId);
    add('team', now?.teamId, before?.teamId);
    add('extension', now?.extension);
  };

  if (change.topic === 'agent') {
    const { item, previous = item } = change;
    add('agent', item.id);
    add('team', item.teamId, previous.teamId);
    for (const id of item.skillGroupIds) add('skillGroup', id);
    if (previous.skillGroupIds !== item.skillGroupIds) for (const id of previous.skillGroupIds) add('skillGroup', id);
  } else if (change.topic === 'call') {
    add('id', change.item.id);
    add('skillGroup', change.item.skillGroupId, change.previous?.skillGroupId);
    const { history } = change.item;
    for (const seat of history) addSeat(seat);
    // A seat leaves the history when its agent changes team or proves passive, and its subscribers must hear that.
    for (const seat of change.previous?.history ?? []) if (!history.includes(seat)) addSeat(seat);
  } else if (change.topic === 'task') {
    addSeat(change.item, change.previous);
    add('mediaDomain', change.item?.mediaDomainId, change.previous?.mediaDomainId);
  }
  return keys;
}
