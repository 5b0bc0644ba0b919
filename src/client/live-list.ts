import type { ClientError } from './errors.js';
import type { Event, Follower, Listener } from './follower.js';

export interface ListState<Item> {
  /** The last whole list. It stays as it is while a snapshot is on its way. */
  readonly items: readonly Item[];
  /** Whether the list is the gateway's present one. */
  readonly synced: boolean;
  readonly error?: ClientError;
}

/** Both functions work on their own, as React's `useSyncExternalStore` calls them. */
export interface LiveList<Item> {
  readonly subscribe: (listener: () => void) => () => void;
  /** The same object until something changes. */
  readonly getSnapshot: () => ListState<Item>;
}

/** React may make a list for a render that it then throws away, and nobody will ever stop that one. */
const UNUSED_MS = 10_000;

export function liveList<Item extends { id: string }>(
  itemName: string,
  follow: (listener: Listener) => Pick<Follower, 'start' | 'stop'>,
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
    [status, state] = [{ synced, error }, undefined];
    for (const listener of [...listeners]) listener();
  }

  function fold({ kind, matches, [itemName]: found }: Event): void {
    const item = found as Item | null;
    if (kind === 'RESET') {
      incoming = new Map();
      show(false);
    } else if (kind === 'SYNCED') {
      [items, incoming, list] = [incoming ?? items, undefined, undefined];
      show(true);
    } else if (item && incoming) incoming.set(item.id, item);
    else if (item && (matches ? items.set(item.id, item) : items.delete(item.id))) {
      list = undefined;
      show(status.synced, status.error);
    }
  }

  const follower = follow({
    onEvent: fold,
    onCaughtUp: () => status.synced || show(true),
    onFieldError: (error) => show(status.synced, error),
    onError: (error) => show(false, error),
  });

  function stop(): void {
    follower.stop();
    show(false);
  }

  function keepWhileRead(): void {
    clearTimeout(unusedTimer);
    unusedTimer = setTimeout(stop, UNUSED_MS);
    (unusedTimer as { unref?(): void }).unref?.();
    if (!status.error) follower.start();
  }

  keepWhileRead();
  return {
    getSnapshot() {
      if (!hasHadListener) keepWhileRead();
      return (state ??= { items: (list ??= [...items.values()]), ...status });
    },
    subscribe(listener) {
      const own = (): void => listener();
      hasHadListener = true;
      clearTimeout(unusedTimer);
      listeners.add(own);
      follower.start();
      return () => void (listeners.delete(own) && !listeners.size && stop());
    },
  };
}
