// An agent's states tile time: no moment is in two records, and none is in a record unless the gateway saw it or the
// server vouched for it. So each agent has one open stretch, and the next begins where that one ends, or later.
import type { LogEntry } from '../../live/events/event-log.js';
import type { Agent, AgentMedia } from '../../live/model/agent.js';
import type { AgentChange } from '../../live/model/changes.js';
import type { Store } from '../../live/model/store.js';
import type { AgentStateRecord, Write } from '../records.js';

type Stretch = Omit<AgentStateRecord, 'id' | 'endedAt'>;

export class StateRecorder {
  private readonly open = new Map<string, Stretch>();
  private isWatching = false;
  /** While not watching, the time up to which the open stretches were seen. */
  private seenUntil = -Infinity;

  constructor(
    private readonly store: Store,
    private readonly write: (write: Write) => void,
  ) {}

  onAgent({ change: { kind, item, previous, renamedTo }, cursor, at }: LogEntry<AgentChange>): void {
    const stretch = this.open.get(item.id);
    if (renamedTo) {
      this.open.delete(item.id);
      if (stretch) this.open.set(renamedTo, { ...stretch, agentId: renamedTo });
      return;
    }
    if (!this.isWatching) return;
    const { state, reasonCode, since } = item.voice;
    // An agent who comes back under a new login ID has no previous record, and goes on with the same stretch.
    const before = previous?.voice ?? item.voice;
    if (stretch && kind === 'CHANGED' && before.state === state && before.reasonCode === reasonCode) {
      if (stretch.teamId !== (item.teamId ?? null)) this.open.set(item.id, { ...stretch, teamId: item.teamId ?? null });
      return;
    }

    // The model keeps `since` when it learns only the reason, and the reason is known only from then on.
    const isDated = kind === 'CHANGED' && since !== undefined && (!stretch || since !== before.since);
    const changedAt = Math.max(isDated ? Math.min(since, at) : at, stretch?.startedAt ?? this.seenUntil);
    if (stretch) this.finish(stretch, cursor, changedAt, stretch.partial);
    if (kind === 'CHANGED') this.begin(item, changedAt, !isDated && since === undefined);
  }

  /** Events may be missed from now on. */
  pause(at: number): void {
    this.isWatching = false;
    this.seenUntil = at;
  }

  /** The store is current again. A stretch goes on across the gap only if the server has vouched for that. */
  resume(at: number): void {
    this.isWatching = true;
    const { seenUntil } = this;
    const ends = new Map<string, number>();
    for (const stretch of this.open.values()) {
      const { agentId, startedAt } = stretch;
      const voice = this.store.agents.get(agentId)?.voice;
      const endedAt = Math.max(startedAt, seenUntil);
      if (voice && goesOn(stretch, voice, endedAt)) this.open.set(agentId, { ...stretch, partial: true });
      else {
        ends.set(agentId, endedAt);
        this.finish(stretch, `${agentId}-${startedAt}-${stretch.state}`, endedAt, true);
      }
    }
    for (const agent of this.store.agents.values()) {
      if (this.open.has(agent.id)) continue;
      this.begin(agent, Math.max(ends.get(agent.id) ?? seenUntil, Math.min(at, certainFrom(agent.voice) ?? at)), true);
    }
  }

  /** The states that agents are in now, as records that end now, or when the gateway last saw them. */
  ongoing(now: number): AgentStateRecord[] {
    const endedAt = this.isWatching ? now : this.seenUntil;
    return [...this.open.values()].flatMap((stretch) =>
      stretch.startedAt < endedAt ? { ...stretch, id: stretch.agentId, endedAt, partial: true } : [],
    );
  }

  /** Moves the open stretches with the system's clock. */
  shift(stepMs: number): void {
    this.seenUntil += stepMs;
    for (const [id, stretch] of this.open) this.open.set(id, { ...stretch, startedAt: stretch.startedAt + stepMs });
  }

  private begin({ id: agentId, teamId, voice }: Agent, startedAt: number, partial: boolean): void {
    const { state } = voice;
    if (state !== 'UNKNOWN')
      this.open.set(agentId, {
        agentId,
        teamId: teamId ?? null,
        state,
        reasonCode: certainReason(voice),
        startedAt,
        partial,
      });
  }

  private finish(stretch: Stretch, id: string, endedAt: number, partial: boolean): void {
    const { agentId, teamId, state, reasonCode, startedAt } = stretch;
    this.open.delete(agentId);
    this.write({ kind: 'state', record: { id, agentId, teamId, state, reasonCode, startedAt, endedAt, partial } });
  }
}

const certainFrom = ({ knownFrom, since }: AgentMedia): number | undefined => knownFrom ?? since;
const certainReason = ({ knownFrom, reasonCode }: AgentMedia): number | null =>
  knownFrom ? null : (reasonCode ?? null);

/** Whether the server has vouched that the agent's present state began before the gap, and so has lasted through it. */
const goesOn = (stretch: Stretch, voice: AgentMedia, seenUntil: number): boolean =>
  voice.state === stretch.state &&
  certainReason(voice) === stretch.reasonCode &&
  (certainFrom(voice) ?? Infinity) <= seenUntil;
