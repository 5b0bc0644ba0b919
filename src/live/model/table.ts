type Key = string | number;
/** A single ID is stored bare, because most keys have one record, and a Set for each would outweigh the records. */
type RecordIds = string | Set<string>;
type IdsByKey = Map<Key | undefined, RecordIds>;
export type KeysOf<R> = (record: R) => readonly (Key | undefined)[];

/** Records by ID, with secondary indexes that follow every change. */
export class Table<R extends { readonly id: string }, Index extends string = never> {
  private readonly records = new Map<string, R>();
  private readonly indexes = new Map<string, { keysOf: KeysOf<R>; ids: IdsByKey }>();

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

  /** Gives the records in the order in which they were first put. */
  all(): R[] {
    return [...this.records.values()];
  }

  values(): Iterable<R> {
    return this.records.values();
  }

  some(test: (record: R) => boolean): boolean {
    for (const record of this.records.values()) if (test(record)) return true;
    return false;
  }

  by(index: Index, key: Key | undefined): R[] {
    const recordIds = this.indexes.get(index)?.ids.get(key);
    if (recordIds === undefined) return [];
    return (typeof recordIds === 'string' ? [recordIds] : [...recordIds]).map((id) => this.records.get(id) as R);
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
      const oldKeys = before ? keysOf(before) : [];
      const newKeys = after ? keysOf(after) : [];
      for (const key of oldKeys) if (!newKeys.includes(key)) removeId(ids, key, id);
      for (const key of newKeys) if (key !== undefined && !oldKeys.includes(key)) addId(ids, key, id);
    }
  }
}

function addId(index: IdsByKey, key: Key, id: string): void {
  const known = index.get(key) ?? id;
  if (typeof known === 'object') known.add(id);
  else index.set(key, known === id ? id : new Set([known, id]));
}

function removeId(index: IdsByKey, key: Key | undefined, id: string): void {
  const known = index.get(key);
  if (typeof known === 'object') known.delete(id);
  const isEmpty = typeof known === 'object' ? !known.size : known === id;
  if (isEmpty) index.delete(key);
}
