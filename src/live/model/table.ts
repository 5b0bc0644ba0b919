type Key = string | number;
/** Most keys belong to one record, and a Set for each would take more memory than the records. */
type Holders = string | Set<string>;
type KeysOf<R> = (record: R) => readonly (Key | undefined)[];

/** Records by ID, with secondary indexes that follow every change. */
export class Table<R extends { readonly id: string }, Index extends string = never> {
  private readonly records = new Map<string, R>();
  private readonly indexes = new Map<string, { keysOf: KeysOf<R>; ids: Map<Key | undefined, Holders> }>();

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
    const holders = this.indexes.get(index)?.ids.get(key);
    if (holders === undefined) return [];
    return (typeof holders === 'string' ? [holders] : [...holders]).map((id) => this.records.get(id) as R);
  }

  put(record: R): void {
    this.reindex(record.id, this.records.get(record.id), record);
    this.records.set(record.id, record);
  }

  delete(id: string): void {
    const record = this.records.get(id);
    if (record) this.reindex(id, record, undefined);
    this.records.delete(id);
  }

  private reindex(id: string, before: R | undefined, after: R | undefined): void {
    for (const { keysOf, ids } of this.indexes.values()) {
      const [oldKeys, newKeys] = [before ? keysOf(before) : [], after ? keysOf(after) : []];
      for (const key of oldKeys) {
        const holders = newKeys.includes(key) ? undefined : ids.get(key);
        if (typeof holders === 'object' ? holders.delete(id) && !holders.size : holders === id) ids.delete(key);
      }
      for (const key of newKeys) {
        if (key === undefined || oldKeys.includes(key)) continue;
        const holders = ids.get(key) ?? id;
        ids.set(key, typeof holders === 'object' ? holders.add(id) : holders === id ? id : new Set([holders, id]));
      }
    }
  }
}
