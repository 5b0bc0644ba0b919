import type { Agent } from '../model/agent.js';
import type { Call } from '../model/call.js';
import type { CallChange, Change } from '../model/changes.js';
import { callsGoingOnWithout, stayOf } from '../model/own-calls.js';
import { routerKeyOf, type Store } from '../model/store.js';
import { agentChange, withSkillGroups } from './agents.js';
import { callChange, withLinks } from './call-change.js';
import { leaversOf } from './call-seats.js';

/**
 * Records hold a few facts about other records, so that a filter needs nothing else. These are the changes that keep
 * such facts true once `change` has been applied. Each is worked out after the one before it has been applied.
 */
export function* consequences(store: Store, change: Change): Generator<Change> {
  if (change.topic === 'call') {
    const { item, previous } = change;
    const firstCalls = [item.consultFor?.callId, previous?.consultFor?.callId].flatMap(
      (id) => store.calls.get(id) ?? [],
    );
    const neighbours = item.parties.flatMap(({ state, extension }) =>
      state === 'HOLD' ? store.calls.by('extension', extension) : [],
    );
    const otherLegs = previous ? [] : store.calls.by('routerKey', routerKeyOf(item));
    yield* relinked(store, [...firstCalls, ...store.calls.by('consultFor', item.id), ...neighbours, ...otherLegs]);
    yield* supersededWrapUps(store, change);
  } else if (change.topic === 'agent') {
    const { item, previous } = change;
    if (item.extension !== previous?.extension) yield* relinked(store, store.calls.by('extension', item.extension));
    if (item.teamId !== previous?.teamId) yield* movedWith(store, item);
  } else if (change.topic === 'directory' && change.table === 'skillGroups') {
    const { id, item } = change;
    // Deleting or renumbering a group is rare enough to look at every agent.
    const members = store.agents.by('skillNumber', item?.number);
    const isRenumbered = item && change.previous && change.previous.number !== item.number;
    for (const agent of item && !isRenumbered ? members : store.agents.all()) {
      const wasMember = isRenumbered && agent.skillGroupIds.includes(id);
      const skillGroupNumbers = agent.skillGroupNumbers.map((number) =>
        wasMember && number === change.previous?.number ? item.number : number,
      );
      if (agent.configured) yield* agentChange(store, withSkillGroups(store, { ...agent, skillGroupNumbers }));
    }
  }
}

function* relinked(store: Store, calls: readonly Call[]): Generator<Change> {
  for (const { id } of calls) {
    const call = store.calls.get(id);
    if (call && withLinks(store, call) !== call) yield callChange(store, 'PARTIES_UPDATED', call);
  }
}

/** An agent's work goes with them to a new team. */
function* movedWith(store: Store, { id, teamId }: Agent): Generator<Change> {
  yield* relinked(store, store.calls.by('agent', id));
  for (const previous of store.tasks.by('agent', id))
    yield { topic: 'task', kind: 'DATA_UPDATED', item: { ...previous, teamId }, previous };
}

/** Whoever leaves a call is done with one that they left before, even if that one ends later. */
function* supersededWrapUps(store: Store, { item, previous }: CallChange): Generator<Change> {
  if (item.history === previous?.history) return;
  for (const leaver of leaversOf(item, previous)) {
    if (!stayOf(item, leaver)?.wrapsUp) continue;
    for (const earlier of callsGoingOnWithout(store, leaver)) {
      if (earlier.id === item.id) continue;
      const done = stayOf(earlier, leaver);
      const history = earlier.history.map((stay) => (stay === done ? { ...stay, wrapsUp: false } : stay));
      yield callChange(store, 'PARTIES_UPDATED', { ...earlier, history }, { unannounced: true });
    }
  }
}
