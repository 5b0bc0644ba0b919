import { ClockSteps } from '../../live/clock.js';
import type { LogEntry } from '../../live/events/event-log.js';
import type { FeedSource } from '../../live/events/feed.js';
import type { AgentChange, CallChange } from '../../live/model/changes.js';
import type { AgentStateRecord, Write } from '../records.js';
import { CallRecorder } from './call-recorder.js';
import type { OpenCallRecord } from './open-record.js';
import type { OpenRecords } from './open-records.js';

/** Turns the event log into records. Equal logs give equal records, so every replica can run one. */
export class Recorder {
  private readonly calls: CallRecorder;
  private readonly stops: (() => void)[];
  /** The latest stretch of time in which no event was missed. */
  private watched?: { from: number; to?: number };
  private readonly clock = new ClockSteps();

  constructor(
    private readonly source: FeedSource,
    open: OpenRecords,
    private readonly write: (write: Write) => void,
  ) {
    const { store, log, health } = source;
    this.calls = new CallRecorder(store, open, write);
    const onGap = (): void => {
      this.watch(false);
      this.refresh();
    };
    this.stops = [
      log.listen(['call', 'agent'], { onEntry: (entry) => this.take(entry), onGap }),
      health.onStatus(() => this.refresh()),
    ];
    this.refresh();
  }

  get isWatching(): boolean {
    return this.watched !== undefined && this.watched.to === undefined;
  }

  /** Looks at the model's health and the clock now. A process that wakes from a pause has had no news of either. */
  refresh(): void {
    if (this.stops.length) this.watch(this.source.health.ready);
  }

  /** Goes on with the open records of another process. Call it only while `isWatching`. */
  recover(records: readonly OpenCallRecord[]): void {
    this.calls.recover(records, Date.now());
  }

  /** The states that agents are in now, as records that end now. */
  ongoingStates(): AgentStateRecord[] {
    const { watched } = this;
    if (!watched) return [];
    const endedAt = watched.to ?? Date.now();
    return this.source.store.agents
      .all()
      .flatMap(({ id, teamId = null, voice: { state, reasonCode = null, since } }) => {
        const startedAt = since ?? watched.from;
        if (state === 'UNKNOWN' || startedAt >= endedAt) return [];
        return { id, agentId: id, teamId, state, reasonCode, startedAt, endedAt, partial: true };
      });
  }

  /** The open records stay in their rows, for the next leader or the next start. */
  stop(): void {
    for (const stop of this.stops.splice(0)) stop();
    if (this.isWatching) this.watch(false);
    else this.calls.pause(Date.now());
  }

  private followClock(): void {
    const { watched } = this;
    const stepMs = this.clock.take();
    if (!stepMs) return;
    this.calls.shift(stepMs);
    if (watched) this.watched = { from: watched.from + stepMs, to: watched.to && watched.to + stepMs };
  }

  private watch(isCurrent: boolean): void {
    this.followClock();
    const now = Date.now();
    const { isWatching } = this;
    if (isCurrent && !isWatching) {
      this.watched = { from: now };
      this.calls.resume(now);
    } else if (!isCurrent && isWatching && this.watched) {
      this.watched.to = now - (this.source.health.lagMs ?? 0);
      this.calls.pause(this.watched.to);
    }
  }

  private take(entry: LogEntry): void {
    this.followClock();
    if (entry.change.topic === 'call') return this.calls.onCall(entry as LogEntry<CallChange>);
    this.calls.onAgent(entry as LogEntry<AgentChange>);
    this.recordState(entry as LogEntry<AgentChange>);
  }

  private recordState({ change: { kind, item, previous, renamedTo }, cursor, at }: LogEntry<AgentChange>): void {
    const { watched } = this;
    if (!watched || !previous || renamedTo || previous.voice.state === 'UNKNOWN') return;
    const { state, since, reasonCode } = previous.voice;
    const goesOn = item.voice.state === state && (reasonCode ?? item.voice.reasonCode) === item.voice.reasonCode;
    // After an outage, a state that seems unchanged may turn out to have begun again, or at an unknown time.
    const mayHaveBegunAgain =
      watched.to !== undefined && since !== undefined && (item.voice.since ?? Infinity) > watched.to;
    if (goesOn && !mayHaveBegunAgain && kind !== 'REMOVED') return;

    const startedAt = since ?? watched.from;
    const next = kind === 'REMOVED' ? at : (item.voice.since ?? at);
    const endedAt = Math.max(startedAt, Math.min(next, watched.to ?? next));
    const partial = since === undefined || since < watched.from || watched.to !== undefined;
    const agentId = item.id;
    const teamId = previous.teamId ?? null;
    this.write({
      kind: 'state',
      record: { id: cursor, agentId, teamId, state, reasonCode: reasonCode ?? null, startedAt, endedAt, partial },
    });
  }
}
