import type { Call } from '../model/call.js';
import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';
import { agentChange, skillGroupIdsOf } from './agents.js';
import { callChange, withLinks } from './call-edits.js';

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
    yield* relinked(store, [...firstCalls, ...store.calls.by('consultFor', item.id), ...neighbours]);
  } else if (change.topic === 'agent' && change.item.extension !== change.previous?.extension) {
    yield* relinked(store, store.calls.by('extension', change.item.extension));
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
      if (agent.configured)
        yield* agentChange(store, {
          ...agent,
          skillGroupNumbers,
          skillGroupIds: skillGroupIdsOf(store, skillGroupNumbers),
        });
    }
  }
}

function* relinked(store: Store, calls: readonly Call[]): Generator<Change> {
  for (const { id } of calls) {
    const call = store.calls.get(id);
    if (call && withLinks(store, call) !== call) yield callChange(store, 'PARTIES_UPDATED', call);
  }
}
