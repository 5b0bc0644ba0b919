import type { AgentChange, CallChange, TaskChange } from '../model/changes.js';
import type { Store } from '../model/store.js';
import { bytesOf } from '../model/size.js';
import { isReadyFor, type StatusSource } from '../status.js';
import { Backlog, bytesOfLinks } from './backlog.js';
import type { EventLog, LogEntry, LogListener, LogReader } from './event-log.js';
import type { Selection } from './selections.js';
import { type MemoryMeter, SlowConsumerError, Stream } from './stream.js';

export type ItemChange = AgentChange | CallChange | TaskChange;
export type SyncKind = 'RESET' | 'SNAPSHOT' | 'SYNCED' | 'PROGRESS';

export interface FeedEvent<C extends ItemChange> {
  readonly cursor: string;
  readonly at: number;
  readonly kind: C['kind'] | SyncKind;
  readonly matches: boolean;
  readonly item?: C['item'];
  readonly change?: C;
  /** True in a replay or a large snapshot, which subscribers who have yet to connect may well ask for too. */
  readonly isBulk?: boolean;
}

export interface FeedSource {
  readonly store: Store;
  readonly log: EventLog;
  readonly health: StatusSource;
}

export interface FeedOptions {
  readonly kinds?: readonly string[] | null;
  readonly snapshot?: boolean | null;
  readonly after?: string | null;
  readonly progress?: boolean | null;
  /** Asks for one PROGRESS event as soon as the subscriber has caught up. */
  readonly reportCaughtUp?: boolean;
}

export const PROGRESS_INTERVAL_MS = 15_000;
const LARGE_SNAPSHOT = 200;
/** A replay yields to the event loop after this many entries. */
const ENTRIES_PER_TURN = 500;

/** A snapshot that is being sent. */
interface Snapshot<C extends ItemChange> {
  readonly events: Iterator<FeedEvent<C>, undefined>;
  readonly cursor: string;
  /** Its records, until they have been charged in full. */
  uncounted?: readonly C['item'][];
  left: number;
}

/** One subscriber's view of the event log. It keeps the delivery contract of docs/delivery.md. */
export class Feed<C extends ItemChange> extends Stream<FeedEvent<C>> implements LogListener {
  private readonly kinds: FeedOptions['kinds'];
  private readonly backlog: Backlog<FeedEvent<C>>;
  private snapshot?: Snapshot<C>;
  private replay?: LogReader;
  private readThisTurn = 0;
  /** True if a snapshot must follow the queued events. Changes are not queued meanwhile, since it will include them. */
  private needsSnapshot = false;
  /** The smallest lag since the snapshot or replay began. A subscriber is too slow only if it falls far behind that. */
  private smallestLag = 0;
  private progressDue = false;
  private isReportDue: boolean;
  private readonly progressTimer?: NodeJS.Timeout;
  private readonly stopListening: () => void;
  private stopAwaitingReady?: () => void;

  constructor(
    private readonly source: FeedSource,
    private readonly selection: Selection<NonNullable<C['item']>, C>,
    options: FeedOptions,
    private readonly maxLag: number,
    meter?: MemoryMeter,
  ) {
    super();
    this.kinds = options.kinds;
    this.backlog = new Backlog(meter);
    if (typeof options.after === 'string') {
      this.replay = source.log.since(options.after, selection.keys);
      this.needsSnapshot = !this.replay;
      this.smallestLag = this.lag;
    } else this.needsSnapshot = options.snapshot === true || !isReadyFor(source.health, selection.topic);
    if (!this.replay && !this.needsSnapshot) this.startCursor = source.log.cursor;
    this.isReportDue = options.reportCaughtUp === true;
    this.stopListening = source.log.listen(selection.keys, this);
    if (options.progress) {
      this.progressTimer = setInterval(() => {
        this.progressDue = true;
        this.onReadable?.();
      }, PROGRESS_INTERVAL_MS);
    }
  }

  onEntry(entry: LogEntry): void {
    const event = this.needsSnapshot ? undefined : this.eventIn(entry, false);
    if (!event) return;
    this.backlog.push(event);
    if (this.lag > this.smallestLag + this.maxLag || !this.backlog.charge()) this.fail(new SlowConsumerError());
    else this.onReadable?.();
  }

  onEviction(): void {
    const { backlog, snapshot } = this;
    if (!backlog.length && !snapshot) return;
    const isInLog = (cursor: string): boolean => this.source.log.reachesBackTo(cursor);
    backlog.countEvicted(isInLog);
    if (snapshot?.uncounted && !isInLog(snapshot.cursor)) {
      backlog.snapshotBytes = bytesOf(snapshot.uncounted);
      snapshot.uncounted = undefined;
    }
    if (!backlog.charge()) this.fail(new SlowConsumerError());
  }

  onGap(): void {
    this.needsSnapshot = true;
    this.onReadable?.();
  }

  protected take(): FeedEvent<C> | undefined {
    let event = this.replay && this.fromReplay(this.replay);
    // `fromReplay` clears the replay at its end, and keeps it when it only yields.
    if (!event && !this.replay) event = this.afterReplay();
    if (!event) return undefined;
    this.backlog.charge();
    this.smallestLag = Math.min(this.smallestLag, this.lag);
    this.progressDue = false;
    this.progressTimer?.refresh();
    return event;
  }

  protected release(): void {
    this.stopListening();
    this.stopAwaitingReady?.();
    clearInterval(this.progressTimer);
    this.backlog.clear();
    this.snapshot = this.replay = undefined;
  }

  private get lag(): number {
    return (this.snapshot?.left ?? 0) + (this.replay?.remaining ?? 0) + this.backlog.length;
  }

  private eventIn(entry: LogEntry, isBulk: boolean): FeedEvent<C> | undefined {
    const { selection } = this;
    const change = entry.change as C;
    if (change.topic !== selection.topic || this.kinds?.includes(change.kind) === false) return undefined;
    const matches = selection.matchesAfter(change);
    if (matches === undefined) return undefined;
    // A caller who may no longer read the record gets its previous version, so that nothing new leaks.
    const isSeen = matches || !change.item || selection.mayRead(change.item);
    return eventFor(entry, change, matches, isSeen ? change.item : change.previous, isBulk);
  }

  private afterReplay(): FeedEvent<C> | undefined {
    return this.fromSnapshot() ?? this.backlog.shift() ?? (this.needsSnapshot ? this.beginSnapshot() : this.progress());
  }

  /** Gives undefined when the replay has ended, and when it must yield to the event loop. */
  private fromReplay(replay: LogReader): FeedEvent<C> | undefined {
    while (replay.remaining) {
      if (this.readThisTurn === ENTRIES_PER_TURN) return undefined;
      if (++this.readThisTurn === ENTRIES_PER_TURN) setImmediate(() => this.takeNextTurn());
      const entry = replay.next();
      if (!entry || entry.change.topic === 'reloaded') {
        this.needsSnapshot = true;
        this.backlog.clear();
        break;
      }
      const event = this.eventIn(entry, true);
      if (event) return event;
    }
    this.replay = undefined;
    this.smallestLag = Math.min(this.smallestLag, this.lag);
    return undefined;
  }

  private takeNextTurn(): void {
    this.readThisTurn = 0;
    this.onReadable?.();
  }

  private beginSnapshot(): FeedEvent<C> | undefined {
    const { store, log, health } = this.source;
    if (!isReadyFor(health, this.selection.topic)) {
      this.stopAwaitingReady ??= health.onStatus(() => this.onReadable?.());
      return undefined;
    }
    this.stopAwaitingReady?.();
    this.stopAwaitingReady = undefined;
    this.needsSnapshot = false;
    // The list and the cursor are read together, so each change is either in the snapshot or after it.
    const items = this.selection.list(store);
    const { cursor } = log;
    this.snapshot = {
      events: snapshotEvents(items, cursor, Date.now()),
      cursor,
      uncounted: items,
      left: items.length + 2,
    };
    this.smallestLag = this.snapshot.left;
    this.backlog.snapshotBytes = bytesOfLinks(this.snapshot.left);
    if (this.backlog.charge()) return this.fromSnapshot();
    this.fail(new SlowConsumerError());
    return this.poll();
  }

  private fromSnapshot(): FeedEvent<C> | undefined {
    const { snapshot } = this;
    if (snapshot && !--snapshot.left) {
      this.snapshot = undefined;
      this.backlog.snapshotBytes = 0;
    }
    return snapshot?.events.next().value;
  }

  private progress(): FeedEvent<C> | undefined {
    if (!this.progressDue && !this.isReportDue) return undefined;
    this.isReportDue = false;
    return { cursor: this.source.log.cursor, at: Date.now(), kind: 'PROGRESS', matches: false };
  }
}

let latest: FeedEvent<ItemChange> | undefined;

/** Reuses the last event object, because the log passes one entry to all its listeners in a row. */
function eventFor<C extends ItemChange>(
  { cursor, at }: LogEntry,
  change: C,
  matches: boolean,
  item: C['item'],
  isBulk: boolean,
): FeedEvent<C> {
  if (latest?.change !== change || latest.matches !== matches || latest.item !== item || latest.isBulk !== isBulk)
    latest = { cursor, at, kind: change.kind, matches, item, change, isBulk };
  return latest as FeedEvent<C>;
}

/** Only SYNCED has a cursor that the log knows, so a client that resumes in mid-snapshot gets a new snapshot. */
function* snapshotEvents<C extends ItemChange>(
  items: readonly C['item'][],
  cursor: string,
  at: number,
): Generator<FeedEvent<C>, undefined> {
  yield { cursor: `${cursor}~0`, at, kind: 'RESET', matches: false };
  for (const [index, item] of items.entries())
    yield {
      cursor: `${cursor}~${index + 1}`,
      at,
      kind: 'SNAPSHOT',
      matches: true,
      item,
      isBulk: items.length >= LARGE_SNAPSHOT,
    };
  yield { cursor, at, kind: 'SYNCED', matches: false };
}
