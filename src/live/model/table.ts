type Key = string | number;
type KeysOf<R> = (record: R) => readonly (Key | undefined)[];

/** Records by ID, with secondary indexes that follow every change. */
export class Table<R extends { readonly id: string }, Index extends string = never> {
  private readonly records = new Map<string, R>();
  private readonly indexes = new Map<string, { keysOf: KeysOf<R>; ids: Map<Key | undefined, Set<string>> }>();

  constructor(indexes?: Record<Index, KeysOf<R>>) {
    for (const [name, keysOf] of Object.entries<KeysOf<R>>(indexes ?? {}))
      this.indexes.set(name, { keysOf, ids: new Map() });
  }

  get size(): number {
    return this.records.size;
  }

  get(id: string | undefined): R | undefined {
    return id === undefined ? undefined : this.records.get(id);
  }

  /** In the order in which they were first put. */
  all(): R[] {
    return [...this.records.values()];
  }

  some(test: (record: R) => boolean): boolean {
    for (const record of this.records.values()) if (test(record)) return true;
    return false;
  }

  by(index: Index, key: Key | undefined): R[] {
    const found: R[] = [];
    for (const id of this.indexes.get(index)?.ids.get(key) ?? []) found.push(this.records.get(id) as R);
    return found;
  }

  put(record: R): void {
    this.reindex(record.id, this.records.get(record.id), record);
    this.records.set(record.id, record);
  }

  delete(id: string): void {
    this.reindex(id, this.records.get(id), undefined);
    this.records.delete(id);
  }

  private reindex(id: string, before: R | undefined, after: R | undefined): void {
    for (const { keysOf, ids } of this.indexes.values()) {
      const [oldKeys, newKeys] = [before ? keysOf(before) : [], after ? keysOf(after) : []];
      for (const key of oldKeys) {
        const holders = newKeys.includes(key) ? undefined : ids.get(key);
        if (holders?.delete(id) && !holders.size) ids.delete(key);
      }
      for (const key of newKeys) {
        if (key !== undefined && !oldKeys.includes(key)) ids.set(key, (ids.get(key) ?? new Set<string>()).add(id));
      }
    }
  }
}
