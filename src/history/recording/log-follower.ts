import { ClockSteps } from '../../live/clock.js';
import type { LogEntry } from '../../live/events/event-log.js';
import type { FeedSource } from '../../live/events/feed.js';
import type { AgentChange, CallChange } from '../../live/model/changes.js';
import type { AgentStateRecord, Write } from '../records.js';
import { CallRecorder } from './call-recorder.js';
import type { OpenCallRecord } from './open-call-record.js';
import type { RecordsByCall } from './records-by-call.js';
import { StateRecorder } from './state-recorder.js';

/**
 * Passes each entry of the event log to the `CallRecorder` and the `StateRecorder`, and tells them when events are being
 * missed. Equal logs give equal records, so every replica can run one.
 */
export class LogFollower {
  /** True while no event is being missed. */
  isWatching = false;
  private readonly calls: CallRecorder;
  private readonly states: StateRecorder;
  private readonly stops: (() => void)[];
  private readonly clock = new ClockSteps();

  constructor(
    private readonly source: FeedSource,
    open: RecordsByCall,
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

  /** Checks the model's health and the clock at once. A process that wakes from a pause has not been told of changes yet. */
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
