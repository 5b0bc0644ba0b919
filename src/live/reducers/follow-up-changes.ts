import type { Agent } from '../model/agent.js';
import { type Call, isOver, partyAt, routerKeyOf, type Seat } from '../model/call.js';
import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';
import { agentChange, withSkillGroups } from './agents.js';
import { callChange, callEnd, withLinks } from './call-change.js';
import { mayBeRouted } from './call-identity.js';
import { taskExpiry } from './task-state.js';

/**
 * Records copy a few facts from other records, so that a filter needs no look-up. This yields the changes that keep
 * those copies right after `change`. Apply each one before taking the next.
 */
export function* followUpChanges(store: Store, change: Change, now: number): Generator<Change> {
  if (change.topic === 'call') {
    const { item, previous } = change;
    const firstCalls = [item.consultFor?.callId, previous?.consultFor?.callId].flatMap(
      (id) => store.calls.get(id) ?? [],
    );
    const neighbours = item.parties.flatMap(({ state, extension }) =>
      state === 'HOLD' ? store.calls.by('extension', extension) : [],
    );
    const otherLegs = item.contact === previous?.contact ? [] : store.calls.by('routerKey', routerKeyOf(item));
    yield* refreshLinks(store, [...firstCalls, ...store.calls.by('consultFor', item.id), ...neighbours, ...otherLegs]);
    // A call whose key came only with a snapshot could not be matched to its announcement when it rang.
    const hasNewKey = item.routerCallKey !== previous?.routerCallKey && mayBeRouted(item);
    for (const routed of hasNewKey ? store.calls.by('routerKey', routerKeyOf(item)) : [])
      if (routed.phase === 'routed' && partyAt(item, routed.routedTo?.extension)) yield callEnd(store, routed, now);
  } else if (change.topic === 'agent') {
    const { item, previous, renamedTo } = change;
    if (renamedTo) yield* moveWorkToLogin(store, item.id, renamedTo);
    // A deleted agent's states are ignored, so nothing would ever end these tasks.
    else if (change.kind === 'REMOVED')
      for (const task of store.tasks.by('agent', item.id)) yield taskExpiry(task, now);
    if (item.extension !== previous?.extension) yield* refreshLinks(store, store.calls.by('extension', item.extension));
    if (item.teamId !== previous?.teamId) yield* moveWorkToTeam(store, item);
  } else if (change.topic === 'directory' && change.table === 'skillGroups') {
    const { id, item } = change;
    const isRenumbered = item && change.previous && change.previous.number !== item.number;
    // Groups change rarely enough to look at every agent. An index of their members would take 20 MB at a large site.
    for (const agent of store.agents.all()) {
      if (item && !isRenumbered && !agent.skillGroupNumbers.includes(item.number)) continue;
      const wasMember = isRenumbered && agent.skillGroupIds.includes(id);
      const skillGroupNumbers = agent.skillGroupNumbers.map((number) =>
        wasMember && number === change.previous?.number ? item.number : number,
      );
      if (agent.configured) yield* agentChange(store, withSkillGroups(store, { ...agent, skillGroupNumbers }));
    }
  }
}

function* refreshLinks(store: Store, calls: readonly Call[]): Generator<Change> {
  for (const { id } of calls) {
    const call = store.calls.get(id);
    if (call && withLinks(store, call) !== call) yield callChange(store, 'PARTIES_UPDATED', call);
  }
}

/** Moves an agent's calls and tasks to the agent's new team. */
function* moveWorkToTeam(store: Store, { id, teamId }: Agent): Generator<Change> {
  yield* refreshLinks(store, store.calls.by('agent', id));
  for (const previous of store.tasks.by('agent', id))
    yield { topic: 'task', kind: 'DATA_UPDATED', item: { ...previous, teamId }, previous };
}

/** Puts an agent's new login ID on their calls and tasks, and on the call that they may be wrapping up. */
function* moveWorkToLogin(store: Store, oldId: string, agentId: string): Generator<Change> {
  const renamed = <S extends Seat>(seat: S): S => (seat.agentId === oldId ? { ...seat, agentId } : seat);
  const left = store.call(store.lastCalls.get(agentId)?.callId);
  for (const call of new Set([...store.calls.by('agent', oldId), ...(left ? [left] : [])])) {
    const { parties, history, routedTo, contact } = call;
    yield callChange(
      store,
      'PARTIES_UPDATED',
      {
        ...call,
        parties: parties.map(renamed),
        history: history.map(renamed),
        routedTo: routedTo && renamed(routedTo),
        contact: contact?.dialledBy === oldId ? { ...contact, dialledBy: agentId } : contact,
      },
      { unannounced: isOver(call) || undefined },
    );
  }
  for (const previous of store.tasks.by('agent', oldId))
    yield { topic: 'task', kind: 'DATA_UPDATED', item: { ...previous, agentId }, previous };
}
