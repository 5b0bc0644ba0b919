import type { AgentChange, CallChange, TaskChange } from '../model/changes.js';
import type { Store } from '../model/store.js';
import type { StatusSource } from '../status.js';
import type { EventLog, LogEntry, LogListener } from './event-log.js';
import type { Selection } from './selections.js';
import { Queue, SlowConsumerError, Stream } from './stream.js';

export type ItemChange = AgentChange | CallChange | TaskChange;
export type SyncKind = 'RESET' | 'SNAPSHOT' | 'SYNCED' | 'PROGRESS';

export interface FeedEvent<C extends ItemChange> {
  readonly cursor: string;
  readonly at: number;
  readonly kind: C['kind'] | SyncKind;
  readonly matches: boolean;
  readonly item?: C['item'];
  readonly change?: C;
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
}

export const PROGRESS_INTERVAL_MS = 15_000;

/** One subscriber's view of the event log. It keeps the delivery contract of docs/delivery.md. */
export class Feed<C extends ItemChange> extends Stream<FeedEvent<C>> implements LogListener {
  private queue = new Queue<FeedEvent<C>>();
  private snapshot?: Iterator<FeedEvent<C>, undefined>;
  private snapshotLeft = 0;
  /** Once the queue is empty the subscriber needs a snapshot, which makes all changes until then redundant. */
  private needsSnapshot = false;
  /** The least that the subscriber has been behind since its snapshot or replay began. Only losing ground is slow. */
  private bestLag = 0;
  private progressDue = false;
  private readonly progressTimer?: NodeJS.Timeout;
  private readonly stopListening: () => void;
  private stopAwaitingReady?: () => void;

  constructor(
    private readonly source: FeedSource,
    private readonly selection: Selection<NonNullable<C['item']>, C>,
    private readonly options: FeedOptions,
    private readonly maxLag: number,
  ) {
    super();
    if (typeof options.after === 'string') this.replay(options.after);
    else this.needsSnapshot = options.snapshot === true || !source.health.ready;
    this.stopListening = source.log.listen(selection.keys, this);
    if (options.progress) {
      this.progressTimer = setInterval(() => {
        this.progressDue = true;
        this.onReadable?.();
      }, PROGRESS_INTERVAL_MS);
    }
  }

  onEntry(entry: LogEntry): void {
    if (this.needsSnapshot || !this.enqueue(entry)) return;
    if (this.lag > this.bestLag + this.maxLag) this.fail(new SlowConsumerError());
    else this.onReadable?.();
  }

  onGap(): void {
    this.needsSnapshot = true;
    this.onReadable?.();
  }

  protected take(): FeedEvent<C> | undefined {
    const event =
      this.fromSnapshot() ?? this.queue.shift() ?? (this.needsSnapshot ? this.beginSnapshot() : this.progress());
    if (!event) return undefined;
    this.bestLag = Math.min(this.bestLag, this.lag);
    this.progressDue = false;
    this.progressTimer?.refresh();
    return event;
  }

  protected release(): void {
    this.stopListening();
    this.stopAwaitingReady?.();
    clearInterval(this.progressTimer);
    this.queue = new Queue();
    this.snapshot = undefined;
  }

  private get lag(): number {
    return this.snapshotLeft + this.queue.length;
  }

  private enqueue(entry: LogEntry): boolean {
    const change = entry.change as C;
    if (change.topic !== this.selection.topic || this.options.kinds?.includes(change.kind) === false) return false;
    const matches = this.selection.judge(change);
    if (matches !== undefined) this.queue.push(eventFor(entry, change, matches));
    return matches !== undefined;
  }

  private replay(cursor: string): void {
    const entries = this.source.log.since(cursor);
    this.needsSnapshot = !entries;
    for (const entry of entries ?? []) {
      this.needsSnapshot = entry.change.topic === 'reloaded';
      if (this.needsSnapshot) break;
      this.enqueue(entry);
    }
    this.bestLag = this.lag;
  }

  private beginSnapshot(): FeedEvent<C> | undefined {
    const { store, log, health } = this.source;
    if (!health.ready) {
      this.stopAwaitingReady ??= health.onStatus(() => this.onReadable?.());
      return undefined;
    }
    this.stopAwaitingReady?.();
    this.stopAwaitingReady = undefined;
    this.needsSnapshot = false;
    // The list and the cursor are taken in one step, so each change is in the snapshot or after it, and never both.
    const items = this.selection.list(store);
    this.snapshot = snapshotEvents(items, log.cursor, Date.now());
    this.bestLag = this.snapshotLeft = items.length + 2;
    return this.fromSnapshot();
  }

  private fromSnapshot(): FeedEvent<C> | undefined {
    const event = this.snapshot?.next().value;
    if (event && !--this.snapshotLeft) this.snapshot = undefined;
    return event;
  }

  private progress(): FeedEvent<C> | undefined {
    return this.progressDue
      ? { cursor: this.source.log.cursor, at: Date.now(), kind: 'PROGRESS', matches: false }
      : undefined;
  }
}

let latest: FeedEvent<ItemChange> | undefined;

/** The log offers an entry to all its listeners in a row, and they can all be given one event object. */
function eventFor<C extends ItemChange>({ cursor, at }: LogEntry, change: C, matches: boolean): FeedEvent<C> {
  if (latest?.change !== change || latest.matches !== matches)
    latest = { cursor, at, kind: change.kind, matches, item: change.item, change };
  return latest as FeedEvent<C>;
}

/** Only SYNCED has a cursor that the log knows, so resuming from the middle starts the snapshot again. */
function* snapshotEvents<C extends ItemChange>(
  items: readonly C['item'][],
  cursor: string,
  at: number,
): Generator<FeedEvent<C>, undefined> {
  yield { cursor: `${cursor}~0`, at, kind: 'RESET', matches: false };
  for (const [index, item] of items.entries())
    yield { cursor: `${cursor}~${index + 1}`, at, kind: 'SNAPSHOT', matches: true, item };
  yield { cursor, at, kind: 'SYNCED', matches: false };
}
