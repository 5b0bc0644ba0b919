import { callSafely, type ClientError } from './errors.js';
import type { Event, ResumableSubscription, Listener } from './subscription.js';

export interface ListState<Item> {
  /** The last whole list. It stays as it is while a snapshot is on its way. */
  readonly items: readonly Item[];
  /** Whether the list is up to date with the gateway's. */
  readonly synced: boolean;
  readonly error?: ClientError;
}

/** Neither function needs `this`, so both can be passed to React's `useSyncExternalStore`. */
export interface LiveList<Item> {
  readonly subscribe: (listener: () => void) => () => void;
  /** Gives the same object until something changes. */
  readonly getSnapshot: () => ListState<Item>;
}

/** A list stops after this long unread, since React may create one for a render that it then discards. */
const UNUSED_MS = 10_000;

export function liveList<Item extends { id: string }>(
  itemName: string,
  follow: (listener: Listener) => Pick<ResumableSubscription, 'start' | 'stop'>,
): LiveList<Item> {
  const listeners = new Set<() => void>();
  let items = new Map<string, Item>();
  let incoming: typeof items | undefined;
  let list: readonly Item[] | undefined;
  let status: Omit<ListState<Item>, 'items'> = { synced: false };
  let state: ListState<Item> | undefined;
  let unusedTimer: ReturnType<typeof setTimeout> | undefined;
  let hasHadListener = false;

  function show(synced: boolean, error?: ClientError): void {
    if (list && synced === status.synced && error === status.error) return;
    status = { synced, error };
    state = undefined;
    for (const listener of [...listeners]) if (listeners.has(listener)) callSafely(listener);
  }

  function fold({ kind, matches, [itemName]: found }: Event): void {
    const item = found as Item | null;
    if (kind === 'RESET') {
      incoming = new Map();
      show(false);
    } else if (kind === 'SYNCED') {
      items = incoming ?? items;
      incoming = undefined;
      list = undefined;
      show(true);
    } else if (item && incoming) incoming.set(item.id, item);
    else if (item && (matches ? items.set(item.id, item) : items.delete(item.id))) {
      list = undefined;
      show(status.synced, status.error);
    }
  }

  const subscription = follow({
    onEvent: fold,
    onCaughtUp: () => status.synced || show(true),
    onFieldError: (error) => show(status.synced, error),
    onError: (error) => show(false, error),
  });

  function stop(): void {
    subscription.stop();
    show(false);
  }

  function keepWhileRead(): void {
    clearTimeout(unusedTimer);
    unusedTimer = setTimeout(stop, UNUSED_MS);
    (unusedTimer as { unref?(): void }).unref?.();
    if (!status.error) subscription.start();
  }

  keepWhileRead();
  return {
    getSnapshot() {
      if (!hasHadListener) keepWhileRead();
      return (state ??= { items: (list ??= [...items.values()]), ...status });
    },
    subscribe(listener) {
      const own = (): unknown => listener();
      hasHadListener = true;
      clearTimeout(unusedTimer);
      listeners.add(own);
      subscription.start();
      return () => {
        if (listeners.delete(own) && !listeners.size) stop();
      };
    },
  };
}
