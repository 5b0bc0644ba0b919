// Replicas of earlier releases have no table of last calls. They look for the call whose history marks the agent
// with `wrapsUp`, so the stream carries that mark for as long as such a replica may follow this leader.
import type { Call } from '../live/model/call.js';
import type { Change } from '../live/model/changes.js';
import type { Store } from '../live/model/store.js';

export function withWrapUpMarks({ lastCalls }: Store, call: Call): Call {
  const isMarked = (agentId: string | undefined): boolean =>
    lastCalls.get(agentId)?.callId === call.id && !call.parties.some((party) => party.agentId === agentId);
  return { ...call, history: call.history.map((stay) => ({ ...stay, wrapsUp: isMarked(stay.agentId) || undefined })) };
}

export class WrapUpMarks {
  /** By agent, the call that the stream has marked. */
  private readonly marked: Map<string, string>;

  constructor(private readonly store: Store) {
    this.marked = new Map(store.lastCalls.all().map(({ id, callId }) => [id, callId]));
  }

  /** Gives a change with its marks. A call that goes on and has lost its mark follows in a change of its own. */
  apply(change: Change): Change[] {
    const { store, marked } = this;
    if (change.topic === 'agent' && change.kind === 'REMOVED') marked.delete(change.item.id);
    if (change.topic !== 'call') return [change];
    const changes: Change[] = [{ ...change, item: withWrapUpMarks(store, change.item) }];
    for (const { id, callId } of store.lastCalls.by('call', change.item.id)) {
      const earlier = marked.get(id) === callId ? undefined : store.calls.get(marked.get(id));
      marked.set(id, callId);
      if (earlier)
        changes.push({
          topic: 'call',
          kind: 'PARTIES_UPDATED',
          item: withWrapUpMarks(store, earlier),
          unannounced: true,
        });
    }
    return changes;
  }
}
