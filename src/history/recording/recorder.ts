import { ClockSteps } from '../../live/clock.js';
import type { LogEntry } from '../../live/events/event-log.js';
import type { FeedSource } from '../../live/events/feed.js';
import type { AgentChange, CallChange } from '../../live/model/changes.js';
import type { AgentStateRecord, Write } from '../records.js';
import { CallRecorder } from './call-recorder.js';
import type { OpenCallRecord } from './open-record.js';
import type { OpenRecords } from './open-records.js';
import { StateRecorder } from './state-recorder.js';

/** Turns the event log into records. Equal logs give equal records, so every replica can run one. */
export class Recorder {
  /** True while no event is being missed. */
  isWatching = false;
  private readonly calls: CallRecorder;
  private readonly states: StateRecorder;
  private readonly stops: (() => void)[];
  private readonly clock = new ClockSteps();

  constructor(
    private readonly source: FeedSource,
    open: OpenRecords,
    write: (write: Write) => void,
  ) {
    const { store, log, health } = source;
    this.calls = new CallRecorder(store, open, write);
    this.states = new StateRecorder(store, write);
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
    this.followClock();
    return this.states.ongoing(Date.now());
  }

  /** The open records stay in their rows, for the next leader or the next start. */
  stop(): void {
    for (const stop of this.stops.splice(0)) stop();
    if (this.isWatching) this.watch(false);
    else this.calls.pause(Date.now());
  }

  private followClock(): void {
    const stepMs = this.clock.take();
    if (stepMs) for (const recorder of [this.calls, this.states]) recorder.shift(stepMs);
  }

  private watch(isCurrent: boolean): void {
    this.followClock();
    if (isCurrent === this.isWatching) return;
    this.isWatching = isCurrent;
    const now = Date.now();
    for (const recorder of [this.calls, this.states]) {
      if (isCurrent) recorder.resume(now);
      else recorder.pause(now - (this.source.health.lagMs ?? 0));
    }
  }

  private take(entry: LogEntry): void {
    this.followClock();
    if (entry.change.topic === 'call') return this.calls.onCall(entry as LogEntry<CallChange>);
    for (const recorder of [this.calls, this.states]) recorder.onAgent(entry as LogEntry<AgentChange>);
  }
}
